package qa

import (
	"slices"
	"strings"

	"github.com/sherd/sherd/qa/internal/compose"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/tree"
)

// A sketch is the Graph of a tree that is being made.
type sketch struct {
	drawing
	*tree.Reading
	schema   *schema.Schema
	state    *compose.State
	variable func(tree.Field) string
	vertices map[tree.Field]int
}

func describeTree(s *schema.Schema, state *compose.State) Graph {
	r := state.Reading
	d := sketch{Reading: r, schema: s, state: state, variable: r.Variables(s), vertices: map[tree.Field]int{}}
	switch first := r.Columns[0].Function; {
	case r.Boolean:
		d.Form = "boolean"
	case len(r.Columns) == 1 && r.Total() && first <= tree.Average:
		d.Form = first.String()
	default:
		d.Form = "list"
	}
	for _, m := range r.Columns {
		d.Vertices[d.note(m, "")].Answer = true
	}
	for _, c := range r.Conditions {
		if c.Function != tree.Plain || c.Operator != tree.Equal || c.Value.Kind != tree.Items {
			d.note(c.Measure, strings.TrimPrefix(r.Demand(s, c), "is "))
		} else if at := d.note(c.Measure, ""); len(c.Value.Items) > 0 {
			d.Vertices[at].Items = append(d.Vertices[at].Items, c.Value.Items...)
		}
	}
	if o := r.Order; o != nil {
		d.note(o.Measure, [2][2]string{{"ascending", "least"}, {"descending", "greatest"}}[index(o.Descending)][min(o.Limit, 1)])
	}
	if r.Group != nil {
		d.note(tree.Measure{Field: *r.Group}, "for each")
	}
	for node := range r.Nodes {
		d.vertex(tree.Field{Node: node})
	}
	for i, v := range d.Vertices {
		if len(v.Items) > 0 && !v.Answer {
			d.Vertices[i].Variable = ""
		}
	}
	return d.Graph
}

func index(truth bool) int {
	if truth {
		return 1
	}
	return 0
}

// note adds what is asked of a measure to its vertex, which it returns.
func (d *sketch) note(m tree.Measure, demand string) int {
	at := d.vertex(m.Field)
	if m.Function.Spans() {
		d.vertex(m.Until)
	}
	if m.Function != tree.Plain {
		demand = strings.TrimSpace(m.Function.String() + " " + demand)
	}
	d.Vertices[at].Condition = strings.Join(slices.DeleteFunc([]string{d.Vertices[at].Condition, demand}, func(s string) bool { return s == "" }), ", ")
	return at
}

// vertex returns that of a field, and adds it if need be. The roots of all scopes but Within are one.
func (d *sketch) vertex(f tree.Field) int {
	n := d.Nodes[f.Node]
	if f.Property == nil && n.Parent < 0 && n.Scope != tree.Within {
		f.Node = 0
	}
	if at, known := d.vertices[f]; known {
		return at
	}
	v, from, step := Vertex{Variable: d.variable(f)}, f.Node, graph.Step{Predicate: f.Predicate()}
	var words string
	if f.Property == nil {
		v.Words, words = d.state.WordsFor(f.Node)
		v.Class, from, step = n.Shape.Class, n.Parent, n.Step
	}
	if from < 0 {
		d.vertices[f], d.Vertices = len(d.Vertices), append(d.Vertices, v)
		return d.vertices[f]
	}
	d.vertices[f] = d.join(d.vertex(tree.Field{Node: from}), step, words, v)
	if scope := d.Nodes[from].Scope; scope == tree.Without || scope == tree.Except {
		d.Edges[len(d.Edges)-1].Condition = "absent"
	}
	return d.vertices[f]
}
