package qa

import (
	"math"
	"slices"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/rdf"
)

// gold is the answers of an example.
type gold struct {
	walker  *graph.Walker
	terms   []rdf.Term
	items   graph.Set
	numbers []float64
}

func newGold(w *graph.Walker, answers []rdf.Term) gold {
	g := gold{walker: w}
	for _, term := range answers {
		if slices.Contains(g.terms, term) {
			continue
		}
		g.terms = append(g.terms, term)
		if value := graph.Parse(term); value.Kind == graph.Number {
			g.numbers = append(g.numbers, value.Size)
		} else {
			g.items = append(g.items, w.Index.Lookup(term))
		}
	}
	g.items = graph.NewSet(g.items)
	return g
}

func (g gold) hasNumber(number float64) bool {
	return slices.ContainsFunc(g.numbers, func(n float64) bool { return closeTo(n, number) })
}

func (g gold) has(item facts.Item) bool {
	return g.items.Has(item) || g.numbers != nil && g.walker.Value(item).Kind == graph.Number && g.hasNumber(g.walker.Value(item).Size)
}

// The rewards of results that are not quite the answers.
const ofSuperset, ofNear = 0.3, 0.05

// reward returns 1 if a result is the answers, and a little if it is nearly so or,
// where answers are partial, if it holds them.
func (g gold) reward(n *query.Node, partial bool) float64 {
	const near = 0.8 // as F1
	if n.Ended() {
		if len(g.terms) == 1 && (g.terms[0] == n.Literal() || n.Kind != query.Exists && g.hasNumber(n.Total)) {
			return 1
		}
		return 0
	}
	switch common := len(n.Set.Where(g.has)); {
	case common == len(n.Set) && common >= len(g.terms):
		return 1
	case partial && common > 0:
		return ofSuperset
	case float64(2*common) >= near*float64(len(n.Set)+len(g.terms)):
		return ofNear
	}
	return 0
}

// isFirstColumn reports whether some rows begin with just the answers or, where those are
// partial, with one of them.
func (g gold) isFirstColumn(rows [][]rdf.Term, partial bool) bool {
	right, wrong := map[rdf.Term]bool{}, false
	for _, row := range rows {
		if value := graph.Parse(row[0]); slices.Contains(g.terms, row[0]) || value.Kind == graph.Number && g.hasNumber(value.Size) {
			right[row[0]] = true
		} else {
			wrong = true
		}
	}
	return !wrong && len(right) >= len(g.terms) || partial && len(right) > 0
}

func closeTo(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(math.Abs(a), math.Abs(b)) }
