package query

import (
	"slices"
	"strconv"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
)

// conditional reports whether a Follow makes demands on qualifiers.
func (op Op) conditional() bool { return op.Kind == Follow && (op.Year != 0 || op.Things != nil) }

// edges calls each for the edges of an item that a Follow may take.
func (op Op) edges(w *graph.Walker, item facts.Item, step graph.Step, each func(graph.Edge)) {
	w.Edges(item, step, func(e graph.Edge) {
		if !op.conditional() && e.Asserted || op.conditional() && e.Qualified && op.admits(w, w.Index.Fact(e.Fact)) {
			each(e)
		}
	})
}

// admits reports whether a fact meets the condition. It holds in a year if one of
// its times is in that year, or if it started before and did not end before.
func (op Op) admits(w *graph.Walker, f facts.Fact) bool {
	if op.Things != nil {
		return slices.ContainsFunc(f.Qualifiers, func(q facts.Qualifier) bool { return op.Things.Has(q.Object) })
	}
	var started, ended bool
	year := strconv.Itoa(int(op.Year))
	for _, q := range f.Qualifiers {
		if p := w.Predicates[q.Predicate]; timely(p) {
			text := w.Index.Term(q.Object).Value()
			text = text[:min(len(text), len(year))]
			if w.Value(q.Object).Kind == graph.Entity {
				continue
			} else if text == year {
				return true
			}
			started, ended = started || p.Starts && text < year, ended || p.Ends && text < year
		}
	}
	return started && !ended
}

// timely reports whether a qualifier's values may be dates or years.
func timely(p graph.Predicate) bool { return p.Range == graph.Date || p.Range == graph.Number }

// qualifiers calls each for the values of a Qualifier, with the edge that has them
// and the item that it leads from.
func (n *Node) qualifiers(w *graph.Walker, each func(from facts.Item, e graph.Edge, value facts.Item)) {
	n.Parent.qualified(w, func(from facts.Item, e graph.Edge, q facts.Qualifier) {
		if q.Predicate == n.Step.Predicate && (n.Things == nil || n.Things.Has(e.Other)) {
			each(from, e, q.Object)
		}
	})
}

// qualified calls each for the qualifiers of the facts that a Follow took.
func (n *Node) qualified(w *graph.Walker, each func(from facts.Item, e graph.Edge, q facts.Qualifier)) {
	for _, item := range n.Parent.Set {
		w.Edges(item, n.Step, func(e graph.Edge) {
			if !e.Qualified {
				return
			}
			if f := w.Index.Fact(e.Fact); !n.conditional() || n.admits(w, f) {
				for _, q := range f.Qualifiers {
					each(item, e, q)
				}
			}
		})
	}
}

// Qualifiers returns the predicates of the qualifiers on the facts that a Follow took.
func (n *Node) Qualifiers(w *graph.Walker) graph.Set {
	var predicates []facts.Item
	n.qualified(w, func(_ facts.Item, _ graph.Edge, q facts.Qualifier) { predicates = append(predicates, q.Predicate) })
	return graph.NewSet(predicates)
}

// UsesQualifiers reports whether any operation of the chain reads them.
func (n *Node) UsesQualifiers() bool {
	return slices.ContainsFunc(n.Chain(), func(own *Node) bool { return own.Kind == Qualifier || own.conditional() })
}
