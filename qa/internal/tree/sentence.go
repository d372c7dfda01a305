package tree

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/qa/internal/grammar"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/schema"
)

// A speaker puts the parts of a reading into English.
type speaker struct {
	*Reading
	schema *schema.Schema
}

// Sentence says in plain English what the reading asks for.
func (r *Reading) Sentence(s *schema.Schema) string { return graph.Sentence(speaker{r, s}.whole()) }

// Headings returns a name for each column that is [Reading.Shown].
func (r *Reading) Headings(s *schema.Schema) (headings []string) {
	for _, m := range r.Shown() {
		headings = append(headings, speaker{r, s}.measure(m))
	}
	return headings
}

// Demand says what a condition asks of its field, such as "is more than 5".
func (r *Reading) Demand(s *schema.Schema, c Condition) string { return speaker{r, s}.demand(c) }

func (s speaker) predicate(step graph.Step) string {
	return s.schema.Noun(s.schema.Namers(step.Predicate)[0])
}

// noun returns what one thing of a node is called.
func (s speaker) noun(node int) string {
	n := s.Nodes[node]
	step := n.Step
	if s.Role && n.Parent < 0 && n.Scope != Within {
		step = s.Nodes[1].Step.Reverse()
	} else if n.Parent < 0 {
		step = n.Shape.Role
	}
	if step.Predicate != 0 && !step.Inverse {
		// A foreign key is mostly named after what it leads to.
		name := s.predicate(step)
		if _, keyed := s.schema.Aliases[step.Predicate]; keyed {
			if at := strings.LastIndexByte(name, ' '); slices.Contains([]string{"id", "code", "number", "no"}, name[at+1:]) {
				name = name[:max(at, 0)]
			}
		}
		if name != "" && !graph.IsVerbal(name) {
			return grammar.Singular(name)
		}
	}
	if n.Shape.Class == 0 {
		return "thing"
	}
	return grammar.Singular(s.schema.Noun(n.Shape.Class))
}

// relation returns how a node is linked to its parent, if its noun does not tell.
func (s speaker) relation(node int) string {
	n := s.Nodes[node]
	if n.Parent < 0 || s.Role && node == 1 {
		return ""
	}
	name := s.predicate(n.Step)
	_, keyed := s.schema.Aliases[n.Step.Predicate]
	rivals := slices.ContainsFunc(s.Nodes[n.Parent].Shape.Links, func(l *schema.Link) bool { return l.To == n.Shape.Key && l.Step != n.Step })
	if !n.Step.Inverse && !graph.IsVerbal(name) || !rivals && (keyed || n.Shape.Class != 0 && !s.Nodes[n.Parent].Shape.Busy()) {
		return ""
	}
	return " (by “" + name + "”)"
}

// owner returns the way to a node from the root of its scope: "teacher's school".
func (s speaker) owner(node int) string {
	n := s.Nodes[node]
	if n.Parent < 0 || s.Nodes[n.Parent].Parent < 0 {
		return s.noun(node) + s.relation(node)
	}
	return s.owner(n.Parent) + "'s " + s.noun(node) + s.relation(node)
}

func (s speaker) field(f Field) string {
	if f.Property == nil {
		return s.owner(f.Node)
	} else if name := s.schema.Noun(f.Property.Predicate); s.Nodes[f.Node].Parent < 0 {
		return name
	}
	return s.owner(f.Node) + "'s " + s.schema.Noun(f.Property.Predicate)
}

var functionWords = [...]string{Sum: "total ", Average: "average ", Minimum: "lowest ", Maximum: "highest ", Every: ""}

// short returns a name for a measure that leaves out the way to it.
func (s speaker) short(m Measure) string {
	name := s.noun(m.Node)
	if m.Property != nil {
		name = s.schema.Noun(m.Property.Predicate)
	}
	if m.Function == Count || m.Function.Spans() {
		return m.Function.String()
	}
	return functionWords[m.Function] + name
}

func (s speaker) measure(m Measure) string {
	switch {
	case m.Function == Count && m.Property == nil:
		text := "number of " + grammar.Plural(s.noun(m.Node)) + s.relation(m.Node)
		if parent := s.Nodes[m.Node].Parent; parent > 0 && s.Nodes[parent].Parent >= 0 {
			text += " through " + grammar.Plural(s.owner(parent))
		}
		return text
	case m.Function == Count:
		return "number of different " + grammar.Plural(s.field(m.Field))
	case m.Function.Spans():
		return fmt.Sprintf("number of %s from %s to %s", m.Function, s.field(m.Field), s.field(m.Until))
	case m.Function == Every && m.Node == 0:
		return "details"
	}
	return functionWords[m.Function] + s.field(m.Field)
}

func (s speaker) value(c Condition, v Value) string {
	switch v.Kind {
	case Items:
		return s.schema.Spoken(v.Items)
	case Number:
		return strconv.FormatFloat(v.Number, 'f', -1, 64)
	case Text:
		return "“" + v.Text + "”"
	case Date:
		if len(v.Text) == len("199") && v.Text[0] != '-' {
			return "the " + v.Text + "0s"
		}
		return strings.Replace(strings.Replace("|"+v.Text, "|-", "month ", 1), "|", "", 1)
	}
	of := "all " + grammar.Plural(s.noun(c.Node))
	if root := s.within(); root >= 0 {
		of = "the " + grammar.Plural(s.noun(root)) + s.conditions(root)
	}
	if v.Function == Plain {
		return "that of " + of
	}
	return "the " + functionWords[v.Function] + "for " + of
}

