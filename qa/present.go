package qa

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/reader"
	"github.com/sherd/sherd/qa/internal/tree"
	"github.com/sherd/sherd/rdf"
)

const (
	// presentWork is the facts that may be read to present a reading.
	presentWork      = 300_000
	mostWithEvidence = 100
)

// present makes a result of the candidates that are worth showing.
func present(ctx context.Context, s *reader.Session, options Options) (*Result, error) {
	offered := s.Offered()
	if len(offered) == 0 {
		return &Result{Unknown: s.Unknown()}, nil
	}
	result := &Result{}
	for _, c := range offered[:min(len(offered), options.Readings)] {
		s.Walker.Limit = s.Walker.Work + presentWork
		reading := Reading{
			Score: c.Score, Confidence: c.Confidence, Sure: c.Sure(), Doubts: doubts(s, c), Sentence: s.Sentence(c), Ignored: s.Question.Runs(c.Dropped),
		}
		if c.ByChain {
			reading.SPARQL, reading.Graph = s.OverAll(c.Chain.Node.SPARQL(s.Walker)), describeChain(s.Search, c.Chain)
			reading.Answers, reading.Total = answersOf(s.Walker, c.Chain.Node, options.Answers)
		} else if err := reading.tabulate(ctx, s, c, options.Answers); reader.IsLimit(err) && len(result.Readings) > 0 {
			continue
		} else if err != nil {
			return nil, err
		}
		result.Readings = append(result.Readings, reading)
	}
	return result, nil
}

// doubts says why a candidate cannot be relied on.
func doubts(s *reader.Session, c *reader.Candidate) (all []string) {
	quoted := func(runs []string) string { return "“" + strings.Join(runs, "”, “") + "”" }
	if c.Dropped != 0 {
		all = append(all, fmt.Sprintf("Not understood: %s.", quoted(s.Question.Runs(c.Dropped))))
	}
	if c.Unconverted != 0 {
		all = append(all, fmt.Sprintf("The data does not say that its numbers can be given in %s, so nothing was converted.", quoted(s.Question.Runs(c.Unconverted))))
	}
	for _, predicate := range c.Borrowed() {
		all = append(all, fmt.Sprintf("“%s” is taken from linked things that the question does not mention.", s.Noun(predicate)))
	}
	if c.Wanted != "" {
		all = append(all, fmt.Sprintf("The question asks for %s, but this answer is of another kind.", c.Wanted))
	}
	if all = append(all, c.Assumptions...); s.Unfinished && !c.Sure() {
		all = append(all, "Another reading was given up, because its query went past a limit.")
	}
	if all == nil && !c.Sure() {
		all = append(all, "The question may mean something else.")
	}
	return all
}

// byFame sorts items so that the best-known come first.
func byFame[T any](index *facts.Index, all []T, item func(T) facts.Item) {
	type ranked struct {
		own  T
		fame int64
	}
	sorted := make([]ranked, len(all))
	for i, own := range all {
		sorted[i] = ranked{own, index.Occurrences(item(own))}
	}
	slices.SortStableFunc(sorted, func(a, b ranked) int { return cmp.Compare(b.fame, a.fame) })
	for i, r := range sorted {
		all[i] = r.own
	}
}

func atMost[T any](all []T, most int) []T {
	if most > 0 {
		return all[:min(len(all), most)]
	}
	return all
}

// answersOf returns a chain's answers, the best-known first, and their number
// before most cut them short.
func answersOf(w *graph.Walker, n *query.Node, most int) (answers []Answer, total int) {
	if n.Ended() {
		return []Answer{{n.Literal(), n.TotalEvidence(w)}}, 1
	}
	items := slices.Clone(n.Set)
	byFame(w.Index, items, func(item facts.Item) facts.Item { return item })
	for i, item := range atMost(items, most) {
		answer := Answer{Term: w.Index.Term(item)}
		if i < mostWithEvidence {
			answer.Evidence = n.Evidence(w, item)
		}
		answers = append(answers, answer)
	}
	return answers, len(n.Set)
}

// tabulate fills in what a tree has found.
func (r *Reading) tabulate(ctx context.Context, s *reader.Session, c *reader.Candidate, most int) error {
	t := c.Tree.Reading
	table, err := s.Whole(ctx, c, most)
	if err != nil {
		return err
	}
	r.SPARQL, r.Graph = c.Query, describeTree(s.Schema, c.Tree)
	rows := table.Rows
	if !t.Ordered() {
		// Groups come largest first.
		shown := t.Shown()
		by := slices.IndexFunc(shown, func(m tree.Measure) bool { return m.Function.Aggregates() })
		slices.SortFunc(rows, func(a, b []rdf.Term) int {
			if by > 0 && a[by] != b[by] {
				return compareTerms(b[by], a[by])
			}
			return slices.CompareFunc(a, b, compareTerms)
		})
	}
	if len(table.Variables) > 1 || t.Ordered() {
		r.Table = &Table{Columns: t.Headings(s.Schema), Rows: atMost(rows, most), Total: table.Total}
	} else {
		byFame(s.Index, rows, func(row []rdf.Term) facts.Item { return s.Index.Lookup(row[0]) })
	}
	seen := map[rdf.Term]bool{{}: true}
	for _, row := range rows {
		if !seen[row[0]] {
			seen[row[0]], r.Answers = true, append(r.Answers, Answer{Term: row[0]})
		}
	}
	r.Total, r.Answers = len(r.Answers)+table.Total-len(rows), atMost(r.Answers, most)
	shown := make([]rdf.Term, min(len(r.Answers), mostWithEvidence))
	for i := range shown {
		shown[i] = r.Answers[i].Term
	}
	evidence, err := s.Evidence(ctx, t, shown)
	for i, facts := range evidence {
		r.Answers[i].Evidence = facts
	}
	return err
}

// compareTerms puts numbers and dates in their order, and other terms in that of their texts.
func compareTerms(a, b rdf.Term) int {
	if a == b {
		return 0
	} else if a.Kind() != rdf.Literal && b.Kind() != rdf.Literal {
		return cmp.Compare(a.Value(), b.Value())
	}
	x, y := graph.Parse(a), graph.Parse(b)
	return cmp.Or(cmp.Compare(x.Kind, y.Kind), cmp.Compare(x.Size, y.Size), cmp.Compare(a.Value(), b.Value()), cmp.Compare(a.Datatype(), b.Datatype()),
		cmp.Compare(a.Language(), b.Language()))
}
