package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sherd/sherd/qa/internal/compose"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/train/internal/sql"
	"github.com/sherd/sherd/qa/internal/tree"
)

// scriptsOf returns the scripts that a gold query may stand for. SQL leaves open, for
// one, what COUNT(*) counts. The caller keeps those that give the gold rows.
func scriptsOf(s *schema.Schema, scene *compose.Scene, text string) (scripts []compose.Script, err error) {
	const mostVariants = 96
	q, err := sql.Parse(text)
	if err != nil {
		return nil, err
	}
	var picks []int
	for range mostVariants {
		c := &conversion{Schema: s, scene: scene, picks: picks}
		if script, failure := c.run(q); failure == nil {
			scripts = append(scripts, script)
		} else {
			err = cmp.Or(err, failure)
		}
		// The next combination of picks, as an odometer gives it.
		for picks = c.picks[:len(c.ranges)]; len(picks) > 0 && picks[len(picks)-1] == c.ranges[len(picks)-1]-1; {
			picks = picks[:len(picks)-1]
		}
		if len(picks) == 0 {
			break
		}
		picks[len(picks)-1]++
	}
	if len(scripts) > 0 {
		err = nil
	}
	return scripts, err
}

// A conversion makes one script of a query.
type conversion struct {
	*schema.Schema
	scene         *compose.Scene
	picks, ranges []int

	main   part
	others []*part
	order  *clause
	group  *column
	// counted is what is counted in the SELECT whose first table is countedIn.
	counted, countedIn *vertex
}

// A part is a scope: the vertex that it starts at, and its conditions.
type part struct {
	kind       compose.Kind
	root       *vertex
	conditions []clause
}

// A clause is one of a script, before its path is known.
type clause struct {
	compose.Clause
	column
	// within narrows its computed value.
	within *part
}

type failure struct{ error }

func (c *conversion) fail(why string) { panic(failure{errors.New(why)}) }

// pick returns one of so many alternatives.
func (c *conversion) pick(alternatives int) int {
	if c.ranges = append(c.ranges, alternatives); len(c.picks) < len(c.ranges) {
		c.picks = append(c.picks, 0)
	}
	return c.picks[len(c.ranges)-1]
}

func (c *conversion) either() bool { return c.pick(2) == 1 }

func (c *conversion) run(q *sql.Query) (script compose.Script, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			f, ok := cause.(failure)
			if err = f.error; !ok {
				panic(cause)
			}
		}
	}()
	t := c.joined(q)
	columns, first := c.columns(q, t)
	c.main.root = columns[0].vertex
	c.restrict(q, t, &c.main)
	if q.Next != nil {
		c.combine(q, t, first)
	}
	columns = c.settle(columns)
	return c.script(columns), nil
}

// joined returns the tables of a query, linked by its joins.
func (c *conversion) joined(q *sql.Query) tables {
	t := c.tables(q)
	for _, cond := range q.Conditions {
		if cond.Other != nil && cond.Operator == "=" && !cond.Or {
			c.join(c.column(t, cond.Term), c.column(t, *cond.Other))
		} else if cond.Other != nil {
			c.fail("a comparison of two columns")
		}
	}
	return t
}

var functions = map[string]tree.Function{"count": tree.Count, "sum": tree.Sum, "avg": tree.Average, "min": tree.Minimum, "max": tree.Maximum}

func (c *conversion) measure(t tables, term sql.Term) (m clause) {
	m.Function, m.column = functions[term.Function], c.visible(c.column(t, term))
	switch {
	case term.Function == "count" && !term.Distinct:
		if c.countedIn != t.vertices[0] {
			c.countedIn, c.counted = t.vertices[0], c.countable(t)
		}
		m.column = column{vertex: c.counted}
	case m.property == nil:
		m.Function = tree.Every
	case m.Function == tree.Count && m.property.Unique && c.either():
		m.property = nil
	}
	return m
}

// countable picks what COUNT(*) counts: the rows of one of the tables, or something that those
// refer to and the question names.
func (c *conversion) countable(t tables) *vertex {
	_, all := t.vertices[0].paths()
	var ways []func() *vertex
	for _, v := range all {
		ways = append(ways, v.find)
	}
	for _, v := range t.vertices {
		for _, link := range v.shape.Links {
			if len(link.Copies) > 0 && c.scene.Position(link.To, 0, "") >= 0 && v.find().edges[link.Step] == nil {
				ways = append(ways, func() *vertex { return v.follow(link.Step, c.Shape(link.To)) })
			}
		}
	}
	return ways[c.pick(len(ways))]()
}