func (s speaker) demand(c Condition) string {
	verbs := [...]string{"", "is", "is not", "is more than", "is at least", "is less than", "is at most", "is from", "contains",
		"does not contain", "starts with", "ends with"}
	if c.Kind() == graph.Date {
		verbs[Equal], verbs[Unequal], verbs[Above], verbs[AtLeast], verbs[Below], verbs[AtMost] = "is in", "is not in", "is after",
			"is in or after", "is before", "is in or before"
	}
	switch c.Operator {
	case Exists:
		return ""
	case Between:
		return verbs[Between] + " " + s.value(c, c.Value) + " to " + s.value(c, c.Upper)
	}
	return verbs[c.Operator] + " " + s.value(c, c.Value)
}

func (s speaker) condition(c Condition) string {
	switch {
	case c.Operator == Exists:
		return "with some " + s.field(c.Field)
	case c.Property == nil && c.Function == Plain && s.Nodes[c.Node].Parent < 0:
		if c.Operator == Equal {
			return "named " + s.value(c, c.Value)
		}
		return "whose name " + s.demand(c)
	case c.Property == nil && c.Function == Plain && c.Operator == Equal && s.Nodes[s.Nodes[c.Node].Parent].Parent < 0:
		if step := s.Nodes[c.Node].Step; !step.Inverse && graph.IsVerbal(s.predicate(step)) {
			return "with “" + s.predicate(step) + "” " + s.value(c, c.Value)
		} else if _, keyed := s.schema.Aliases[step.Predicate]; step.Inverse && !keyed {
			return "that are the “" + s.predicate(step) + "” of " + s.value(c, c.Value)
		}
	}
	return "whose " + s.measure(c.Measure) + " " + s.demand(c)
}

func (s speaker) clauses(root int, onGroups bool) string {
	var all []string
	for _, run := range s.disjunctions(root, onGroups) {
		either := []string{s.condition(run[0])}
		for i, c := range run[1:] {
			if c.Measure == run[i].Measure && c.Operator == Equal && run[i].Operator == Equal {
				either = append(either, s.value(c, c.Value))
			} else {
				either = append(either, s.condition(c))
			}
		}
		all = append(all, " "+strings.Join(either, " or "))
	}
	return strings.Join(all, " and")
}

func (s speaker) conditions(root int) string { return s.clauses(root, false) }

// subject returns the things that the reading is about, with all that it asks of them.
func (s speaker) subject() string {
	parts := []string{grammar.Plural(s.noun(0)) + s.conditions(0)}
	for root, n := range s.Nodes {
		if opening := map[Scope]string{Also: "and also", Without: "except those", Except: "except where there is one"}[n.Scope]; opening != "" {
			parts = append(parts, opening+s.conditions(root))
		}
	}
	return strings.Join(parts, ", ")
}

func (s speaker) whole() string {
	var columns []string
	for _, m := range s.Columns {
		columns = append(columns, s.measure(m))
	}
	text := "the " + graph.List(columns, "and") + " of the " + s.subject()
	switch first := s.Columns[0]; {
	case s.Boolean:
		text = "whether there are " + s.subject()
	case s.Group != nil && len(columns) > 1 && slices.Contains(s.Columns, Measure{Field: *s.Group}) && (s.Order == nil || s.Order.Limit == 0) && first.Function.Aggregates():
		// "For each genre" says that the genre is shown.
		rest := *s.Reading
		rest.Columns = slices.DeleteFunc(slices.Clone(s.Columns), func(m Measure) bool { return m == Measure{Field: *s.Group} })
		return speaker{&rest, s.schema}.whole()
	case first.Property != nil || first.Function == Every:
	case first.Function == Count:
		if text = "the number of " + s.subject(); len(columns) > 1 {
			text += ", with their " + graph.List(columns[1:], "and")
		}
	case first.Function == Plain:
		if text = "the " + s.subject(); len(columns) > 1 {
			text += ", with their " + graph.List(columns[1:], "and")
		}
	}
	if s.Group != nil {
		if having := s.clauses(0, true); *s.Group == (Field{}) && (s.Total() || !slices.ContainsFunc(s.Columns, aggregates) || !s.Columns[0].Function.Aggregates()) {
			text += having
		} else if having != "" || slices.ContainsFunc(s.Columns, aggregates) || s.Order == nil || s.Order.Limit == 0 {
			text += ", for each " + s.field(*s.Group) + having
		} else {
			text += ", by " + s.field(*s.Group)
		}
	}
	if s.Order != nil {
		text += ", " + s.order()
	}
	return text
}

func (s speaker) order() string {
	o, ends := s.Order, []string{"lowest", "highest"}
	if o.Kind() == graph.Date {
		ends = []string{"earliest", "latest"}
	} else if o.Kind() != graph.Number {
		ends = []string{"first", "last"}
	}
	if o.Descending {
		slices.Reverse(ends)
	}
	measure := s.measure(o.Measure)
	if o.Kind() == graph.Entity && o.Node == 0 {
		measure = "name"
	}
	switch o.Limit {
	case 0:
		return fmt.Sprintf("sorted by %s from %s to %s", measure, ends[0], ends[1])
	case 1:
		return fmt.Sprintf("only with the %s %s", ends[0], measure)
	}
	return fmt.Sprintf("only the %d with the %s %s", o.Limit, ends[0], measure)
}
