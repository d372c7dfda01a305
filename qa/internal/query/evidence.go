package query

import (
	"slices"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
)

// mostCounted bounds the evidence for a count.
const mostCounted = 10

// Evidence returns the facts of one way in which an item of the Set got there.
func (n *Node) Evidence(w *graph.Walker, item facts.Item) []facts.FactID {
	// The item is 0 if the walker was spent before it found the step before.
	if n.Parent == nil || item == 0 {
		return nil
	}
	var own []facts.FactID
	from, before := item, n.Parent
	switch n.Kind {
	case Follow:
		own, from = n.back(w, item, n.Parent.Set)
	case Qualifier:
		from, before = 0, n.Parent.Parent
		n.qualifiers(w, func(start facts.Item, e graph.Edge, value facts.Item) {
			if own == nil && value == item {
				own, from = []facts.FactID{e.Fact}, start
			}
		})
	case Having:
		own, _ = n.back(w, item, *n.Things)
	case Extreme, Compare, Sum, Average:
		own = n.measured(w, item)
		if n.Things != nil {
			own = append(own, n.measured(w, (*n.Things)[0])...)
		}
	case Instances, Complement:
		return classified(w, item)
	}
	return append(before.Evidence(w, from), own...)
}

// back returns the facts by which the Step led to an item, and where in a set they begin.
func (n *Node) back(w *graph.Walker, item facts.Item, starts graph.Set) (path []facts.FactID, start facts.Item) {
	if n.Repeated {
		for start = item; path == nil || !starts.Has(start); start = n.arrivals[start].Other {
			path = slices.Insert(path, 0, n.arrivals[start].Fact)
		}
		return path, start
	}
	n.edges(w, item, n.Step.Reverse(), func(e graph.Edge) {
		if path == nil && starts.Has(e.Other) {
			path, start = []facts.FactID{e.Fact}, e.Other
		}
	})
	return path, start
}

// measured returns the facts that give an item its measure.
func (op Op) measured(w *graph.Walker, item facts.Item) (found []facts.FactID) {
	if op.Via.Predicate != 0 {
		w.Edges(item, op.Via, func(e graph.Edge) {
			if rest := (Op{Step: op.Step}).measured(w, e.Other); len(rest) > 0 && len(found) < mostCounted {
				found = append(append(found, e.Fact), rest...)
			}
		})
		return found
	}
	w.Edges(item, op.Step, func(e graph.Edge) {
		if e.Asserted && len(found) < mostCounted && (op.Class == 0 || w.IsA(e.Other, op.Class)) {
			found = append(found, e.Fact)
		}
	})
	return found
}

func classified(w *graph.Walker, item facts.Item) (found []facts.FactID) {
	for _, predicate := range w.Typing {
		w.Edges(item, graph.Step{Predicate: predicate}, func(e graph.Edge) { found = append(found, e.Fact) })
	}
	return found[:min(len(found), 3)]
}

// TotalEvidence returns the evidence for the first items behind a Total.
func (n *Node) TotalEvidence(w *graph.Walker) (all []facts.FactID) {
	for _, item := range n.Set[:min(len(n.Set), mostCounted)] {
		for _, id := range n.Evidence(w, item) {
			if !slices.Contains(all, id) {
				all = append(all, id)
			}
		}
	}
	return all
}