// columns returns the query's columns in the order in which the question has them, and
// which of the query's comes first.
func (c *conversion) columns(q *sql.Query, t tables) (columns []clause, first int) {
	for _, term := range q.Columns {
		columns = append(columns, c.measure(t, term))
	}
	names := !slices.ContainsFunc(columns, func(m clause) bool {
		return m.Function != tree.Plain || m.find() != columns[0].find() || !m.property.InLabel
	})
	if names && len(columns) > 1 && c.either() {
		return []clause{{column: column{vertex: columns[0].vertex}}}, 0
	}
	position := func(m clause) int {
		return c.scene.Position(m.shape.Key, tree.Field{Property: m.property}.Predicate(), "")
	}
	for i, m := range columns {
		if p := m.property; m.Function == tree.Plain && (p.IsLabel || c.isKey(m.column)) && c.either() {
			columns[i].property = nil
		}
	}
	if sorted := slices.Clone(columns); len(columns) > 1 && !slices.ContainsFunc(columns, func(m clause) bool { return position(m) < 0 }) {
		slices.SortStableFunc(sorted, func(a, b clause) int { return cmp.Compare(position(a), position(b)) })
		return sorted, slices.IndexFunc(columns, func(m clause) bool { return m.column == sorted[0].column })
	}
	return columns, 0
}

// isKey reports whether a column tells the rows of its table apart, and has no meaning beside.
func (c *conversion) isKey(col column) bool {
	iri := strings.ToLower(c.Predicates[col.property.Predicate].IRI)
	return col.property.Unique && (strings.HasSuffix(iri, "id") || slices.ContainsFunc(c.Main, func(key schema.Key) bool {
		return slices.ContainsFunc(c.Shape(key).Links, func(l *schema.Link) bool { return len(l.Copies) == 1 && l.Copies[0].Of == col.property.Predicate })
	}))
}

// restrict adds what a query asks beside its columns.
func (c *conversion) restrict(q *sql.Query, t tables, p *part) {
	for _, cond := range q.Conditions {
		switch {
		case cond.Subquery != nil:
			c.nested(cond, t, p)
		case cond.Other == nil:
			c.compared(cond, t, p)
		}
	}
	if (q.Order != nil || len(q.Group) > 0) && p != &c.main {
		c.fail("an order or a group within a scope")
	}
	if q.Order != nil {
		c.order = new(c.measure(t, *q.Order))
		c.order.Kind, c.order.Descending, c.order.Limit = compose.Sort, q.Descending, q.Limit
	}
	if len(q.Group) > 0 {
		c.group = new(c.visible(c.column(t, q.Group[c.pick(len(q.Group))])))
		if p := c.group.property; p != nil && p.Unique && (p.IsLabel || c.isKey(*c.group)) {
			c.group.property = nil
		}
	}
}

var operators = map[string]tree.Operator{
	"=": tree.Equal, "!=": tree.Unequal, "<>": tree.Unequal, ">": tree.Above, ">=": tree.AtLeast, "<": tree.Below, "<=": tree.AtMost,
	"between": tree.Between, "like": tree.Equal, "not like": tree.Lacks,
}

func (c *conversion) compared(cond sql.Condition, t tables, p *part) {
	m := c.measure(t, cond.Term)
	m.Kind, m.Operator, m.Value = compose.Where, operators[cond.Operator], strings.Trim(cond.Values[0], "% ")
	if cond.Or {
		m.Kind = compose.Or
	}
	switch starts, ends := strings.HasSuffix(cond.Values[0], "%"), strings.HasPrefix(cond.Values[0], "%"); {
	case m.Value == "" || m.Operator == tree.Exists:
		c.fail("a comparison with nothing")
	case m.Operator == tree.Between:
		m.Upper = cond.Values[1]
	case cond.Operator != "like":
	case m.property != nil && m.property.Kind == graph.Date:
	case starts && ends:
		m.Operator = tree.Contains
	case starts:
		m.Operator = tree.Starts
	case ends:
		m.Operator = tree.Ends
	}
	if m.Function == tree.Plain && m.Operator <= tree.Unequal && m.property.IsLabel && !c.either() {
		m.property = nil
	}
	// A first name and a last name are one name.
	if at := len(p.conditions) - 1; at >= 0 && m.Operator == tree.Equal && !cond.Or && m.property != nil && m.property.InLabel {
		if last := &p.conditions[at]; last.find() == m.find() && last.property != nil && last.property.InLabel && last.Operator == tree.Equal && !c.either() {
			if last.property = nil; c.scene.Position(schema.Key{}, 0, last.Value) < c.scene.Position(schema.Key{}, 0, m.Value) {
				last.Value += " " + m.Value
			} else {
				last.Value = m.Value + " " + last.Value
			}
			return
		}
	}
	p.conditions = append(p.conditions, m)
}

