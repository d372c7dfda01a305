// Package schema finds the schema that a graph has in fact, whatever it declares:
// the shapes of its things, with their properties and the links between them. It
// also finds literals by their words. Both are stored, so no question scans a graph.
package schema

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/stored"
)

// A Key names a set of things: the instances of a Class and of its subclasses or,
// where they have no class in common, whatever a Role leads to.
type Key struct {
	Class facts.Item `json:",omitempty"`
	Role  graph.Step `json:",omitzero"`
}

func (k Key) text() string { return fmt.Sprint(k.Class, k.Role) }

// A Shape is what a sample shows about a set of things. It never changes.
type Shape struct {
	Key
	// Size is about the number of things.
	Size int64
	// Label is the IRI of the predicate that names them, or "".
	Label      string
	Properties []*Property
	Links      []*Link
}

// A Property is a predicate that gives the things of a shape literals.
type Property struct {
	Predicate facts.Item
	Kind      graph.Kind
	// Share is the part of the things that have it.
	Share float64
	// Distinct is the number of values in the sample, and Values has them if they are few.
	Distinct int
	Values   []facts.Item `json:",omitempty"`
	// Low and High are the least and the greatest size.
	Low, High float64 `json:",omitempty"`
	// Unique is set if no two things share a value, and Many if one has several.
	Unique, Many bool `json:",omitempty"`
	// Total is set if every thing is known to have it, and Pure if all values are
	// known to be of the Kind and to order among themselves.
	Total, Pure bool `json:",omitempty"`
	// IsLabel is set if the value is the thing's label, and InLabel if it is a part of that.
	IsLabel, InLabel bool `json:",omitempty"`
	// Spelled is set if its numbers are strings, or have a datatype that is not known.
	Spelled bool `json:",omitempty"`
	// Copy is set if it only repeats the key of what a link leads to.
	Copy bool `json:",omitempty"`
}

// Years reports whether the values are numbers that may be years.
func (p *Property) Years() bool { return p.Kind == graph.Number && p.Low >= 1000 && p.High <= 2100 }

// A Link is a step from the things of a shape to others.
type Link struct {
	graph.Step
	To Key
	// Share is the part of the things that have it. Many is set if one has it twice.
	Share float64
	Many  bool `json:",omitempty"`
	// Copies pairs the literals that stand beside it, as foreign keys do, with the
	// properties that have the same values at the far end.
	Copies []Copy `json:",omitempty"`
}

// A Copy says that one predicate repeats the values Of another.
type Copy struct{ Predicate, Of facts.Item }

// Property returns the property with a predicate, or nil.
func (s *Shape) Property(predicate facts.Item) *Property {
	if i := slices.IndexFunc(s.Properties, func(p *Property) bool { return p.Predicate == predicate }); i >= 0 {
		return s.Properties[i]
	}
	return nil
}

// Busy reports whether the things have so many links that a question must say which it means.
func (s *Shape) Busy() bool { return len(s.Links) > 16 }

// Link returns the link with a step, or nil.
func (s *Shape) Link(step graph.Step) *Link {
	if i := slices.IndexFunc(s.Links, func(l *Link) bool { return l.Step == step }); i >= 0 {
		return s.Links[i]
	}
	return nil
}

// An outline is what is stored about the schema as a whole.
type outline struct {
	// Main has all shapes of a small schema, and none of a large one.
	Main []Key
	// Owners has the shape of the subjects of each predicate.
	Owners map[facts.Item]Key
	// Aliases has, for a link, the predicates that are copies beside it.
	Aliases map[facts.Item][]facts.Item
	// Joins has, for a link that is only a literal, the key that it is equal to.
	Joins map[facts.Item]facts.Item
}

// A Schema is safe for concurrent use. Call its methods within [facts.Index.Read].
type Schema struct {
	*graph.Graph
	outline
	table  *stored.Table
	shapes sync.Map // from Key to *Shape
	names  sync.Map // from an item to its []Name
}

// Load returns the schema that [Write] has written.
func Load(g *graph.Graph, table *stored.Table) *Schema {
	s := &Schema{Graph: g, table: table}
	s.outline, _ = stored.First[outline](table, stored.Outline, "")
	return s
}

// Shape returns a shape. That of a rare class is not stored, and is surveyed now.
func (s *Schema) Shape(key Key) *Shape {
	known, ok := s.shapes.Load(key)
	if !ok {
		shape, found := stored.First[*Shape](s.table, stored.Shape, key.text())
		if !found {
			shape = s.survey(key, smallSample)
		}
		known, _ = s.shapes.LoadOrStore(key, shape)
	}
	return known.(*Shape) //nolint:forcetypeassert // nothing else is stored
}

// A Name is the folded words of one name of a predicate or a class.
type Name struct {
	Words []string
	Alias bool
}

// Names returns the names of a predicate or a class, its label first.
func (s *Schema) Names(item facts.Item) []Name {
	const mostNames, mostWords = 10, 7
	if known, ok := s.names.Load(item); ok {
		return known.([]Name) //nolint:forcetypeassert // nothing else is stored
	}
	var names []Name
	add := func(text string) {
		text, _, _ = strings.Cut(text, " (")
		all := strings.Fields(words.Key(text))
		content := slices.DeleteFunc(slices.Clone(all), words.IsStop)
		// In "date from" and "room no" the small word is what tells.
		if last := len(all) - 1; last >= 0 && (len(content) == 0 || slices.Contains([]string{"from", "to", "no"}, all[last])) {
			content = append(content, all[last])
		}
		if len(content) > 0 && len(content) <= mostWords && len(names) < mostNames &&
			!slices.ContainsFunc(names, func(n Name) bool { return slices.Equal(n.Words, content) }) {
			names = append(names, Name{content, len(names) > 0})
		}
	}
	for _, own := range s.Namers(item) {
		add(s.Index.Label(own, "en"))
		for _, alias := range s.Index.Aliases(own, "en") {
			add(alias)
		}
		if name := words.FromIRI(s.Index.Term(own).Value()); !strings.ContainsAny(name, "0123456789") {
			add(name)
		}
	}
	s.names.Store(item, names)
	return names
}

// Namers returns the items whose names an item goes by. A link with a foreign key
// beside it has the names of that.
func (s *Schema) Namers(item facts.Item) []facts.Item {
	if copies := s.Aliases[item]; len(copies) > 0 {
		return copies
	}
	return []facts.Item{item}
}
