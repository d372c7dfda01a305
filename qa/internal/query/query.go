// Package query holds the meaning of a reading: a chain of operations on sets of
// items. It evaluates a chain, finds the facts behind an answer, and writes the
// SPARQL query that has the same result.
package query

import (
	"math"
	"slices"
	"strconv"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/rdf"
)

// A Kind is a sort of operation.
type Kind uint8

// The first two kinds begin a chain, and the last four end one.
const (
	Named      Kind = iota // the Things
	Instances              // of the Class
	Follow                 // the Step, by facts that hold in the Year or have the Things as a qualifier, if given
	Qualifier              // the values of the qualifier Step on the facts just followed, to the Things if given
	OfClass                // keeps instances of the Class
	Among                  // keeps the Things
	Except                 // drops the Things
	Having                 // keeps what the Step leads to from the Things
	Extreme                // keeps what has the greatest measure times Sign
	Compare                // keeps what has a measure on the Sign's side of the Number, or of that of the Things
	Complement             // the other instances of the Class
	Count
	Sum
	Average
	Exists
)

func (k Kind) String() string {
	return [...]string{"named", "instances", "follow", "qualifier", "class", "among", "except", "having", "extreme", "compare",
		"complement", "count", "sum", "average", "exists"}[k]
}

// An Op is one operation. Its Kind says which fields count.
//
// The measure of an item is the value that Via, if given, and then Step lead to.
// If Counted is set, it is the number of items of the Class that Step leads to.
type Op struct {
	Kind             Kind
	Counted, OrEqual bool
	Repeated         bool // a Follow or a Having takes its Step one or more times
	Sign             int8
	Year             int16
	Step, Via        graph.Step
	Class            facts.Item
	Things           *graph.Set
	Number           float64
}

// A Node is a chain of operations, with its result. The zero Node is the empty
// chain, from which the others grow.
type Node struct {
	Op
	Parent *Node
	// Set is the result, or what an operation that ends the chain was applied to.
	Set graph.Set
	// Total is the result of Count, Sum or Average, and 1 if Exists holds.
	Total float64

	// arrivals has the last edge to each item of a Repeated step, seen from that item.
	arrivals map[facts.Item]graph.Edge
	children map[Op]*Node
}

// Ended reports whether the result is the Total.
func (n *Node) Ended() bool { return n.Kind >= Count }

// Then returns the chain with one more operation, or nil if that took more work
// than one operation may. A chain is evaluated only once.
func (n *Node) Then(w *graph.Walker, op Op) *Node {
	child, known := n.children[op]
	if known {
		return child
	}
	// No one operation may starve the other readings.
	const shares = 4
	limit := w.Limit
	w.Limit = min(limit, w.Work+limit/shares)
	child = &Node{Op: op, Parent: n}
	if child.evaluate(w); w.Spent() {
		child = nil
	}
	w.Limit = limit
	if n.children == nil {
		n.children = map[Op]*Node{}
	}
	n.children[op] = child
	return child
}

func (n *Node) evaluate(w *graph.Walker) {
	from := n.Parent.Set
	switch n.Kind {
	case Named:
		n.Set = *n.Things
	case Instances:
		n.Set = w.Instances(n.Class)
	case Follow:
		n.Set = n.follow(w, from)
	case Qualifier:
		var values []facts.Item
		n.qualifiers(w, func(_ facts.Item, _ graph.Edge, value facts.Item) { values = append(values, value) })
		n.Set = graph.NewSet(values)
	case OfClass:
		n.Set = w.OfClass(from, n.Class)
	case Among:
		n.Set = n.Things.Where(from.Has)
	case Except:
		n.Set = from.Where(func(item facts.Item) bool { return !n.Things.Has(item) })
	case Having:
		n.Set = n.follow(w, *n.Things).Where(from.Has)
	case Extreme:
		n.Set = n.extremes(w, from)
	case Compare:
		n.Set = n.compared(w, from)
	case Complement:
		n.Set = w.Instances(n.Class).Where(func(item facts.Item) bool { return !from.Has(item) })
	case Count:
		n.Set, n.Total = from, float64(len(from))
	case Exists:
		n.Set, n.Total = from, float64(min(len(from), 1))
	case Sum, Average:
		n.total(w)
	}
}

