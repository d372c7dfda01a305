package tree

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/schema"
)

// A writer makes the parts of a query, each as lines. A subquery hides its variables,
// so a pattern that is needed twice has the same text both times.
type writer struct {
	*Reading
	schema *schema.Schema
	walker *graph.Walker
	names  map[any]string // of the variables, by Measure or by a word for what they hold
	taken  map[string]bool
}

func (r *Reading) writer(s *schema.Schema) *writer {
	return &writer{Reading: r, schema: s, walker: s.NewWalker(1 << 30), names: map[any]string{}, taken: map[string]bool{}}
}

// SPARQL returns the query, whose variables are the columns that are [Reading.Shown].
// Text from a question is in it only as the value of a literal.
func (r *Reading) SPARQL(s *schema.Schema) string {
	return strings.Join(r.writer(s).query(), "\n") + "\n"
}

// variable returns the variable for a key, which it makes from a name at first.
func (w *writer) variable(key any, name string) string {
	if v, ok := w.names[key]; ok {
		return v
	}
	const longest = 40
	name = strings.Map(func(r rune) rune {
		if r == ' ' {
			return '_'
		} else if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' {
			return r
		}
		return -1
	}, words.Key(name))
	if name = strings.Trim(name[:min(len(name), longest)], "_"); name == "" {
		name = "x"
	}
	v := "?" + name
	for n := 2; w.taken[v]; n++ {
		v = "?" + name + strconv.Itoa(n)
	}
	w.names[key], w.taken[v] = v, true
	return v
}

// of returns the variable of a measure.
func (w *writer) of(m Measure) string {
	if n := w.Nodes[m.Node]; n.Parent < 0 && m.Node > 0 && m.Function == Plain && w.shared(m.Field) {
		m.Node = 0
	}
	return w.variable(m, speaker{w.Reading, w.schema}.short(m))
}

func (w *writer) field(f Field) string { return w.of(Measure{Field: f}) }

// shared reports whether a field of a scope's root is the same as that of node 0. Two
// scopes have either the thing in common, or its values in the columns.
func (w *writer) shared(f Field) bool {
	scope, first := w.Nodes[f.Node].Scope, w.Columns[0]
	if scope == Except || scope == Also && first.Function == Plain && first.Property != nil && !first.Property.Unique {
		return slices.Contains(w.Columns, Measure{Field: Field{0, f.Property}})
	}
	return scope != Within && f.Property == nil
}

func block(head string, body []string, tail ...string) []string {
	lines := []string{head}
	for _, line := range body {
		lines = append(lines, "  "+line)
	}
	return append(lines, strings.Join(append([]string{"}"}, tail...), " "))
}

func selection(what []string, body []string, tail ...string) []string {
	return block("SELECT "+strings.Join(what, " ")+" WHERE {", body, tail...)
}

func subquery(what []string, body []string, tail ...string) []string {
	return block("{ SELECT "+strings.Join(what, " ")+" WHERE {", body, append(tail, "}")...)
}

func distinct(variables []string) []string { return append([]string{"DISTINCT"}, unique(variables)...) }

func unique(texts []string) (kept []string) {
	for _, text := range texts {
		if !slices.Contains(kept, text) {
			kept = append(kept, text)
		}
	}
	return kept
}

func (w *writer) query() []string {
	var columns []string
	for _, m := range w.Shown() {
		columns = append(columns, w.of(m))
	}
	body := w.kept()
	if w.Group != nil {
		var done bool
		if body, done = w.grouped(body, columns); done {
			return body
		}
	}
	switch {
	case w.Boolean:
		return block("ASK {", body)
	case w.Total():
		var tail []string
		if !slices.ContainsFunc(w.Columns, func(m Measure) bool { return m.Function == Count }) {
			tail = []string{"HAVING (COUNT(*) > 0)"} // the average of nothing is not 0
		}
		return selection(w.computed(w.Shown()), w.once(body, nil, w.Columns), tail...)
	}
	return selection(distinct(columns), body, w.sorting(columns)...)
}

// kept returns the pattern for the rows, less those that an order cuts off before any aggregate is made.
func (w *writer) kept() []string {
	if o := w.Order; o != nil && o.Limit > 0 && !aggregates(o.Measure) && (o.Limit == 1 || w.Aggregates()) {
		return w.best(w.rows(), w.field(Field{Node: o.Node}))
	}
	return w.rows()
}

