// Package tree is the language of readings that have the form of a table: a tree of
// things joined by links, with columns, conditions, groups and an order. It writes a
// reading as SPARQL, which is also how one is evaluated, and as an English sentence.
package tree

import (
	"slices"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/schema"
)

// A Reading asks for a table. Node 0 is what it is about.
type Reading struct {
	// Boolean is set if it only asks whether the table has a row.
	Boolean bool
	// Role is set if node 0 is meant only as what node 1 links to: a person as "director".
	Role    bool
	Nodes   []Node
	Columns []Measure
	// Places has, for each column, the word of the question that it goes by.
	Places     []int
	Conditions []Condition
	// Group is what rows are grouped by, if anything.
	Group *Field
	Order *Order
}

// A Scope says how a part of a reading bears on the rest.
type Scope uint8

// The scopes. Each but Main is a tree of its own, whose root stands for node 0.
const (
	Main    Scope = iota
	Also          // it must match too, through other things: "both A and B"
	Without       // it must not match
	Except        // it must not match for anything with the same values in the columns
	Within        // it narrows what a condition compares with, and its root stands for that
)

// A Node ranges over things of one shape.
type Node struct {
	Shape *schema.Shape
	// Parent is the node from which the Step leads here, or -1 for the root of a Scope.
	Parent int
	Step   graph.Step
	Scope  Scope
	// Typed is set if its things must be of the shape's class, whatever the step leads to.
	Typed bool
	// Keyed is set if the step is a foreign key.
	Keyed bool
}

// A Field is a property of a node's things or, if that is nil, the things themselves.
type Field struct {
	Node     int
	Property *schema.Property
}

// A Function makes a measure of a field.
type Function uint8

// The functions.
const (
	Plain Function = iota
	Count          // of distinct values
	Sum
	Average
	Minimum
	Maximum
	Years // whole ones, from one date until another
	Days
	Every // as a column, all properties of the node
	Functions
)

func (f Function) String() string {
	return [...]string{"plain", "count", "sum", "average", "minimum", "maximum", "years", "days", "every"}[f]
}

// Aggregates reports whether the function makes one value of many rows.
func (f Function) Aggregates() bool { return f >= Count && f <= Maximum }

// Spans reports whether the function takes two dates.
func (f Function) Spans() bool { return f == Years || f == Days }

// A Measure is a value that each row has, or each group.
type Measure struct {
	Function Function
	Field
	// Until is the second date of a function that Spans.
	Until Field
}

// An Operator compares a measure with a value.
type Operator uint8

// The operators.
const (
	Exists Operator = iota // takes no value
	Equal
	Unequal
	Above
	AtLeast
	Below
	AtMost
	Between // takes two, and includes both
	Contains
	Lacks
	Starts
	Ends
	Operators
)

func (o Operator) String() string {
	return [...]string{"exists", "=", "!=", ">", ">=", "<", "<=", "between", "contains", "lacks", "starts", "ends"}[o]
}

// A Kind says which member of a Value counts.
type Kind uint8

// The kinds of value.
const (
	Items Kind = iota
	Number
	Text
	Date     // the Text is how a date in ISO form begins, or a month as "-06"
	Computed // the Function of the same field, over all things or those Within
)

// A Value is what a measure is compared with.
type Value struct {
	Kind     Kind
	Items    graph.Set
	Number   float64
	Text     string
	Function Function
	// IsLabel is set if the Text is the label of some blank nodes, and not the question's own.
	IsLabel bool
}

// Sought reports whether the value is text from a question, which the graph may not have.
func (v Value) Sought() bool { return v.Kind == Text && !v.IsLabel }

// A Condition keeps some rows or, if its function aggregates, some groups.
type Condition struct {
	Measure
	Operator     Operator
	Value, Upper Value
	// Or joins it to the condition before, more tightly than "and" joins others.
	Or bool
}

// An Order sorts the rows or the groups.
type Order struct {
	Measure
	Descending bool
	// Limit is how many to keep, or 0 for all. With 1, all that tie for the first place stay.
	Limit int
}

// Clone returns a copy that can be added to.
func (r *Reading) Clone() *Reading {
	c := *r
	c.Nodes, c.Columns, c.Conditions = slices.Clip(c.Nodes), slices.Clip(c.Columns), slices.Clip(c.Conditions)
	return &c
}

// Root returns the root of the scope that a node is in.
func (r *Reading) Root(node int) int {
	for r.Nodes[node].Parent >= 0 {
		node = r.Nodes[node].Parent
	}
	return node
}

// Path returns the steps to a node from its root.
func (r *Reading) Path(node int) (steps []graph.Step) {
	for ; r.Nodes[node].Parent >= 0; node = r.Nodes[node].Parent {
		steps = append(steps, r.Nodes[node].Step)
	}
	slices.Reverse(steps)
	return steps
}

// Measures returns those of the columns, the conditions and the order.
func (r *Reading) Measures() []Measure {
	all := slices.Clone(r.Columns)
	for _, c := range r.Conditions {
		all = append(all, c.Measure)
	}
	if r.Order != nil {
		all = append(all, r.Order.Measure)
	}
	return all
}

func aggregates(m Measure) bool { return m.Function.Aggregates() }

