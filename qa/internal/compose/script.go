package compose

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/neural"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/tree"
)

// A Script is a reading as a teacher states it, with no regard to the question's words.
type Script struct {
	Root    schema.Key
	Clauses []Clause
}

// A Clause of a script has the members that its Kind needs.
type Clause struct {
	Kind     Kind
	Function tree.Function
	// Path leads from the root of the scope to the field's node.
	Path             []graph.Step
	Predicate, Until facts.Item
	Operator         tree.Operator
	// Value is a number, a date, a text or the label of a thing. If it is "", the operator
	// compares with what is Computed.
	Value, Upper string
	Computed     tree.Function
	Descending   bool
	Limit        int
}

// ErrUnreachable is the cause of every failure to follow a script.
var ErrUnreachable = errors.New("no option")

// Follow makes the choices that a script needs, and returns them with the state that they lead to.
func (s *Scene) Follow(script Script) (Candidate, error) {
	c := Candidate{State: s.start()}
	for _, clause := range append(slices.Clip(script.Clauses), Clause{Kind: End}) {
		if clause.Kind == Where && clause.Operator == tree.Exists && clause.Predicate == 0 && c.Reading.Role && c.root == 0 &&
			slices.Equal(clause.Path, c.Reading.Path(1)) {
			continue
		}
		for again := true; again; again = c.stage != ofKind && c.stage != finished {
			o, best, option := c.offer(), 0.0, -1
			for i, choice := range o.choices {
				if merit := c.merit(script, clause, choice); merit > best {
					best, option = merit, i
				}
			}
			if option < 0 {
				return c, fmt.Errorf("%w at stage %d of %+v", ErrUnreachable, c.stage, clause)
			}
			c.State, c.Choices = c.take(o.choices[option]), append(c.Choices, option)
		}
	}
	return c, nil
}

// merit is 0 for a choice that is not the clause's, and otherwise the higher the better the words support it.
func (s *State) merit(script Script, want Clause, c choice) float64 {
	switch s.stage {
	case ofKind:
		return float64(flag(c.kind == want.Kind && c.function == want.Function))
	case ofDirection:
		return float64(flag(c.descending == want.Descending && c.limit == want.Limit))
	case ofOperator:
		if want.Value == "" {
			return float64(flag(c.operator == want.Operator && (c.operator == tree.Exists || c.value.Kind == tree.Computed && c.value.Function == want.Computed)))
		}
		return float64(flag(c.operator == want.Operator && (s.is(c.value, want.Value) || s.clause.fit != nil && s.offers(s.clause.fit, want.Value) && c.operator != tree.Between) &&
			(want.Upper == "" || s.is(c.upper, want.Upper))))
	}
	return s.fieldMerit(script, want, c)
}

func (s *State) fieldMerit(script Script, want Clause, c choice) float64 {
	p, predicate := c.place, want.Predicate
	if s.stage == ofUntil {
		predicate = want.Until
	}
	var path []graph.Step
	if p.node >= 0 {
		path = s.Reading.Path(p.node)
	} else if p.view.Key != script.Root {
		return 0
	}
	for _, h := range p.hops {
		path = append(path, h.Step)
	}
	if (tree.Field{Property: c.field.property}).Predicate() != predicate || !slices.Equal(path, want.Path) ||
		c.fit == nil && want.Value != "" && c.field.property == nil ||
		c.fit != nil && (want.Value == "" || !s.offers(c.fit, want.Value) && (want.Upper == "" || !s.offers(c.fit, want.Upper))) {
		return 0
	}
	merit := 1 + s.support(c)
	if p.role != nil {
		leads := func(c Clause) bool { return len(c.Path) > 0 && c.Path[0] == p.role.Step }
		scoped := slices.IndexFunc(append(slices.Clip(script.Clauses), Clause{Kind: Also}), func(c Clause) bool { return c.Kind.scope() != tree.Main })
		if m := top(p.role.matches); !slices.ContainsFunc(script.Clauses[:scoped], leads) || m.score < strong {
			return 0
		} else if m.score > top(p.view.matches).score {
			merit += 0.5
		} else {
			merit -= 0.5
		}
	}
	if h := p.last(); h != nil && h.typed {
		merit += 0.1 * float64(2*flag(top(h.to.matches).words&(s.used|top(h.matches).words) == 0)-1)
	}
	return merit
}

