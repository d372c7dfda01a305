package paths

import (
	"context"
	"iter"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

// A localGraph reads a fact index. Its nodes are the index's items.
type localGraph struct {
	*Finder
	languages []string
	rdfType   facts.Item
}

func newLocalGraph(f *Finder, languages []string) *localGraph {
	return &localGraph{f, languages, f.index.Lookup(vocab.Type)}
}

func (g *localGraph) lookup(term rdf.Term) node { return node(g.index.Lookup(term)) }

func (g *localGraph) outgoing(_ context.Context, n node, _ func() []node) ([]edge, error) {
	return g.collect(g.index.Outgoing(facts.Item(n)), false), nil
}

func (g *localGraph) incoming(_ context.Context, n node) ([]edge, error) {
	return g.collect(g.index.Incoming(facts.Item(n)), true), nil
}

func (g *localGraph) collect(all iter.Seq[facts.Edge], incoming bool) (edges []edge) {
	for e := range all {
		isType := e.Predicate == g.rdfType
		if isType && !incoming && isBuiltIn(g.index.Term(e.Other)) {
			continue
		}
		if edges = append(edges, edge{node(e.Predicate), node(e.Other), incoming, isType}); len(edges) == mostEdges {
			break
		}
	}
	return edges
}

func (*localGraph) isLazy() bool { return false }

func (g *localGraph) text(n node) string {
	return g.index.Label(facts.Item(n)) + " " + g.index.Description(facts.Item(n))
}

func (g *localGraph) appendVector(dst []float32, n node) []float32 {
	return g.vectors.AppendItem(dst, facts.Item(n))
}

func (g *localGraph) commonness(predicate node) float64 {
	most := g.commonest.Load()
	if most == 0 {
		for item := range g.index.LastNode() + 1 {
			if g.index.IsPredicate(item) {
				_, uses := g.index.Frequency(item)
				most = max(most, uses)
			}
		}
		g.commonest.Store(most)
	}
	_, uses := g.index.Frequency(facts.Item(predicate))
	return float64(uses) / float64(max(most, 1))
}

func (*localGraph) learnLabels(context.Context, []node) error { return nil }

func (g *localGraph) show(n node) Node {
	item := facts.Item(n)
	shown := Node{g.index.Term(item), g.index.Label(item, g.languages...)}
	if g.index.IsPredicate(item) {
		shown.Term = g.index.Predicate(item).Direct
	}
	return shown
}

func (g *localGraph) hasSeveral(t triple) bool {
	for id := range g.index.FactsWith(facts.Item(t.subject), facts.Item(t.predicate)).All() {
		if g.index.Fact(id).Object != facts.Item(t.object) {
			return true
		}
	}
	return false
}
