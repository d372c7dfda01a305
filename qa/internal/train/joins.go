package main

import (
	"maps"
	"slices"
	"strings"

	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/train/internal/sql"
)

// A vertex is one use of a table. Joins link vertices, or merge those that are the same row.
type vertex struct {
	shape *schema.Shape
	edges map[graph.Step]*vertex
	into  *vertex
}

func newVertex(shape *schema.Shape) *vertex {
	return &vertex{shape: shape, edges: map[graph.Step]*vertex{}}
}

func (v *vertex) find() *vertex {
	for v.into != nil {
		v = v.into
	}
	return v
}

func (v *vertex) steps() []graph.Step {
	return slices.SortedFunc(maps.Keys(v.edges), graph.Step.Compare)
}

func merge(a, b *vertex) {
	if a, b = a.find(), b.find(); a == b {
		return
	}
	b.into = a
	for _, step := range b.steps() {
		if a = a.find(); a.edges[step] == nil {
			a.edges[step] = b.edges[step]
		} else {
			merge(a.edges[step], b.edges[step])
		}
	}
}

// follow returns the vertex that a step leads to, which it adds if need be.
func (v *vertex) follow(step graph.Step, shape *schema.Shape) *vertex {
	if v = v.find(); v.edges[step] == nil {
		next := newVertex(shape)
		v.edges[step], next.edges[step.Reverse()] = next, v
	}
	return v.edges[step].find()
}

// paths returns the steps from a vertex to each that is linked with it, and those in the order found.
func (v *vertex) paths() (map[*vertex][]graph.Step, []*vertex) {
	all := []*vertex{v.find()}
	paths := map[*vertex][]graph.Step{all[0]: {}}
	for i := 0; i < len(all); i++ {
		for _, step := range all[i].steps() {
			if next := all[i].edges[step].find(); paths[next] == nil {
				paths[next], all = append(slices.Clone(paths[all[i]]), step), append(all, next)
			}
		}
	}
	return paths, all
}

// A column is a property of a vertex or, if that is nil, its rows.
type column struct {
	*vertex
	property *schema.Property
}

// tables has the vertices of one SELECT, by their aliases.
type tables struct {
	aliases  []string
	vertices []*vertex
}

func named(text, iri string) bool { return strings.EqualFold(words.LocalName(iri), text) }

func (c *conversion) tables(q *sql.Query) (t tables) {
	for _, table := range q.Tables {
		at := slices.IndexFunc(c.Main, func(key schema.Key) bool { return named(table.Name, c.Index.Term(key.Class).Value()) })
		if at < 0 {
			c.fail("a table that the graph lacks")
		}
		t.aliases, t.vertices = append(t.aliases, table.Alias), append(t.vertices, newVertex(c.Shape(c.Main[at])))
	}
	return t
}

// column finds a column as the query names it.
func (c *conversion) column(t tables, term sql.Term) column {
	for i, v := range t.vertices {
		if term.Table != "" && term.Table != t.aliases[i] && !named(term.Table, c.Index.Term(v.shape.Class).Value()) ||
			term.Table != t.aliases[i] && slices.Contains(t.aliases, term.Table) {
			continue
		} else if term.Column == "*" {
			return column{vertex: v}
		}
		for _, p := range v.shape.Properties {
			if named(term.Column, c.Predicates[p.Predicate].IRI) {
				return column{v, p}
			}
		}
	}
	c.fail("a column that the graph lacks")
	return column{}
}

// referent returns the link beside a foreign key, and the key that it refers to.
func (c *conversion) referent(shape *schema.Shape, p *schema.Property) (*schema.Link, *schema.Property) {
	for _, link := range shape.Links {
		for _, copied := range link.Copies {
			if key := c.Shape(link.To).Property(copied.Of); p != nil && copied.Predicate == p.Predicate && key != nil {
				return link, key
			}
		}
	}
	return nil, nil
}

// lineage returns a column's property, the key that it refers to, the key that that refers to, and so on.
func (c *conversion) lineage(col column) (all []*schema.Property) {
	for shape, p := col.shape, col.property; p != nil && len(all) < 4; {
		all = append(all, p)
		var link *schema.Link
		if link, p = c.referent(shape, p); link != nil {
			shape = c.Shape(link.To)
		}
	}
	return all
}

// refer goes from a foreign key to its referent so many times.
func (c *conversion) refer(col column, times int) column {
	for range times {
		link, key := c.referent(col.shape, col.property)
		col = column{col.follow(link.Step, c.Shape(link.To)), key}
	}
	return col
}

// visible returns a column or, if it is only a copy, what it refers to.
func (c *conversion) visible(col column) column {
	return c.refer(col, max(0, slices.IndexFunc(c.lineage(col), func(p *schema.Property) bool { return !p.Copy })))
}

// join makes two columns equal, by the first key that both refer to.
func (c *conversion) join(a, b column) {
	for i, p := range c.lineage(a) {
		if j := slices.Index(c.lineage(b), p); j >= 0 {
			merge(c.refer(a, i).vertex, c.refer(b, j).vertex)
			return
		}
	}
	c.fail("a join without a link")
}
