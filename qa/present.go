package qa

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/search"
	"github.com/sherd/sherd/rdf"
)

func sameResult(a, b *query.Node) bool {
	if a.Ended() || b.Ended() {
		return a.Kind == b.Kind && a.Total == b.Total
	}
	return slices.Equal(a.Set, b.Set)
}

// present makes a result of the readings that a search has found, best first. It
// keeps those that are sound, and pools the belief in those with equal answers.
func present(s *search.Search, w *graph.Walker, readings []*search.Reading, options Options) *Result {
	if len(readings) == 0 {
		return &Result{Unknown: s.Runs(s.Content &^ s.Known())}
	}
	// A sound reading that is nearly as good stands in for a best one that is a guess.
	const nearly = 1
	first := slices.IndexFunc(readings, s.Sound)
	if first < 0 || readings[first].Score < readings[0].Score-nearly {
		return &Result{Unknown: s.Runs(s.Ignored(readings[0]))}
	}
	readings = readings[first:]
	var all float64
	var distinct []*search.Reading
	var beliefs []float64
	for _, r := range readings {
		belief := math.Exp(r.Score - readings[0].Score)
		all += belief
		if i := slices.IndexFunc(distinct, func(d *search.Reading) bool { return sameResult(d.Node, r.Node) }); i >= 0 {
			beliefs[i] += belief
		} else if len(distinct) < options.Readings && s.Sound(r) && (len(distinct) == 0 || len(r.Node.Set) > 0) {
			distinct, beliefs = append(distinct, r), append(beliefs, belief)
		}
	}
	result := &Result{}
	for i, r := range distinct {
		const negligible = 0.001
		if i > 0 && beliefs[i] < negligible*all {
			continue
		}
		w.Limit = w.Work + presentWork
		reading := Reading{Score: beliefs[i] / all, SPARQL: r.Node.SPARQL(w), Graph: describe(s, r), Ignored: s.Runs(s.Ignored(r))}
		reading.Answers, reading.Total = answersOf(w, r.Node, options.Answers)
		result.Readings = append(result.Readings, reading)
	}
	slices.SortStableFunc(result.Readings[1:], func(a, b Reading) int { return cmp.Compare(b.Score, a.Score) })
	return result
}

// answersOf returns a chain's answers, the best-known first, and their number
// before most cut them short.
func answersOf(w *graph.Walker, n *query.Node, most int) (answers []Answer, total int) {
	if n.Ended() {
		return []Answer{{totalOf(n), n.TotalEvidence(w)}}, 1
	}
	type ranked struct {
		item facts.Item
		fame int64
	}
	items := make([]ranked, len(n.Set))
	for i, item := range n.Set {
		items[i] = ranked{item, w.Index.Occurrences(item)}
	}
	slices.SortStableFunc(items, func(a, b ranked) int { return cmp.Compare(b.fame, a.fame) })
	if most > 0 {
		items = items[:min(len(items), most)]
	}
	for i, r := range items {
		answer := Answer{Term: w.Index.Term(r.item)}
		if i < mostWithEvidence {
			answer.Evidence = n.Evidence(w, r.item)
		}
		answers = append(answers, answer)
	}
	return answers, len(n.Set)
}

// totalOf returns the literal that a count, a sum, an average or a test has given.
func totalOf(n *query.Node) rdf.Term {
	switch {
	case n.Kind == query.Exists:
		return rdf.NewTypedLiteral(strconv.FormatBool(n.Total > 0), vocab.XSD+"boolean")
	case n.Total == math.Trunc(n.Total):
		return rdf.NewTypedLiteral(strconv.FormatFloat(n.Total, 'f', 0, 64), vocab.XSDInteger)
	}
	// Fourteen digits hide the error of adding decimals in binary.
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(n.Total, 'g', 14, 64), 64)
	return rdf.NewTypedLiteral(strconv.FormatFloat(rounded, 'f', -1, 64), vocab.XSD+"decimal")
}
