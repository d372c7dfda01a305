package tree

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/rdf"
)

// rows returns the pattern whose solutions are the reading's rows, before grouping.
func (w *writer) rows() []string {
	lines := w.scope(0)
	for root, n := range w.Nodes {
		switch {
		case n.Parent >= 0:
		case n.Scope == Also:
			lines = append(lines, w.scope(root)...)
		case n.Scope == Without || n.Scope == Except:
			lines = append(lines, block("FILTER NOT EXISTS {", w.scope(root))...)
		}
	}
	return lines
}

// wanted returns the measures that a scope must bind beside those of its conditions.
func (w *writer) wanted(root int) (measures []Measure) {
	switch w.Nodes[root].Scope {
	case Main:
		measures = w.Shown()
		for _, run := range w.disjunctions(0, true) {
			for _, c := range run {
				measures = append(measures, c.Measure)
			}
		}
		if w.Order != nil {
			measures = append(measures, w.Order.Measure)
		}
		if w.Group != nil {
			measures = append(measures, Measure{Field: *w.Group})
		}
	case Within:
		at := slices.IndexFunc(w.Conditions, func(c Condition) bool { return c.Value.Kind == Computed })
		measures = []Measure{{Function: w.Conditions[at].Value.Function, Field: Field{root, w.Conditions[at].Property}}}
	default:
		for _, m := range w.Columns {
			if f := (Field{root, m.Property}); m.Node == 0 && m.Property != nil && w.shared(f) {
				measures = append(measures, Measure{Field: f})
			}
		}
	}
	return measures
}

// A pattern is the lines of a group, with what they bind.
type pattern struct {
	lines []string
	bound map[Field]bool
}

func (p *pattern) add(format string, args ...any) {
	if line := fmt.Sprintf(format, args...); !slices.Contains(p.lines, line) {
		p.lines = append(p.lines, line)
	}
}

// scope returns the pattern of the tree with a root.
func (w *writer) scope(root int) []string {
	p := &pattern{bound: map[Field]bool{}}
	wanted, runs := w.wanted(root), w.disjunctions(root, false)
	mixed := func(run []Condition) bool {
		return slices.ContainsFunc(run, func(c Condition) bool { return c.Measure != run[0].Measure })
	}
	w.reach(p, root)
	for _, run := range runs {
		if !mixed(run) {
			w.demand(p, run)
		}
	}
	var optional []Field
	var counted *pattern
	for i, m := range wanted {
		// A row of a table stays though one of its cells is empty.
		if shown := len(w.Shown()); root == 0 && i < shown && shown > 1 && m.Function == Plain && m.Property != nil && !m.Property.Total &&
			(i > 0 || m.Property.Share < 1) && (w.Group == nil || *w.Group != m.Field) {
			w.reach(p, m.Node)
			optional = append(optional, m.Field)
		} else if root == 0 && w.countsNone(m) {
			counted = &pattern{bound: map[Field]bool{{}: true}}
			w.bind(counted, m, false)
		} else {
			w.bind(p, m, m.Function != Plain && m.Function != Count || w.Order != nil && m == w.Order.Measure)
		}
	}
	if root == 0 && w.Role {
		w.reach(p, 1)
	}
	for _, run := range runs {
		if mixed(run) {
			w.either(p, run)
		}
	}
	for _, f := range optional {
		if !p.bound[f] {
			p.add("OPTIONAL { %s }", w.property(f))
		}
	}
	if counted != nil {
		return append(p.lines, block("OPTIONAL {", counted.lines)...)
	}
	return p.lines
}

// either adds a disjunction of conditions on different fields, each with the nodes
// that only it needs.
func (w *writer) either(p *pattern, run []Condition) {
	for i, c := range run {
		branch := &pattern{bound: map[Field]bool{}}
		for f := range p.bound {
			branch.bound[f] = f.Property == nil
		}
		if c.Property == nil && c.Operator != Equal {
			branch.bound[c.Field] = false
		}
		w.demand(branch, []Condition{c})
		if lines := block("{", branch.lines); i == 0 {
			p.lines = append(p.lines, lines...)
		} else {
			p.lines = append(append(p.lines[:len(p.lines)-1], "} UNION {"), lines[1:]...)
		}
	}
}

