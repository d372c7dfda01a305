// Package graph is question answering's view of a fact index: what its predicates
// and classes are, and steps along its edges within a budget of work.
package graph

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/stored"
	"github.com/sherd/sherd/qa/internal/units"
)

// A Step follows a predicate, from subject to object unless it is Inverse.
type Step struct {
	Predicate facts.Item
	Inverse   bool `json:",omitempty"`
}

// Reverse returns the step that leads back.
func (s Step) Reverse() Step { return Step{s.Predicate, !s.Inverse} }

// Compare orders steps by predicate, and then forwards before backwards.
func (s Step) Compare(other Step) int { return cmp.Compare(s.key(), other.key()) }

func (s Step) key() uint64 {
	if s.Inverse {
		return uint64(s.Predicate)<<1 | 1
	}
	return uint64(s.Predicate) << 1
}

// A Predicate is what a sample of its facts shows about a predicate.
type Predicate struct {
	// IRI is the one that main triples have.
	IRI string
	// Range is the kind of most objects.
	Range Kind
	// Typing is set if it gives things their classes.
	Typing bool
	// Starts and Ends are set if its name says that it bounds a period.
	Starts, Ends bool
	// Nests is set if it puts a thing within another, and so within whatever that is in.
	Nests bool
	// Years is set if its name says that its values are years.
	Years bool
	// Unit is the one that the graph states for its numbers, and Scale the thousands or
	// millions in which it says that they are counted, or 0.
	Unit  units.Unit
	Scale float64
}

// Amount returns a number from a question as the predicate's values would have it.
// It reports false if the number has a unit that it cannot convert.
func (p Predicate) Amount(number float64, unit units.Unit, scaled bool) (amount float64, ok bool) {
	if scaled && p.Scale != 0 {
		number /= p.Scale
	}
	if unit == (units.Unit{}) {
		return number, true
	}
	number, ok = units.Convert(number, unit, p.Unit)
	return Rounded(number), ok
}

// A Graph is safe for concurrent use.
type Graph struct {
	Index      *facts.Index
	Predicates map[facts.Item]Predicate
	// Typing and Subclass list the predicates that lead to a class from its
	// instances and from its subclasses.
	Typing, Subclass []facts.Item

	table    *stored.Table
	lineages sync.Map // from a class to the Set of its ancestors

	mu        sync.Mutex
	hubs      map[facts.Item][]Edge // incoming edges
	hubEdges  int
	extents   map[facts.Item]extent
	instances int // in all extents
}

func newGraph(index *facts.Index, table *stored.Table) *Graph {
	return &Graph{Index: index, table: table, Predicates: map[facts.Item]Predicate{}, hubs: map[facts.Item][]Edge{}, extents: map[facts.Item]extent{}}
}

// findings is the part of a Graph that is stored.
type findings struct {
	Predicates       map[facts.Item]Predicate
	Typing, Subclass []facts.Item
}

// Load returns the graph that [Survey] has written. Call it within [facts.Index.Read].
func Load(index *facts.Index, table *stored.Table) *Graph {
	g := newGraph(index, table)
	f, _ := stored.First[findings](table, stored.Predicates, "")
	g.Predicates, g.Typing, g.Subclass = f.Predicates, f.Typing, f.Subclass
	return g
}

// IsClass reports whether an item has instances or subclasses.
func (g *Graph) IsClass(item facts.Item) bool {
	if g.Index.IsClass(item) {
		return true
	}
	_, found := stored.First[bool](g.table, stored.Superclass, fmt.Sprint(item))
	return found
}
