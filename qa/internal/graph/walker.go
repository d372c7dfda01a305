package graph

import (
	"cmp"
	"slices"
	"sort"

	"github.com/sherd/sherd/facts"
)

// An Edge is a fact, seen from its subject or its object.
type Edge struct {
	Predicate, Other    facts.Item
	Fact                facts.FactID
	Asserted, Qualified bool
}

const (
	// The incoming edges of an item in hubSize facts or more are kept between
	// questions, up to mostHubEdges in all.
	hubSize      = 32
	mostHubEdges = 2 << 20
	// largestHub is the most facts that are read to find an item's incoming edges.
	largestHub = 1 << 20
)

// A Walker reads a graph for one question, and counts its work. Use it within
// [facts.Index.Read], from one goroutine.
type Walker struct {
	*Graph
	// Work is about the number of facts read. It does not depend on what other
	// questions have left in the cache, so neither do the answers.
	Work int
	// Limit is the Work at which the walker is Spent.
	Limit int

	incoming map[facts.Item][]Edge
	values   map[facts.Item]Value
}

// NewWalker returns a walker that may read about so many facts.
func (g *Graph) NewWalker(limit int) *Walker {
	return &Walker{Graph: g, Limit: limit, incoming: map[facts.Item][]Edge{}, values: map[facts.Item]Value{}}
}

// Spent reports whether the walker has reached its limit. What it has returned
// since then may be incomplete.
func (w *Walker) Spent() bool { return w.Work >= w.Limit }

// Value is [Graph.ValueOf], remembered.
func (w *Walker) Value(item facts.Item) Value {
	if item <= w.Index.LastNode() {
		return Value{}
	}
	v, known := w.values[item]
	if !known {
		w.Work += 3
		v = w.ValueOf(item)
		w.values[item] = v
	}
	return v
}

// Edges calls each for the edges along a step, asserted or not.
func (w *Walker) Edges(item facts.Item, step Step, each func(Edge)) {
	const lookup = 4 // a search costs about as much as reading so many facts
	if w.Work += lookup; w.Spent() {
		return
	}
	if !step.Inverse {
		list := w.Index.FactsWith(item, step.Predicate)
		for i := range list.Len() {
			f := w.Index.Fact(list.At(i))
			w.Work++
			each(Edge{f.Predicate, f.Object, list.At(i), f.Asserted, len(f.Qualifiers) > 0})
		}
		return
	}
	edges := w.into(item)
	if edges == nil {
		if _, other := w.Index.Frequency(item); other > largestHub {
			w.Work = w.Limit
		}
	}
	for _, e := range edges[firstWith(edges, step.Predicate):firstWith(edges, step.Predicate+1)] {
		w.Work++
		each(e)
	}
}

// Others calls each for the far end of every asserted edge along a step.
func (w *Walker) Others(item facts.Item, step Step, each func(facts.Item)) {
	w.Edges(item, step, func(e Edge) {
		if e.Asserted {
			each(e.Other)
		}
	})
}

// Follow returns all that a step leads to from a set.
func (w *Walker) Follow(from Set, step Step) Set {
	var reached []facts.Item
	for _, item := range from {
		w.Others(item, step, func(other facts.Item) { reached = append(reached, other) })
	}
	return NewSet(reached)
}

func firstWith(edges []Edge, predicate facts.Item) int {
	return sort.Search(len(edges), func(i int) bool { return edges[i].Predicate >= predicate })
}

// into returns an item's incoming edges, by predicate.
func (w *Walker) into(item facts.Item) []Edge {
	edges, known := w.incoming[item]
	if known {
		return edges
	}
	switch list := w.Index.Facts(item, largestHub); {
	case list.Len() < hubSize:
		w.Work += int(list.Len())
		edges = w.read(item, list)
	default:
		w.Work += hubSize + int(list.Len())/64
		edges = w.hub(item, list)
	}
	w.incoming[item] = edges
	return edges
}

func (g *Graph) read(item facts.Item, list facts.List) (edges []Edge) {
	for id := range list.All() {
		if f := g.Index.Fact(id); f.Object == item {
			edges = append(edges, Edge{f.Predicate, f.Subject, id, f.Asserted, len(f.Qualifiers) > 0})
		}
	}
	slices.SortFunc(edges, func(a, b Edge) int { return cmp.Or(cmp.Compare(a.Predicate, b.Predicate), cmp.Compare(a.Fact, b.Fact)) })
	return edges
}

func (g *Graph) hub(item facts.Item, list facts.List) []Edge {
	g.mu.Lock()
	edges, known := g.hubs[item]
	g.mu.Unlock()
	if known {
		return edges
	}
	edges = g.read(item, list)
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.hubEdges += len(edges) + 1; g.hubEdges > mostHubEdges {
		clear(g.hubs)
		g.hubEdges = len(edges)
	}
	g.hubs[item] = edges
	return edges
}

// An Exit is a step that leads out of a set.
type Exit struct {
	Step
	// Share is the part of the set that has the step.
	Share float64
	// Qualified is set if one of the facts has qualifiers.
	Qualified bool
}

// Exits returns the steps that lead out of a sample of a set. Only these are
// tried, which is what prunes a search by neighbourhood.
func (w *Walker) Exits(set Set) []Exit {
	const sampleSize, mostOwn = 32, 2000
	sample := set.Sample(sampleSize)
	var exits []Exit
	for _, item := range sample {
		own, _ := w.Index.Frequency(item)
		list, first := w.Index.Facts(item, 1), len(exits)
		for i, n := int64(0), min(own, mostOwn); i < n; i++ {
			f := w.Index.Fact(list.At(i * own / n))
			if len(exits) == first || exits[len(exits)-1].Predicate != f.Predicate {
				exits = append(exits, Exit{Step: Step{f.Predicate, false}})
			}
			exits[len(exits)-1].Qualified = exits[len(exits)-1].Qualified || len(f.Qualifiers) > 0
			w.Work++
		}
		for edges := w.into(item); len(edges) > 0; {
			end := firstWith(edges, edges[0].Predicate+1)
			qualified := slices.ContainsFunc(edges[:min(end, mostOwn)], func(e Edge) bool { return e.Qualified })
			exits, edges = append(exits, Exit{Step: Step{edges[0].Predicate, true}, Qualified: qualified}), edges[end:]
		}
	}
	slices.SortFunc(exits, func(a, b Exit) int { return a.Compare(b.Step) })
	merged := exits[:0]
	for _, e := range exits {
		if len(merged) == 0 || merged[len(merged)-1].Step != e.Step {
			merged = append(merged, e)
		}
		last := &merged[len(merged)-1]
		last.Share, last.Qualified = last.Share+1/float64(len(sample)), last.Qualified || e.Qualified
	}
	return merged
}
