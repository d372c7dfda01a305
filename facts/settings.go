package facts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sherd/sherd/internal/vocab"
)

// Settings says how a graph names and classifies things. Each list is in order
// of preference, and a nil list stands for its default. Predicates are IRIs.
type Settings struct {
	// Labels defaults to the label and name predicates of RDFS, SKOS, schema.org
	// and FOAF. After those comes any predicate called "name", "label" or "title",
	// whose triples remain facts as well.
	Labels []string
	// Aliases defaults to the alternative names of SKOS, schema.org, FOAF and
	// Dublin Core.
	Aliases []string
	// Descriptions defaults to those of schema.org, RDFS, SKOS and Dublin Core.
	Descriptions []string
	// Types defaults to rdf:type and Wikidata's "instance of" and "occupation".
	Types []string
	// Languages holds the tags of the names to prefer. It defaults to English.
	// Names with no tag, or the tag "mul", count for every language.
	Languages []string
}

const (
	schema       = "http://schema.org/"
	secureSchema = "https://schema.org/"
	wikidata     = "http://www.wikidata.org/"
)

func (s Settings) withDefaults() Settings {
	or := func(list *[]string, defaults ...string) {
		if *list = slices.Clone(*list); *list == nil {
			*list = defaults
		}
	}
	or(&s.Labels, vocab.RDFS+"label", vocab.SKOS+"prefLabel", schema+"name", secureSchema+"name", vocab.FOAF+"name")
	or(&s.Aliases, vocab.SKOS+"altLabel", schema+"alternateName", secureSchema+"alternateName",
		vocab.FOAF+"nick", vocab.DCT+"alternative", vocab.SKOS+"hiddenLabel")
	or(&s.Descriptions, schema+"description", secureSchema+"description", vocab.RDFS+"comment",
		vocab.SKOS+"definition", vocab.DCT+"description", "http://purl.org/dc/elements/1.1/description")
	or(&s.Types, vocab.RDF+"type", wikidata+"prop/direct/P31", wikidata+"prop/direct/P106")
	or(&s.Languages, "en")
	return s
}

// key tells a nil list from an empty one, as their meanings differ.
func (s Settings) key() string { return fmt.Sprintf("%#v %q", s, s.withDefaults()) }

// languageRank orders a name's tag by preference, from 0. A wanted language
// comes before its regional variants, and those before the next language.
func languageRank(tag string, wanted []string) (rank int, accepted bool) {
	primary, _, _ := strings.Cut(tag, "-")
	for i, want := range wanted {
		if strings.EqualFold(tag, want) {
			return 2 * i, true
		}
		if want, _, _ = strings.Cut(want, "-"); strings.EqualFold(primary, want) {
			return 2*i + 1, true
		}
	}
	if tag == "" || tag == "mul" {
		return 2 * len(wanted), true
	}
	return 2*len(wanted) + 1, false
}
