package tree

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/schema"
)

// Variables returns what gives the variable of a field in the reading's SPARQL, without "?".
func (r *Reading) Variables(s *schema.Schema) func(Field) string {
	w := r.writer(s)
	w.query()
	return func(f Field) string { return w.field(f)[1:] }
}

// A Triple is a fact of a row, whose ends are the values of two variables.
type Triple struct {
	Subject   string
	Predicate facts.Item
	Object    string
}

// Witnesses returns a query for some rows, before any grouping, with all their variables. Those
// have one of the given terms in the first column, unless that aggregates. It also returns the
// variable of that column, or "", and the facts that a row stands for.
func (r *Reading) Witnesses(s *schema.Schema, terms []string, limit int) (query, first string, triples []Triple) {
	w := r.writer(s)
	w.query()
	body := w.kept()
	if m := r.Shown()[0]; !aggregates(m) && !r.Boolean {
		first = w.of(m)[1:]
		body = append(body, fmt.Sprintf("FILTER(?%s IN (%s))", first, strings.Join(terms, ", ")))
	}
	add := func(from Field, step graph.Step, to Field) {
		t := Triple{w.field(from)[1:], step.Predicate, w.field(to)[1:]}
		if step.Inverse {
			t.Subject, t.Object = t.Object, t.Subject
		}
		if !slices.Contains(triples, t) {
			triples = append(triples, t)
		}
	}
	for node, n := range r.Nodes {
		if n.Parent >= 0 {
			add(Field{Node: n.Parent}, n.Step, Field{Node: node})
		}
	}
	for _, m := range r.Measures() {
		for _, f := range []Field{m.Field, m.Until} {
			if f.Property != nil {
				add(Field{Node: f.Node}, graph.Step{Predicate: f.Predicate()}, f)
			}
		}
	}
	return strings.Join(selection([]string{"*"}, body, fmt.Sprint("LIMIT ", limit)), "\n"), first, triples
}