// reach adds what binds a node.
func (w *writer) reach(p *pattern, node int) {
	self, n := Field{Node: node}, w.Nodes[node]
	if p.bound[self] {
		return
	}
	p.bound[self] = true
	x := w.field(self)
	switch {
	case n.Parent >= 0:
		w.reach(p, n.Parent)
		p.add("%s", w.schema.LinkPattern(w.field(Field{Node: n.Parent}), n.Step, w.schema.Predicates[n.Step.Predicate].Nests && !n.Step.Inverse && w.named(node), x))
	case node > 0 && w.shared(self):
		return
	case n.Shape.Class == 0:
		p.add("%s", w.schema.Triple("[]", n.Shape.Role, false, x))
	}
	if n.Shape.Class != 0 && n.Typed {
		p.add("%s", w.walker.Instance(x, n.Shape.Class))
	}
}

// named reports whether a condition says which things a node has.
func (w *writer) named(node int) bool {
	return slices.ContainsFunc(w.Conditions, func(c Condition) bool {
		return c.Field == Field{Node: node} && c.Operator == Equal && c.Function == Plain
	})
}

func (w *writer) property(f Field) string {
	return w.schema.Triple(w.field(Field{Node: f.Node}), graph.Step{Predicate: f.Property.Predicate}, false, w.field(f))
}

func (w *writer) label(node int) string {
	return w.variable(node, strings.TrimPrefix(w.field(Field{Node: node}), "?")+" label")
}

// bind adds what binds a measure's field. If it is to be sized, its values must be of one kind.
func (w *writer) bind(p *pattern, m Measure, sized bool) {
	w.reach(p, m.Node)
	if label := w.Nodes[m.Node].Shape.Label; m.Property == nil && sized && label != "" && m.Function == Plain {
		p.add("%s %s %s .", w.field(m.Field), rdf.NewIRI(label), w.label(m.Node))
	}
	if m.Property == nil {
		return
	}
	if !p.bound[m.Field] {
		p.bound[m.Field] = true
		p.add("%s", w.property(m.Field))
	}
	if sized && !m.Property.Pure && m.Property.Kind == graph.Number {
		p.add("FILTER(isNumeric(%s))", w.value(m.Field))
	} else if sized && !m.Property.Pure && m.Property.Kind == graph.Date {
		p.add(`FILTER(isLiteral(%s) && REGEX(STR(%[1]s), "^-?[0-9]{4}"))`, w.field(m.Field))
	}
	if m.Function.Spans() {
		w.bind(p, Measure{Field: m.Until}, true)
		p.add("BIND(%s AS %s)", w.span(m), w.of(m))
		p.add("FILTER(BOUND(%s))", w.of(m))
	}
}

// span returns the expression for the time between two dates.
func (w *writer) span(m Measure) string {
	from, until := w.field(m.Field), w.field(m.Until)
	if m.Function == Days {
		day := func(v string) string { return fmt.Sprintf("<%sdate>(SUBSTR(STR(%s), 1, 10))", vocab.XSD, v) }
		return fmt.Sprintf("<http://www.w3.org/2005/xpath-functions#days-from-duration>(%s - %s)", day(until), day(from))
	}
	year := func(v string) string {
		return fmt.Sprintf(`<%sinteger>(REPLACE(STR(%s), "^(-?[0-9]+).*$", "$1"))`, vocab.XSD, v)
	}
	rest := func(v string) string { return fmt.Sprintf(`SUBSTR(STRAFTER(SUBSTR(STR(%s), 2), "-"), 1, 5)`, v) }
	return fmt.Sprintf(`%s - %s - IF(%s != "" && %[3]s < %s, 1, 0)`, year(until), year(from), rest(until), rest(from))
}

