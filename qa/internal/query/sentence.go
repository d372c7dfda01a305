package query

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/grammar"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/schema"
)

// Sentence says in plain English what the chain asks for.
func (n *Node) Sentence(s *schema.Schema) string { return graph.Sentence(speaker{s}.phrase(n, 0)) }

type speaker struct{ *schema.Schema }

func (s speaker) name(step graph.Step) string { return s.Noun(s.Namers(step.Predicate)[0]) }

func (s speaker) things(class facts.Item) string {
	if class == 0 {
		return "things"
	}
	return grammar.Plural(s.Noun(class))
}

// having returns the clause for things that a predicate leads from to something.
func (s speaker) having(step graph.Step, object string) string {
	if name := s.name(step); graph.IsVerbal(name) {
		return fmt.Sprintf("with “%s” %s", name, object)
	}
	return "whose " + s.name(step) + " is " + object
}

// phrase returns a noun phrase for a node's result, which is known to be of a class unless that is 0.
func (s speaker) phrase(n *Node, class facts.Item) string {
	before := func() string { return s.phrase(n.Parent, class) }
	switch n.Kind {
	case Named:
		return s.Spoken(*n.Things)
	case Instances:
		return "the " + s.things(n.Class)
	case Follow:
		return s.follow(n, class)
	case Qualifier:
		if n.Things != nil {
			return fmt.Sprintf("the %s for %s as %s", s.name(n.Step), s.Spoken(*n.Things), before())
		}
		return fmt.Sprintf("the %s for %s", s.name(n.Step), before())
	case OfClass:
		if n.Parent.Kind == Named {
			return before() + ", as one of the " + s.things(n.Class)
		}
		return s.phrase(n.Parent, n.Class)
	case Among:
		return s.Spoken(*n.Things) + " among " + before()
	case Except:
		return before() + ", other than " + s.Spoken(*n.Things)
	case Having:
		if n.Step.Inverse {
			return before() + ", " + s.having(n.Step, s.Spoken(*n.Things))
		}
		return fmt.Sprintf("%s, as the %s of %s", before(), s.name(n.Step), s.Spoken(*n.Things))
	case Extreme:
		return fmt.Sprintf("%s, only with the %s %s", before(), s.end(n.Op), s.measure(n.Op))
	case Compare:
		if n.Counted && n.Sign < 0 && n.Number == 1 && !n.OrEqual && n.Things == nil {
			return before() + " with no " + s.counted(n.Op)
		}
		joint := " and"
		if n.Parent.Kind == Instances {
			joint = ""
		} else if !strings.Contains(before(), " whose ") {
			joint = ", only those"
		}
		return fmt.Sprintf("%s%s whose %s is %s", before(), joint, s.measure(n.Op), s.bound(n.Op))
	case Complement:
		return fmt.Sprintf("the %s, except %s", s.things(n.Class), s.phrase(n.Parent, 0))
	case Count:
		return "the number of " + strings.TrimPrefix(before(), "the ")
	case Sum:
		return fmt.Sprintf("the total %s of %s", s.measure(n.Op), before())
	case Average:
		return fmt.Sprintf("the average %s of %s", s.measure(n.Op), before())
	}
	return "whether the data has " + before()
}

func (s speaker) follow(n *Node, class facts.Item) (text string) {
	from := s.phrase(n.Parent, 0)
	switch name := s.name(n.Step); {
	case n.Step.Inverse:
		text = "the " + s.things(cmp.Or(class, s.Owners[n.Step.Predicate].Class)) + " " + s.having(n.Step, from)
	case graph.IsVerbal(name):
		text = fmt.Sprintf("the “%s” of %s", name, from)
	case class != 0 && s.Noun(class) != name:
		text = fmt.Sprintf("the %s (only %s) of %s", name, s.things(class), from)
	default:
		text = "the " + name + " of " + from
	}
	if n.Year != 0 {
		return fmt.Sprint(text, " in ", n.Year)
	} else if n.Things != nil {
		return text + " with " + s.Spoken(*n.Things)
	}
	return text
}

// counted returns what a measure counts.
func (s speaker) counted(op Op) string {
	switch name := s.name(op.Step); {
	case op.Class != 0:
		return s.things(op.Class)
	case op.Step.Inverse:
		return s.things(s.Owners[op.Step.Predicate].Class) + " (by “" + name + "”)"
	case graph.IsVerbal(name):
		return "things (by “" + name + "”)"
	default:
		return grammar.Plural(name)
	}
}

func (s speaker) measure(op Op) string {
	switch {
	case op.Counted:
		return "number of " + s.counted(op)
	case op.Via.Predicate != 0:
		return s.name(op.Via) + "'s " + s.name(op.Step)
	}
	return s.name(op.Step)
}

func (s speaker) end(op Op) string {
	if !op.Counted && s.Predicates[op.Step.Predicate].Range == graph.Date {
		return [...]string{"earliest", "", "latest"}[op.Sign+1]
	}
	return [...]string{"lowest", "", "highest"}[op.Sign+1]
}

func (s speaker) bound(op Op) string {
	side := [...]string{"less than ", "", "more than "}[op.Sign+1]
	if op.OrEqual {
		side = [...]string{"at most ", "", "at least "}[op.Sign+1]
	} else if !op.Counted && s.Predicates[op.Step.Predicate].Range == graph.Date {
		side = [...]string{"before ", "", "after "}[op.Sign+1]
	}
	if op.Things != nil {
		return side + "that of " + s.Spoken(*op.Things)
	}
	return side + strconv.FormatFloat(op.Number, 'f', -1, 64)
}