// Aggregates reports whether any measure does.
func (r *Reading) Aggregates() bool { return slices.ContainsFunc(r.Measures(), aggregates) }

// NeedsGroup reports whether the reading means nothing without a Group.
func (r *Reading) NeedsGroup() bool {
	return slices.ContainsFunc(r.Measures()[len(r.Columns):], aggregates) ||
		slices.ContainsFunc(r.Columns, aggregates) && slices.ContainsFunc(r.Columns, func(m Measure) bool { return !aggregates(m) })
}

// Ordered reports whether the order of the rows is part of the answer.
func (r *Reading) Ordered() bool {
	return r.Order != nil && r.Order.Limit != 1 && !r.Boolean && !r.Total()
}

// Total reports whether the answer is one row of aggregates. With a Group, those are
// of the groups that are kept: "how many towns have two mayors".
func (r *Reading) Total() bool {
	return !slices.ContainsFunc(r.Columns, func(m Measure) bool {
		return !aggregates(m) || r.Group != nil && m.Field != *r.Group && (r.Group.Property != nil || m.Node != r.Group.Node)
	})
}

// Shown returns the columns in the question's order, with one for each property in place of Every, and aggregates last.
func (r *Reading) Shown() (columns []Measure) {
	sorted := slices.Clone(r.Columns)
	slices.SortStableFunc(sorted, func(a, b Measure) int {
		return r.Places[slices.Index(r.Columns, a)] - r.Places[slices.Index(r.Columns, b)]
	})
	for _, m := range sorted {
		if m.Function != Every {
			columns = append(columns, m)
			continue
		}
		for _, p := range r.Nodes[m.Node].Shape.Properties {
			columns = append(columns, Measure{Field: Field{m.Node, p}})
		}
	}
	return slices.Concat(slices.DeleteFunc(slices.Clone(columns), aggregates), slices.DeleteFunc(columns, func(m Measure) bool { return !aggregates(m) }))
}

// Predicate returns that of the property, or 0.
func (f Field) Predicate() facts.Item {
	if f.Property == nil {
		return 0
	}
	return f.Property.Predicate
}

// Kind returns that of the measure's values.
func (m Measure) Kind() graph.Kind {
	switch {
	case m.Function == Count || m.Function.Spans():
		return graph.Number
	case m.Property == nil:
		return graph.Entity
	}
	return m.Property.Kind
}

// disjunctions returns the conditions of the scope with a root, on groups or on rows,
// in runs of which one must hold.
func (r *Reading) disjunctions(root int, onGroups bool) (all [][]Condition) {
	for _, c := range r.Conditions {
		switch {
		case r.Root(c.Node) != root || aggregates(c.Measure) != onGroups:
		case c.Or && len(all) > 0:
			all[len(all)-1] = append(all[len(all)-1], c)
		default:
			all = append(all, []Condition{c})
		}
	}
	return all
}

// within returns the root of the scope that narrows a computed value, or -1.
func (r *Reading) within() int {
	return slices.IndexFunc(r.Nodes, func(n Node) bool { return n.Scope == Within })
}

// single reports whether one thing of a node goes with just one of another in its scope.
func (r *Reading) single(from, to int) bool {
	once := func(node int, step graph.Step) bool {
		link := r.Nodes[node].Shape.Link(step)
		return link != nil && !link.Many
	}
	// A node comes after its parent, so the later of two is never above the other.
	for from != to {
		if n := r.Nodes[from]; from > to {
			if n.Parent < 0 || !once(from, n.Step.Reverse()) {
				return false
			}
			from = n.Parent
		} else if n = r.Nodes[to]; n.Parent < 0 || !once(n.Parent, n.Step) {
			return false
		} else {
			to = n.Parent
		}
	}
	return true
}

// follows reports whether a field has one value in each group.
func (r *Reading) follows(f Field) bool {
	g := *r.Group
	return f == g || (g.Property == nil || g.Property.Unique) && r.single(g.Node, f.Node) && (f.Property == nil || !f.Property.Many)
}

// Affirmed returns the reading without the scopes that must not match, or nil if it has none.
func (r *Reading) Affirmed() (affirmed *Reading) {
	for i, n := range r.Nodes {
		if n.Scope == Without || n.Scope == Except {
			if affirmed == nil {
				affirmed = r.Clone()
				affirmed.Nodes = slices.Clone(r.Nodes)
			}
			affirmed.Nodes[i].Scope = Main // as a second root, it is in no pattern
		}
	}
	return affirmed
}

// countsNone reports whether things with nothing to count must be among the groups, as they
// must be for "fewest". Where links are foreign keys, people mean only the rows that join.
func (r *Reading) countsNone(m Measure) bool {
	if m.Function != Count || r.Group == nil || *r.Group != (Field{}) || r.Role || r.Nodes[m.Node].Parent != 0 || r.Nodes[m.Node].Keyed {
		return false
	}
	few := r.Order != nil && r.Order.Measure == m && !r.Order.Descending ||
		slices.ContainsFunc(r.Conditions, func(c Condition) bool {
			return c.Measure == m && (c.Operator == Below || c.Operator == AtMost || c.Operator == Equal)
		})
	return few && !slices.ContainsFunc(r.Measures(), func(other Measure) bool { return other != m && other.Node >= m.Node })
}