// demand adds conditions on one measure, of which one must hold.
func (w *writer) demand(p *pattern, run []Condition) {
	first, x := run[0], w.of(run[0].Measure)
	var items graph.Set
	var tests []string
	for _, c := range run {
		if c.Operator == Equal && c.Value.Kind == Items {
			items = append(items, c.Value.Items...)
		} else if c.Operator != Exists {
			tests = append(tests, w.test(c, x))
		}
	}
	if items = graph.NewSet(items); len(tests) == 0 && len(items) > 0 {
		p.add("VALUES %s { %s }", x, w.schema.Terms(items, " "))
	} else if len(items) > 0 {
		tests = append(tests, fmt.Sprintf("%s IN (%s)", x, w.schema.Terms(items, ", ")))
	}
	w.bind(p, first.Measure, slices.ContainsFunc(run, func(c Condition) bool {
		return c.Property == nil && c.Value.Kind == Text || c.Value.Kind == Date || c.Function.Spans()
	}))
	for _, c := range run {
		if c.Value.Kind == Computed {
			p.lines = append(p.lines, w.bound(c)...)
		}
	}
	if len(tests) > 0 {
		p.add("FILTER(%s)", strings.Join(tests, " || "))
	}
}

// bound returns the subquery for the computed value of a condition.
func (w *writer) bound(c Condition) []string {
	root := w.within()
	inner := &writer{Reading: w.Reading, schema: w.schema, walker: w.walker, names: w.names, taken: w.taken}
	if root < 0 {
		inner.Reading, root = w.Clone(), len(w.Nodes)
		n := w.Nodes[c.Node]
		inner.Nodes = append(inner.Nodes, Node{Shape: n.Shape, Parent: -1, Scope: Within, Typed: true})
	}
	m := Measure{Function: c.Value.Function, Field: Field{root, c.Property}}
	body, what := inner.scope(root), inner.value(m.Field)
	if m.Function != Plain {
		body, what = inner.once(body, nil, []Measure{m}), inner.aggregate(m)
	}
	return subquery([]string{"DISTINCT", fmt.Sprintf("(%s AS %s)", what, w.variable("bound", "bound"))}, body)
}

// test returns the expression for a condition on what x holds.
func (w *writer) test(c Condition, x string) string {
	compare := func(operator Operator, v Value) string {
		left, right := x, ""
		if c.Function == Plain && (v.Kind == Number || v.Kind == Computed) {
			left = w.value(c.Field)
		}
		switch v.Kind {
		case Items:
			return fmt.Sprintf("%s NOT IN (%s)", x, w.schema.Terms(v.Items, ", "))
		case Number:
			right = strconv.FormatFloat(v.Number, 'f', -1, 64)
		case Computed:
			if right = w.variable("bound", "bound"); c.Kind() == graph.Date && !c.Property.Pure {
				left, right = "STR("+left+")", "STR("+right+")"
			}
		case Date:
			if left, right = fmt.Sprintf("SUBSTR(STR(%s), 1, %d)", x, len(v.Text)), `"`+v.Text+`"`; v.Text[0] == '-' {
				left = fmt.Sprintf("SUBSTR(STR(%s), 5, 3)", x)
			}
		case Text:
			if c.Property == nil {
				left = w.label(c.Node)
			}
			left, right = "LCASE(STR("+left+"))", rdf.NewLiteral(strings.ToLower(v.Text)).String()
		}
		if function := map[Operator]string{Contains: "CONTAINS", Lacks: "!CONTAINS", Starts: "STRSTARTS", Ends: "STRENDS"}[operator]; function != "" {
			return fmt.Sprintf("%s(%s, %s)", function, left, right)
		}
		return fmt.Sprint(left, " ", operator, " ", right)
	}
	if c.Operator == Between {
		return compare(AtLeast, c.Value) + " && " + compare(AtMost, c.Upper)
	}
	return compare(c.Operator, c.Value)
}
