package reader

import (
	"context"
	"slices"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/tree"
	"github.com/sherd/sherd/rdf"
)

// Whole returns the result of a candidate's tree. Of a very long one it keeps only the first
// rows, but no fewer than are wanted.
func (s *Session) Whole(ctx context.Context, c *Candidate, wanted int) (Table, error) {
	const mostSorted = 200_000
	if c.treeTable.Total < probedRows {
		return c.treeTable, nil
	} else if wanted > 0 {
		wanted = max(wanted, mostSorted)
	}
	return s.Run(ctx, c.Query, 0, wanted)
}

// Evidence returns, for each of some answers of a tree, the facts of one row that has it. An
// aggregate gets those of the first few rows.
func (s *Session) Evidence(ctx context.Context, r *tree.Reading, answers []rdf.Term) ([][]facts.FactID, error) {
	const mostRows, mostForTotal = 1000, 10
	var terms []string
	for _, term := range answers {
		if term.Kind() != rdf.BlankNode {
			terms = append(terms, term.String())
		}
	}
	if len(terms) == 0 || r.Shown()[0].Function.Aggregates() && !r.Total() || r.Total() && r.Group != nil {
		return nil, nil
	}
	limit := mostRows
	if r.Total() || r.Boolean {
		limit = mostForTotal
	}
	query, first, triples := r.Witnesses(s.Schema, terms, limit)
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	t, err := s.Run(limited, s.OverAll(query), 0, 0)
	if IsLimit(err) {
		return nil, ctx.Err() // the answers stand without it
	}
	evidence := make([][]facts.FactID, len(answers))
	for _, row := range t.Rows {
		cell := func(variable string) rdf.Term {
			if i := slices.Index(t.Variables, variable); i >= 0 {
				return row[i]
			}
			return rdf.Term{}
		}
		at := 0
		if first != "" {
			if at = slices.Index(answers, cell(first)); at < 0 || evidence[at] != nil {
				continue
			}
		}
		add := func(subject rdf.Term, predicate facts.Item, wanted func(facts.Item) bool) {
			s.Walker.Edges(s.Index.Lookup(subject), graph.Step{Predicate: predicate}, func(e graph.Edge) {
				if e.Asserted && wanted(e.Other) && !slices.Contains(evidence[at], e.Fact) {
					evidence[at] = append(evidence[at], e.Fact)
				}
			})
		}
		for _, triple := range triples {
			object := s.Index.Lookup(cell(triple.Object))
			add(cell(triple.Subject), triple.Predicate, func(other facts.Item) bool { return other == object })
		}
		// That a thing is of its class is all that a bare list rests on.
		if len(triples) == 0 {
			for _, predicate := range s.Typing {
				add(row[0], predicate, func(class facts.Item) bool { return s.Ancestors(class).Has(r.Nodes[0].Shape.Class) })
			}
		}
	}
	return evidence, err
}
