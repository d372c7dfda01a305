package phrases

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/grammar"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/stored"
	"github.com/sherd/sherd/rdf"
)

// A Sense is a phrase with one meaning in a graph: a path, a bound or a class.
type Sense struct {
	// Content has the keys of each content word, and Light the other words.
	Content [][]string
	Light   []string `json:",omitempty"`

	Path       []graph.Step `json:",omitempty"`
	Bound      Bound        `json:"-"`
	Class      facts.Item   `json:",omitempty"`
	Confidence float64
	// Listed is set if it comes from the dictionary and not from the graph's names.
	Listed bool `json:"-"`
}

// A Lexicon is an inverted index from words to senses. It does not change.
type Lexicon struct {
	table  *stored.Table
	read   *sync.Map // from each key of the table that was asked for to its senses
	listed map[string][]*Sense
}

// NewLexicon returns the lexicon of the names that [WriteNames] has written.
func NewLexicon(table *stored.Table) *Lexicon { return &Lexicon{table: table, read: &sync.Map{}} }

// With returns the senses that have a content word with a key. Call it within
// [facts.Index.Read].
func (l *Lexicon) With(key string) []*Sense {
	known, _ := l.read.Load(key)
	own, ok := known.([]*Sense)
	if !ok {
		if own = slices.Clip(slices.Collect(stored.All[*Sense](l.table, stored.Senses, key))); len(own) > 0 {
			l.read.Store(key, own)
		}
	}
	return append(own, l.listed[key]...)
}

// Keys returns the forms under which a folded word is indexed.
func Keys(word string) []string {
	keys := []string{words.Stem(word)}
	if word == "people" { // the one common plural that WordNet lacks
		keys = append(keys, "person")
	}
	for _, lemma := range grammar.Lemmas(word) {
		if key := words.Stem(lemma); !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return keys
}

// Root returns the key that a long word shares with those that begin alike, or "".
func Root(word string) string {
	const length = 5
	if len(word) < length {
		return ""
	}
	return word[:length] + "-"
}

// WriteNames indexes the names of a graph's predicates and classes. Call it within
// [facts.Index.Read].
func WriteNames(g *graph.Graph, classes graph.Set, out *stored.Writer) {
	file := filer(func(key string, s *Sense) { out.Add(stored.Senses, key, s) })
	for _, predicate := range slices.Sorted(maps.Keys(g.Predicates)) {
		file.addNames(g, predicate, Sense{Path: []graph.Step{{Predicate: predicate}}})
	}
	for _, class := range classes {
		if len(g.Typing) > 0 && g.Index.Term(class).Kind() == rdf.IRI {
			file.addNames(g, class, Sense{Class: class})
		}
	}
}

// A filer keeps a sense under one of its keys.
type filer func(key string, s *Sense)

func (file filer) addNames(g *graph.Graph, item facts.Item, meaning Sense) {
	const ofAlias, ofDescription, mostDescribing = 0.85, 0.4, 16
	var seen []string
	add := func(name string, confidence float64) {
		// What a name has in brackets, such as a unit, is seldom said.
		name, _, _ = strings.Cut(name, " (")
		if key := words.Key(name); !slices.Contains(seen, key) {
			seen, meaning.Confidence = append(seen, key), confidence
			file.add(key, meaning)
		}
	}
	add(g.Index.Label(item, "en"), 1)
	for name := range g.Index.Names(item) {
		if !name.Foreign {
			add(name.Text, ofAlias)
		}
	}
	if name := words.FromIRI(g.Index.Term(item).Value()); !strings.ContainsAny(name, "0123456789") {
		add(name, ofAlias)
	}
	// A predicate that has no other names makes do with the words that describe it.
	if meaning.Class == 0 && len(g.Index.Aliases(item, "en")) == 0 {
		described := words.Tokens(g.Index.Description(item, "en"))
		for _, word := range described[:min(len(described), mostDescribing)] {
			add(word.Text, ofDescription)
		}
	}
}

func (file filer) add(phrase string, s Sense) {
	const mostWords = 6
	var keys []string
	for word := range strings.FieldsSeq(phrase) {
		if words.IsStop(word) {
			s.Light = append(s.Light, word)
			continue
		}
		own := Keys(word)
		if root := Root(word); root != "" && s.Class == 0 && !s.Listed {
			own = append(own, root)
		}
		s.Content, keys = append(s.Content, own), append(keys, own...)
	}
	if len(s.Content) > mostWords {
		return
	} else if s.Class != 0 && len(s.Content) > 0 {
		// A class must match as a whole, so one of its words is enough to find it.
		keys = slices.Clone(s.Content[len(s.Content)-1])
	}
	slices.Sort(keys)
	for _, key := range slices.Compact(keys) {
		file(key, &s)
	}
}

// Extended returns the lexicon with a dictionary's entries too, but for those with
// a predicate that the graph lacks. Call it within [facts.Index.Read].
func (l *Lexicon) Extended(g *graph.Graph, entries []Entry) *Lexicon {
	extended := &Lexicon{l.table, l.read, map[string][]*Sense{}}
	file := filer(func(key string, s *Sense) { extended.listed[key] = append(extended.listed[key], s) })
	for _, e := range entries {
		links, bound, err := parsePath(e.Path)
		s := Sense{Bound: bound, Confidence: e.Confidence, Listed: true}
		for _, link := range links {
			if item := g.Index.Lookup(rdf.NewIRI(link.iri)); g.Index.IsPredicate(item) {
				s.Path = append(s.Path, graph.Step{Predicate: item, Inverse: link.inverse})
			}
		}
		if err == nil && len(s.Path) == len(links) {
			file.add(e.Phrase, s)
		}
	}
	return extended
}