// twin returns a vertex for a scope's root, and one in that scope that stands for a column.
func (c *conversion) twin(col column) (root *vertex, same column) {
	paths, _ := c.main.root.paths()
	root, at := newVertex(c.main.root.shape), c.main.root.find()
	same = column{root, col.property}
	for _, step := range paths[col.find()] {
		at = at.edges[step].find()
		same.vertex = same.follow(step, at.shape)
	}
	return root, same
}

func (c *conversion) negation() compose.Kind {
	return []compose.Kind{compose.Without, compose.Except}[c.pick(2)]
}

// nested adds a condition that has a subquery.
func (c *conversion) nested(cond sql.Condition, t tables, p *part) {
	sub := cond.Subquery
	inner := c.joined(sub)
	outer, wanted := c.column(t, cond.Term), c.column(inner, sub.Columns[0])
	function := functions[sub.Columns[0].Function]
	if sub.Order != nil && sub.Limit == 1 && sub.Order.Function == "" && *sub.Order == sub.Columns[0] {
		function = map[bool]tree.Function{false: tree.Minimum, true: tree.Maximum}[sub.Descending]
		sub = &sql.Query{Conditions: sub.Conditions}
	}
	switch operator := operators[cond.Operator]; {
	case cond.Function != "" || cond.Or || outer.property == nil || wanted.property == nil:
		c.fail("a subquery of an unsupported kind")
	case cond.Operator == "not in":
		scope := &part{kind: c.negation()}
		scope.root, outer = c.twin(outer)
		c.join(outer, wanted)
		c.restrict(sub, inner, scope)
		c.others = append(c.others, scope)
	case operator == tree.Equal && (function == tree.Minimum || function == tree.Maximum) && p == &c.main:
		c.order = &clause{Clause: compose.Clause{Kind: compose.Sort, Descending: function == tree.Maximum, Limit: 1}, column: c.visible(outer)}
	case cond.Operator == "in" && function == tree.Plain, operator == tree.Equal && function == tree.Plain && (sub.Order != nil || !c.either()):
		c.join(outer, wanted)
		if c.restrict(sub, inner, p); sub.Next != nil {
			c.combine(sub, inner, 0)
		}
	default:
		m := clause{Clause: compose.Clause{Kind: compose.Where, Operator: operator, Computed: function}, column: c.visible(outer)}
		if operator != tree.Equal && function == tree.Plain {
			m.Computed = map[bool]tree.Function{false: tree.Minimum, true: tree.Maximum}[operator == tree.Above]
		}
		m.within = &part{kind: compose.Within, root: c.visible(wanted).vertex}
		c.restrict(sub, inner, m.within)
		p.conditions = append(p.conditions, m)
	}
}

// combine adds the query after INTERSECT, UNION or EXCEPT, whose rows meet the first's at a column.
func (c *conversion) combine(q *sql.Query, t tables, at int) {
	next := c.joined(q.Next)
	if q.Next.Next != nil || len(q.Next.Columns) != len(q.Columns) {
		c.fail("three queries combined")
	}
	left, right := c.column(t, q.Columns[at]), c.column(next, q.Next.Columns[at])
	if q.Operation == "union" || q.Operation == "intersect" && c.either() {
		c.join(left, right)
		before := len(c.main.conditions)
		if c.restrict(q.Next, next, &c.main); q.Operation == "union" && before > 0 && before < len(c.main.conditions) {
			c.main.conditions[before].Kind = compose.Or
		}
		return
	}
	scope := &part{kind: compose.Also}
	if q.Operation == "except" {
		scope.kind = c.negation()
	}
	scope.root, left = c.twin(left)
	c.join(left, right)
	c.restrict(q.Next, next, scope)
	c.others = append(c.others, scope)
}