// support says how well the question's words bear a choice of a field out.
func (s *State) support(c choice) float64 {
	support := float64(c.match.score)
	if c.fit != nil {
		support += 2 + float64(c.fit.quality)/100 + float64(c.fit.words.Len())/4 - float64(c.anchor())/20
	} else if c.match.words != 0 {
		if c.match.words&s.used != 0 {
			support *= 0.6
		}
		if class, gap := s.closest(c.place.view.matches, c.anchor(), c.match.words); class.score >= fair {
			support += 0.03 / float64(1+gap)
		}
		support += 0.01*float64(flag(c.anchor() > s.at)) - float64(c.anchor())/1e4
	}
	return support
}

func (s *Scene) offers(f *fit, want string) bool {
	return s.is(f.as, want) || f.amount != nil && f.as.Kind == tree.Number && s.is(tree.Value{Kind: tree.Number, Number: f.amount.Number}, want) ||
		s.textOf(f) != "" && strings.EqualFold(s.textOf(f), want)
}

// is reports whether a value is the one that a script states.
func (s *Scene) is(v tree.Value, want string) bool {
	number, err := strconv.ParseFloat(want, 64)
	switch v.Kind {
	case tree.Number:
		return err == nil && number == v.Number
	case tree.Items:
		return slices.ContainsFunc(v.Items, func(item facts.Item) bool {
			value := s.schema.ValueOf(item)
			return words.Key(s.schema.Index.Label(item)) == words.Key(want) || err == nil && value.Kind == graph.Number && value.Size == number
		})
	case tree.Date:
		return strings.HasPrefix(strings.Replace(want, " ", "T", 1), v.Text)
	}
	return v.Kind == tree.Text && strings.EqualFold(v.Text, want)
}

// Position returns the word at which the question seems to speak of a field or, if
// one is given, of a value. It is -1 if there is none.
func (s *Scene) Position(key schema.Key, predicate facts.Item, value string) int {
	if value != "" {
		return slices.IndexFunc(s.own, func(t *term) bool {
			return strings.HasPrefix(words.Key(value)+" ", strings.ReplaceAll(t.text, ",", "")+" ")
		})
	}
	for _, f := range s.view(key).fields {
		if m := top(f.matches); (tree.Field{Property: f.property}).Predicate() == predicate && m.score >= fair {
			return m.anchor()
		}
	}
	return -1
}

// Example returns the choices of a candidate as the network learns them. Where no words clearly
// stand for a field, any are right.
func (s *Scene) Example(choices []int) *neural.Example {
	e, state := &neural.Example{Words: s.Sentence()}, s.start()
	for _, option := range choices {
		o := state.offer()
		taken, right := o.choices[option], []int{option}
		for i, c := range o.choices {
			if i != option && c.field != nil && c.means(taken) && (taken.match.score < strong || taken.match.words&state.used != 0 || state.support(c) > state.support(taken)-0.05) {
				right = append(right, i)
			}
		}
		step := o.Step
		step.Features = slices.Clone(step.Features)
		e.Steps, e.Right, state = append(e.Steps, &step), append(e.Right, right), state.take(taken)
	}
	return e
}

// Roots returns the shapes that a reading may be about.
func (s *Scene) Roots() (keys []schema.Key) {
	for _, p := range s.start().places() {
		if !slices.Contains(keys, p.view.Key) {
			keys = append(keys, p.view.Key)
		}
	}
	return keys
}
