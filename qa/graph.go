package qa

import (
	"fmt"
	"strconv"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/search"
)

// A Graph is a reading's semantic query graph. It is for people to look at; the
// reading's SPARQL is its exact meaning.
type Graph struct {
	// Form is "list", "count", "sum", "average" or "boolean".
	Form     string
	Vertices []Vertex
	Edges    []Edge
}

// A Vertex is a thing that a question names or asks for.
type Vertex struct {
	// Variable is its name in the query, without "?", if it is a step on the way to the answer.
	Variable string
	// Words are those of the question that stand for it, if any.
	Words string
	// Items are what a name was matched to: several if they are namesakes.
	Items []facts.Item
	// Class, unless it is 0, is one that its values have.
	Class facts.Item
	// Condition is a further demand, such as "greatest" or "> 100".
	Condition string
	// Answer marks the vertex that is asked for.
	Answer bool
}

// An Edge joins two vertices, in the direction in which the data states it.
type Edge struct {
	// From and To are indexes into the vertices.
	From, To int
	// Words are those that stand for it. They are empty if it is implied.
	Words     string
	Predicate facts.Item
	// Condition is a demand on the fact, such as "in 2010" or "absent".
	Condition string
}

// A drawing is a Graph that is being made, move by move.
type drawing struct {
	Graph
	*search.Search
	at int // the vertex that the moves have reached
}

func describeChain(s *search.Search, r *search.Reading) Graph {
	d := drawing{Graph: Graph{Form: "list"}, Search: s}
	for _, step := range r.Chain() {
		d.draw(step)
	}
	if r.Node.Kind == query.Exists {
		d.Form = "boolean"
	} else if r.Node.Ended() {
		d.Form = r.Node.Kind.String()
	}
	d.Vertices[d.at].Answer = true
	return d.Graph
}

// join adds a vertex, one step from another, and returns it.
func (d *drawing) join(from int, step graph.Step, words string, v Vertex) int {
	edge := Edge{From: from, To: len(d.Vertices), Words: words, Predicate: step.Predicate}
	if step.Inverse {
		edge.From, edge.To = edge.To, edge.From
	}
	d.Vertices, d.Edges = append(d.Vertices, v), append(d.Edges, edge)
	return len(d.Vertices) - 1
}

func (d *drawing) draw(r *search.Reading) {
	words, v, named := d.Quote(r.Phrase()), Vertex{}, Vertex{}
	if r.Class != nil {
		v.Words, v.Class = d.Quote(r.Class.Mask), r.Class.Class
	}
	if r.Mention != nil {
		named = Vertex{Words: d.Quote(r.Mention.Mask), Items: append([]facts.Item(nil), *r.Mention.Things...)}
	}
	switch op := r.Op; op.Kind {
	case query.Named:
		d.Vertices = append(d.Vertices, named)
	case query.Instances:
		v.Variable = r.Node.Variable()
		d.Vertices = append(d.Vertices, v)
	case query.Follow, query.Qualifier:
		for _, step := range r.Through {
			d.at = d.join(d.at, step, words, Vertex{})
		}
		if op.Kind == query.Qualifier && r.Mention != nil {
			d.Vertices[d.at] = named
		}
		v.Variable = r.Node.Variable()
		d.at = d.join(d.at, op.Step, words, v)
		switch edge := &d.Edges[len(d.Edges)-1]; {
		case op.Kind == query.Qualifier:
			edge.Condition = "qualifier"
		case op.Year != 0:
			edge.Condition = fmt.Sprint("in ", op.Year)
		case r.Mention != nil:
			edge.Condition = "with " + named.Words
		}
	case query.Having:
		d.join(d.at, op.Step.Reverse(), words, named)
	case query.Among:
		d.Vertices[d.at].Words, d.Vertices[d.at].Items = named.Words, named.Items
	case query.OfClass:
		d.Vertices[d.at].Class = v.Class
	case query.Complement:
		d.Vertices[d.at].Words, d.Vertices[d.at].Class = v.Words, v.Class
		d.Edges[len(d.Edges)-1].Condition = "absent"
	case query.Extreme, query.Compare, query.Sum, query.Average:
		from := d.at
		if op.Via.Predicate != 0 {
			from = d.join(from, op.Via, "", Vertex{})
		}
		if v.Condition = condition(op, named.Words); v.Words == "" {
			v.Words = d.Quote(r.Cues)
		}
		if measure := d.join(from, op.Step, words, v); r.Node.Ended() {
			d.at = measure
		}
	}
}

func condition(op query.Op, other string) (text string) {
	switch {
	case op.Kind == query.Extreme && op.Sign > 0:
		text = "greatest"
	case op.Kind == query.Extreme:
		text = "least"
	case op.Kind == query.Compare && other != "":
		text = op.Operator() + " that of " + other
	case op.Kind == query.Compare:
		text = op.Operator() + " " + strconv.FormatFloat(op.Number, 'f', -1, 64)
	}
	if op.Counted {
		text += " in number"
	}
	return text
}