// settle mends what SQLite lets a query leave unsaid about its groups.
func (c *conversion) settle(columns []clause) []clause {
	aggregates := func(m clause) bool { return m.Function.Aggregates() }
	plain := slices.IndexFunc(columns, func(m clause) bool { return !aggregates(m) })
	extreme := slices.IndexFunc(columns, func(m clause) bool { return m.Function == tree.Minimum || m.Function == tree.Maximum })
	grouping := slices.ContainsFunc(slices.Concat(columns, c.main.conditions), aggregates) || c.order != nil && aggregates(*c.order)
	switch {
	case !grouping:
		c.group = nil
	case c.group == nil && plain >= 0 && extreme >= 0 && c.order == nil:
		// A plain column beside MAX comes from the row that has the maximum.
		c.order = &clause{Clause: compose.Clause{Kind: compose.Sort, Descending: columns[extreme].Function == tree.Maximum, Limit: 1}, column: columns[extreme].column}
		columns[extreme].Function = tree.Plain
	case c.group == nil && plain >= 0:
		c.group = &columns[plain].column
	}
	return columns
}

func (c *conversion) script(columns []clause) (script compose.Script) {
	script.Root = c.main.root.shape.Key
	for i := range columns {
		columns[i].Kind = compose.Column
	}
	var last []clause
	if c.order != nil {
		last = append(last, *c.order)
	}
	if c.group != nil {
		last = append(last, clause{Clause: compose.Clause{Kind: compose.GroupBy}, column: *c.group})
	}
	c.main.kind = compose.Where
	script.Clauses = c.placed(c.main.root, columns)
	for _, p := range append([]*part{&c.main}, c.others...) {
		script.Clauses = append(script.Clauses, c.conditions(p, slices.Concat(columns, last))...)
	}
	script.Clauses = append(script.Clauses, c.placed(c.main.root, last)...)
	return script
}

// conditions returns those of a scope in the question's order, with one for each table that is
// only joined.
func (c *conversion) conditions(p *part, beside []clause) []compose.Clause {
	var runs [][]clause
	for _, m := range p.conditions {
		if m.Kind == compose.Or && len(runs) > 0 {
			runs[len(runs)-1] = append(runs[len(runs)-1], m)
		} else {
			runs = append(runs, []clause{m})
		}
	}
	position := func(m clause) int {
		if m.Value == "" {
			return 64
		}
		return c.scene.Position(schema.Key{}, 0, m.Value)
	}
	for _, run := range runs {
		slices.SortStableFunc(run, func(a, b clause) int { return cmp.Compare(position(a), position(b)) })
		for i := range run {
			run[i].Kind = []compose.Kind{compose.Where, compose.Or}[min(i, 1)]
		}
	}
	slices.SortStableFunc(runs, func(a, b []clause) int { return cmp.Compare(position(a[0]), position(b[0])) })
	conditions := slices.Concat(runs...)
	_, all := p.root.paths()
	for _, v := range all[1:] {
		idle := len(v.edges) == 1 && !slices.ContainsFunc(slices.Concat(conditions, beside), func(m clause) bool { return m.find() == v })
		if idle && (p != &c.main && p.kind != compose.Within && len(conditions) == 0 || c.either()) {
			conditions = slices.Insert(conditions, 0, clause{Clause: compose.Clause{Kind: compose.Where}, column: column{vertex: v}})
		}
	}
	if len(conditions) > 0 {
		conditions[0].Kind = p.kind
	}
	placed := c.placed(p.root, conditions)
	if last := len(conditions) - 1; last >= 0 && conditions[last].within != nil {
		placed = append(placed, c.conditions(conditions[last].within, nil)...)
	}
	return placed
}

func (c *conversion) placed(root *vertex, clauses []clause) (placed []compose.Clause) {
	paths, _ := root.paths()
	for _, m := range clauses {
		if m.Path, m.Predicate = paths[m.find()], (tree.Field{Property: m.property}).Predicate(); m.Path == nil {
			c.fail("tables that are not joined")
		}
		placed = append(placed, m.Clause)
	}
	return placed
}
