package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/qa/internal/compose"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/reader"
	"github.com/sherd/sherd/qa/internal/search"
	"github.com/sherd/sherd/qa/internal/tree"
	"github.com/sherd/sherd/rdf"
)

// mostRows is the most that a reading may have to be learned from.
const mostRows = 20_000

// prepare finds the choices that lead to an example's reading. Of the scripts that give its
// answers, it takes the one that accounts best for its words.
func (e *example) prepare(ctx context.Context, l *lore.Lore) error {
	q, err := e.Analyse(ctx, e.text, e.Lexicon)
	if errors.Is(err, link.ErrTooLong) {
		e.why = "too long"
		return nil
	} else if err != nil {
		return err
	}
	scene := e.Scene(q, l, e.NewWalker(reader.SearchWork))
	scripts, why := e.scripts(ctx, q, scene)
	var found []compose.Candidate
	for _, script := range scripts {
		if c, err := scene.Follow(script); err != nil {
			why = cmp.Or(why, err)
		} else {
			c.Probability = float64((c.Accounted() & q.Content).Len()) - 0.4*float64(len(c.Reading.Measures())) - 0.5*float64(c.Weak) -
				0.1*float64(len(c.Reading.Nodes)) + 0.2*float64(c.Weakest)
			found = append(found, c)
		}
	}
	slices.SortStableFunc(found, func(a, b compose.Candidate) int { return cmp.Compare(b.Probability, a.Probability) })
	tried := map[string]bool{}
	for _, c := range found {
		text := e.OverAll(c.Reading.SPARQL(e.Schema))
		if tried[text] {
			continue
		}
		tried[text] = true
		limited, cancel := context.WithTimeout(ctx, 10*time.Second)
		table, err := e.Run(limited, text, mostRows, 0)
		cancel()
		if e.script != nil && err == nil {
			wanted := valuesOf(table.Rows)
			e.right = func(rows [][]rdf.Term) bool { return slices.Equal(valuesOf(rows), wanted) }
			if table.Total > 1000 {
				e.judged = 0
			}
		}
		if err == nil && e.right(table.Rows) {
			e.choices, e.acts, e.leftover = scene.Example(c.Choices), c.Acts, leftoverOf(q, c.Accounted())
			return nil
		} else if len(tried) == 1 {
			why = cmp.Or(err, errors.New("other rows from "+text))
		}
	}
	e.why = cmp.Or(why, errors.New("no chain has the answers")).Error()
	return ctx.Err()
}

func (e *example) scripts(ctx context.Context, q *question.Question, scene *compose.Scene) (scripts []compose.Script, err error) {
	if e.sql != "" {
		return scriptsOf(e.Schema, scene, e.sql)
	}
	var script compose.Script
	if e.script != nil {
		script = *e.script
	} else if script, err = e.chainScript(ctx, q); err != nil {
		return nil, err
	}
	// The things that a link leads to may go by another class than the one that the question names.
	for _, root := range scene.Roots() {
		if e.script == nil || root == script.Root || script.Clauses[0].Predicate == 0 && !slices.Contains(scene.Roots(), script.Root) {
			scripts = append(scripts, compose.Script{Root: root, Clauses: script.Clauses})
		}
	}
	return scripts, nil
}

// chainScript returns the script of the best chain that has an example's answers.
func (e *example) chainScript(ctx context.Context, q *question.Question) (script compose.Script, err error) {
	const mostReadings = 40
	chains, err := search.New(q, e.NewWalker(reader.SearchWork/4), search.DefaultWeights()).Run(ctx, search.Options{Beam: 30, Margin: 4, Lag: 6})
	if err != nil {
		return script, err
	}
	for _, r := range chains[:min(len(chains), mostReadings)] {
		rows := [][]rdf.Term{{r.Node.Literal()}}
		if !r.Node.Ended() {
			rows = nil
			for _, item := range r.Node.Set[:min(len(r.Node.Set), mostRows)] {
				rows = append(rows, []rdf.Term{e.Index.Term(item)})
			}
		}
		if e.right(rows) {
			return e.translate(r.Node.Chain())
		}
	}
	return script, errors.New("no chain has the answers")
}

// translate returns the clauses that mean what a chain does.
func (e *example) translate(chain []*query.Node) (script compose.Script, err error) {
	first := compose.Clause{Kind: compose.Column}
	var conditions, last []compose.Clause
	var here []graph.Step // from the chain's start
	where := func(path []graph.Step, things graph.Set) {
		c := compose.Clause{Kind: compose.Where, Path: path, Operator: tree.Equal, Value: e.Index.Label(things[0])}
		conditions = append(conditions, c)
	}
	for _, n := range chain {
		measure := compose.Clause{Kind: compose.Sort, Path: slices.Clone(here), Predicate: n.Step.Predicate, Descending: n.Sign > 0, Limit: 1}
		switch {
		case n.Kind == query.Named:
			where(nil, *n.Things)
		case n.Kind == query.Instances || n.Kind == query.OfClass:
		case n.Kind == query.Follow && (n.Step.Inverse || e.Predicates[n.Step.Predicate].Range == graph.Entity) && first.Predicate == 0:
			here = append(slices.Clone(here), n.Step)
		case n.Kind == query.Follow && first.Predicate == 0:
			first.Predicate = n.Step.Predicate
		case n.Kind == query.Having:
			where(append(slices.Clone(here), n.Step.Reverse()), *n.Things)
		case n.Kind == query.Extreme && n.Counted && last == nil:
			measure.Function, measure.Path, measure.Predicate = tree.Count, append(measure.Path, n.Step), 0
			last = []compose.Clause{measure, {Kind: compose.GroupBy, Path: here}}
		case n.Kind == query.Extreme && n.Via.Predicate == 0 && last == nil:
			last = []compose.Clause{measure}
		case n.Kind == query.Compare && n.Things == nil && !n.Counted && !n.OrEqual:
			measure.Kind, measure.Operator = compose.Where, map[int8]tree.Operator{1: tree.Above, -1: tree.Below}[n.Sign]
			measure.Value = strconv.FormatFloat(n.Number, 'f', -1, 64)
			conditions = append(conditions, measure)
		case n.Kind == query.Count:
			first.Function = tree.Count
		case n.Kind == query.Sum || n.Kind == query.Average:
			first.Function, first.Predicate = tree.Sum+tree.Function(n.Kind-query.Sum), n.Step.Predicate
		default:
			return script, errors.New("a chain that is no tree")
		}
	}
	script.Clauses = slices.Concat([]compose.Clause{first}, conditions, last)
	for i := range script.Clauses[1:] {
		script.Clauses[i+1].Path = between(here, script.Clauses[i+1].Path)
	}
	return script, nil
}