// grouped returns a pattern for the groups that are kept or, where one SELECT will
// do, the whole query.
func (w *writer) grouped(rows, columns []string) (lines []string, done bool) {
	keys, total := []string{w.field(*w.Group)}, w.Total()
	var measures []Measure
	rejoin := total
	for i, m := range slices.Concat(w.Shown(), w.Measures()[len(w.Columns):]) {
		column := i < len(columns)
		switch {
		case column && total:
		case aggregates(m):
			measures = append(measures, m)
		case !column && (!w.Ordered() || m != w.Order.Measure):
		case m.Function == Plain && w.follows(m.Field):
			keys = append(keys, w.of(m))
		default:
			rejoin = true
		}
	}
	keys = unique(keys)
	tail := []string{"GROUP BY " + strings.Join(keys, " ")}
	for i, run := range w.disjunctions(0, true) {
		var tests []string
		for _, c := range run {
			tests = append(tests, w.test(c, w.aggregate(c.Measure)))
		}
		if i == 0 {
			tail = append(tail, "HAVING")
		}
		tail = append(tail, "("+strings.Join(tests, " || ")+")")
	}
	body := w.once(rows, keys, measures)
	ranked := w.Order != nil && aggregates(w.Order.Measure)
	if !rejoin && !w.Boolean && (!ranked || w.Order.Limit != 1 && slices.Contains(w.Columns, w.Order.Measure)) {
		return selection(distinct(w.computed(w.Shown())), body, append(tail, w.sorting(columns)...)...), true
	}
	lines = subquery(unique(append(keys, w.computed(measures)...)), body, tail...)
	if ranked && (w.Order.Limit == 1 || w.Order.Limit > 1 && rejoin) {
		lines = w.best(lines, keys[0])
	}
	if rejoin {
		lines = slices.Concat(rows, lines)
	}
	return lines, false
}

// once returns a pattern in which each thing adds to a sum or an average just once,
// however many ways there are to reach it.
func (w *writer) once(rows, keys []string, measures []Measure) []string {
	needed, variables := false, slices.Clone(keys)
	for _, m := range measures {
		variables = append(variables, w.field(Field{Node: m.Node}), w.field(m.Field))
		if m.Function == Sum || m.Function == Average {
			needed = needed || len(w.Nodes) > 1 || slices.ContainsFunc(w.Conditions, func(c Condition) bool { return c.Or || c.Property == nil || c.Property.Many })
		}
	}
	if !needed {
		return rows
	}
	return subquery(distinct(variables), rows)
}

// best keeps the solutions of a pattern that come first in the order. They are told
// apart by a variable.
func (w *writer) best(pattern []string, identity string) []string {
	o, key := w.Order, w.key(w.Order.Measure)
	if o.Limit > 1 {
		top := subquery(distinct([]string{identity, w.of(o.Measure)}), pattern, w.orderBy(identity), fmt.Sprint("LIMIT ", o.Limit))
		return slices.Concat(pattern, top)
	}
	function, best := "MIN", w.variable("best", "best")
	if o.Descending {
		function = "MAX"
	}
	top := subquery([]string{fmt.Sprintf("(%s(%s) AS %s)", function, key, best)}, pattern)
	return append(append(top, pattern...), fmt.Sprintf("FILTER(%s = %s)", key, best))
}

// key returns an expression by which the values of a measure can be sorted.
func (w *writer) key(m Measure) string {
	switch {
	case m.Kind() == graph.Entity && w.Nodes[m.Node].Shape.Label != "":
		return "STR(" + w.label(m.Node) + ")"
	case m.Kind() == graph.Date && !m.Property.Pure:
		return "STR(" + w.of(m) + ")"
	case m.Function == Plain:
		return w.value(m.Field)
	}
	return w.of(m)
}

// value returns an expression for a field that is a number if the field spells one.
func (w *writer) value(f Field) string {
	if f.Property != nil && f.Property.Spelled {
		return fmt.Sprintf("<%sdecimal>(STR(%s))", vocab.XSD, w.field(f))
	}
	return w.field(f)
}

func (w *writer) orderBy(ties ...string) string {
	key := w.key(w.Order.Measure)
	ties = slices.DeleteFunc(unique(ties), func(v string) bool { return v == key })
	if w.Order.Descending {
		key = "DESC(" + key + ")"
	}
	return strings.Join(append([]string{"ORDER BY", key}, ties...), " ")
}

// sorting returns the last clauses of the query.
func (w *writer) sorting(columns []string) (tail []string) {
	if !w.Ordered() {
		return nil
	}
	tail = []string{w.orderBy(columns...)}
	if w.Order.Limit > 1 && (w.Group == nil || !slices.ContainsFunc(w.Shown(), func(m Measure) bool { return !aggregates(m) && !w.follows(m.Field) })) {
		tail = append(tail, fmt.Sprint("LIMIT ", w.Order.Limit))
	}
	return tail
}

// computed returns what selects some measures from groups.
func (w *writer) computed(measures []Measure) (what []string) {
	for _, m := range measures {
		if aggregates(m) {
			what = append(what, fmt.Sprintf("(%s AS %s)", w.aggregate(m), w.of(m)))
		} else {
			what = append(what, w.of(m))
		}
	}
	return unique(what)
}

func (w *writer) aggregate(m Measure) string {
	if m.Function == Count {
		return "COUNT(DISTINCT " + w.field(m.Field) + ")"
	}
	return [...]string{Sum: "SUM(", Average: "AVG(", Minimum: "MIN(", Maximum: "MAX("}[m.Function] + w.value(m.Field) + ")"
}
