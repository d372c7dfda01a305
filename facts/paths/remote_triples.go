package paths

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/internal/words"
	"github.com/sherd/sherd/rdf"
)

// isEdge reports whether a triple of a remote source joins two entities, rather
// than being part of how statements are published. A blank node is no entity
// here, since a server cannot be asked about it again.
func isEdge(q rdf.Quad) bool {
	if q.Subject.Kind() != rdf.IRI || q.Object.Kind() != rdf.IRI || q.Predicate == vocab.Type && isBuiltIn(q.Object) {
		return false
	}
	predicate, object := q.Predicate.Value(), q.Object.Value()
	if site, form, _, ok := wikibaseProperty(predicate); ok {
		return form == "direct/" && strings.HasPrefix(object, site+"entity/")
	}
	if _, _, _, isNoValue := wikibaseProperty(object); isNoValue || strings.HasPrefix(object, "http://wikiba.se/ontology#") {
		return false
	}
	return predicate != vocab.RDF+"subject" && predicate != vocab.RDF+"predicate" && predicate != vocab.RDF+"object"
}

// wikibaseProperty takes apart an IRI of the form SITE/prop/[FORM/]P123.
func wikibaseProperty(iri string) (site, form, id string, ok bool) {
	site, rest, ok := strings.Cut(iri, "/prop/")
	cut := strings.LastIndexByte(rest, '/') + 1
	form, id = rest[:cut], rest[cut:]
	return site + "/", form, id, ok && len(id) > 1 && strings.TrimRight(id, "0123456789") == "P"
}

// propertyEntity returns the entity that describes a Wikibase predicate, and any
// other term as it is.
func propertyEntity(term rdf.Term) rdf.Term {
	if site, _, id, ok := wikibaseProperty(term.Value()); ok {
		return rdf.NewIRI(site + "entity/" + id)
	}
	return term
}

// A naming picks an entity's label and description from its triples. Predicates
// are IRIs or, to cover any vocabulary, local names.
type naming struct{ labels, descriptions, languages []string }

func newNaming(settings facts.Settings, languages []string) naming {
	n := naming{settings.Labels, settings.Descriptions, slices.Concat(languages, settings.Languages, []string{"en", "", "mul"})}
	if n.labels == nil {
		n.labels = []string{"label", "prefLabel", "name", "title"}
	}
	if n.descriptions == nil {
		n.descriptions = []string{"description", "comment", "definition"}
	}
	return n
}

// A bestText is the text with the lowest rank so far.
type bestText struct {
	text string
	rank int
}

func (n naming) consider(r *record, q rdf.Quad) {
	primary := func(tag string) string { tag, _, _ = strings.Cut(tag, "-"); return tag }
	language := slices.IndexFunc(n.languages, func(tag string) bool { return strings.EqualFold(primary(tag), primary(q.Object.Language())) })
	if language < 0 {
		language = len(n.languages)
	}
	offer := func(best *bestText, predicates []string) {
		i := max(slices.Index(predicates, q.Predicate.Value()), slices.Index(predicates, words.LocalName(q.Predicate.Value())))
		// "en" goes before "en-gb".
		rank := 2*(language*len(predicates)+i) + cmp.Compare(q.Object.Language(), primary(q.Object.Language()))
		if i >= 0 && (best.text == "" || rank < best.rank) {
			*best = bestText{q.Object.Value(), rank}
		}
	}
	offer(&r.label, n.labels)
	offer(&r.description, n.descriptions)
}