func (n *Node) follow(w *graph.Walker, from graph.Set) graph.Set {
	var reached []facts.Item
	if !n.Repeated {
		for _, item := range from {
			n.edges(w, item, n.Step, func(e graph.Edge) { reached = append(reached, e.Other) })
		}
		return graph.NewSet(reached)
	}
	n.arrivals, reached = map[facts.Item]graph.Edge{}, slices.Clone(from)
	for i := 0; i < len(reached); i++ {
		n.edges(w, reached[i], n.Step, func(e graph.Edge) {
			if _, seen := n.arrivals[e.Other]; !seen {
				n.arrivals[e.Other], reached = graph.Edge{Other: reached[i], Fact: e.Fact}, append(reached, e.Other)
			}
		})
	}
	return graph.NewSet(reached[len(from):])
}

// total adds up the numbers that Step leads to. Equal values of different items
// all count.
func (n *Node) total(w *graph.Walker) {
	count := 0
	n.Set = n.Parent.Set.Where(func(item facts.Item) bool {
		before := count
		n.Measure(w, item, func(size float64) { n.Total, count = n.Total+size, count+1 })
		return count > before
	})
	if n.Kind == Average && count > 0 {
		n.Total /= float64(count)
	}
}

// Measure calls each with every measure of an item.
func (op Op) Measure(w *graph.Walker, item facts.Item, each func(float64)) {
	from := graph.Set{item}
	if op.Via.Predicate != 0 {
		from = w.Follow(from, op.Via)
	}
	reached := w.Follow(from, op.Step)
	if op.Counted {
		if op.Class != 0 {
			reached = w.OfClass(reached, op.Class)
		}
		each(float64(len(reached)))
		return
	}
	for _, other := range reached {
		if v := w.Value(other); v.Kind == w.Predicates[op.Step.Predicate].Range {
			each(v.Size)
		}
	}
}

func (op Op) extremes(w *graph.Walker, from graph.Set) (best graph.Set) {
	var most float64
	for _, item := range from {
		op.Measure(w, item, func(size float64) {
			if size *= float64(op.Sign); len(best) == 0 || size > most {
				best, most = append(best[:0], item), size
			} else if size == most {
				best = append(best, item)
			}
		})
	}
	return slices.Compact(best)
}

// ByYear reports whether a comparison is of a date with a year.
func (op Op) ByYear(g *graph.Graph) bool {
	return op.Things == nil && !op.Counted && g.Predicates[op.Step.Predicate].Range == graph.Date
}

func (op Op) compared(w *graph.Walker, from graph.Set) graph.Set {
	bounds := []float64{op.Number}
	if op.Things != nil {
		bounds = nil
		for _, thing := range *op.Things {
			op.Measure(w, thing, func(size float64) { bounds = append(bounds, size) })
		}
	}
	byYear := op.ByYear(w.Graph)
	return from.Where(func(item facts.Item) (passes bool) {
		op.Measure(w, item, func(size float64) {
			if byYear {
				size = float64(int(size) / graph.Year)
			}
			for _, bound := range bounds {
				passes = passes || (size-bound)*float64(op.Sign) > 0 || op.OrEqual && size == bound
			}
		})
		return passes
	})
}

// Chain returns the nodes from the first operation to this one.
func (n *Node) Chain() (chain []*Node) {
	for ; n.Parent != nil; n = n.Parent {
		chain = append(chain, n)
	}
	slices.Reverse(chain)
	return chain
}

// SameResult reports whether two chains have the same answers.
func (n *Node) SameResult(other *Node) bool {
	if n.Ended() || other.Ended() {
		return n.Kind == other.Kind && n.Total == other.Total
	}
	return slices.Equal(n.Set, other.Set)
}

// Literal returns what a count, a sum, an average or a test has given.
func (n *Node) Literal() rdf.Term {
	switch {
	case n.Kind == Exists:
		return rdf.NewTypedLiteral(strconv.FormatBool(n.Total > 0), vocab.XSD+"boolean")
	case n.Total == math.Trunc(n.Total):
		return rdf.NewTypedLiteral(strconv.FormatFloat(n.Total, 'f', 0, 64), vocab.XSDInteger)
	}
	return rdf.NewTypedLiteral(strconv.FormatFloat(graph.Rounded(n.Total), 'f', -1, 64), vocab.XSD+"decimal")
}
