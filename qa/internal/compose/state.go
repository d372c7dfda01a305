package compose

import (
	"slices"

	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/tree"
)

// A Kind is a sort of clause. Clauses come in this order, but that conditions mix.
type Kind uint8

// The kinds of clause. Those from Where to Within are conditions, and the last four of
// those begin a [tree.Scope].
const (
	Whether Kind = iota // the first column of a question of yes or no
	Column
	Where
	Or
	Also
	Without
	Except
	Within
	Sort
	GroupBy
	End
)

func (k Kind) isCondition() bool { return k >= Where && k <= Within }

func (k Kind) scope() tree.Scope {
	if k < Also || k > Within {
		return tree.Main
	}
	return tree.Scope(k-Also) + tree.Also
}

// A stage is the part of a clause that is chosen next.
type stage uint8

const (
	ofKind stage = iota
	ofField
	ofUntil
	ofOperator
	ofDirection
	finished
)

// A choice is an option of a step. The stage says which members count.
type choice struct {
	kind     Kind
	function tree.Function

	place *place
	field *field
	match *match
	fit   *fit
	// guess is the word that stands for the field though it is like none of its names, or -1.
	guess int

	operator     tree.Operator
	value, upper tree.Value
	descending   bool
	limit        int
	// words are further ones that it accounts for.
	words question.Mask
}

// A node is what a state knows of a node of its reading.
type node struct {
	view *view
	hop  *hop // from its parent
}

// A State is a reading that is being made. It never changes.
type State struct {
	*Scene
	Reading *tree.Reading
	// Acts has what the reading does.
	Acts lore.Acts

	nodes []node
	stage stage
	// clause has the choices of the latest clause, and measure what they have come to.
	clause  choice
	measure tree.Measure
	root    int // of the scope that conditions go to
	// used has the words that stand for fields and values, and repeated those that speak of them again.
	used, repeated question.Mask
	// compared has those among them that are values.
	compared question.Mask
	// unconverted has the units that could not be converted.
	unconverted question.Mask
	at          int // the latest anchor
	Guesswork
}

func (s *Scene) start() *State {
	return &State{Scene: s, Reading: &tree.Reading{}, at: -1, Guesswork: Guesswork{Weakest: 1}}
}

// take returns the state after a choice.
func (s *State) take(c choice) *State {
	n := *s
	n.Reading = s.Reading.Clone()
	n.used, n.compared = n.used|c.words, n.compared|c.words
	switch s.stage {
	case ofKind:
		n.begin(c)
	case ofField:
		n.clause.place, n.clause.field, n.clause.match, n.clause.fit, n.clause.guess = c.place, c.field, c.match, c.fit, c.guess
		n.measure = tree.Measure{Function: s.clause.function, Field: n.reach(c)}
		if n.stage = ofUntil; !s.clause.function.Spans() {
			n.measured()
		}
	case ofUntil:
		n.measure.Until = n.reach(c)
		if c.fit != nil {
			n.clause.fit = c.fit
		}
		n.measured()
	case ofOperator:
		n.stage = ofKind
		m := s.measure
		if f := s.clause.fit; f != nil && f.label != nil && c.value.Kind == tree.Items {
			m.Property, c.value.Items = f.label, f.literals
		} else if slices.ContainsFunc(c.value.Items, s.isBlank) {
			c.value = tree.Value{Kind: tree.Text, Text: s.schema.Index.Label(c.value.Items[0]), IsLabel: true}
		}
		n.Reading.Conditions = append(n.Reading.Conditions, tree.Condition{Measure: m, Operator: c.operator, Value: c.value, Upper: c.upper, Or: s.clause.kind == Or})
		n.Acts |= operatorActs[c.operator]
		if c.value.Kind == tree.Computed {
			n.Acts |= functionActs[c.value.Function] | lore.Same*lore.Acts(flag(c.value.Function == tree.Plain))
		}
	case ofDirection:
		n.stage, n.Reading.Order = ofKind, &tree.Order{Measure: s.measure, Descending: c.descending, Limit: c.limit}
		n.Acts |= [2][3]lore.Acts{{lore.SortUp, lore.Least, lore.Least | lore.Top}, {lore.SortDown, lore.Most, lore.Most | lore.Top}}[flag(c.descending)][min(c.limit, 2)]
	}
	return &n
}

var (
	kindActs = [End + 1]lore.Acts{Whether: lore.Whether, Or: lore.Either, Also: lore.Both, Without: lore.Negate, Except: lore.Negate, GroupBy: lore.Group}

	functionActs = [tree.Functions]lore.Acts{
		tree.Count: lore.Count, tree.Sum: lore.Sum, tree.Average: lore.Average, tree.Minimum: lore.Least, tree.Maximum: lore.Most,
		tree.Years: lore.Span, tree.Days: lore.Span, tree.Every: lore.Every,
	}
	operatorActs = [tree.Operators]lore.Acts{
		tree.Unequal: lore.Negate, tree.Above: lore.More, tree.AtLeast: lore.More, tree.Below: lore.Less, tree.AtMost: lore.Less,
		tree.Between: lore.Between, tree.Contains: lore.Contain, tree.Lacks: lore.Contain | lore.Negate, tree.Starts: lore.Contain, tree.Ends: lore.Contain,
	}
)

// begin starts a clause, and the scope that it may open.
func (s *State) begin(c choice) {
	r := s.Reading
	s.stage, s.clause, s.Acts = ofField, c, s.Acts|kindActs[c.kind]|functionActs[c.function]
	switch scope := c.kind.scope(); {
	case c.kind == End:
		s.stage = finished
	case c.kind == Whether:
		r.Boolean = true
	case c.kind >= Sort:
		s.root = 0
	case scope != tree.Main:
		like := 0
		if scope == tree.Within {
			like = r.Conditions[len(r.Conditions)-1].Node
		}
		s.root = len(r.Nodes)
		s.add(tree.Node{Shape: r.Nodes[like].Shape, Parent: -1, Scope: scope, Typed: true}, node{view: s.nodes[like].view})
	}
}

func (s *State) add(n tree.Node, own node) int {
	// In "hardware products" both words speak of the same things.
	for _, v := range s.named {
		if class := own.view.Class; class != 0 && v != own.view && top(own.view.matches).score >= strong && s.schema.Ancestors(class).Has(v.Class) {
			s.repeated |= s.claims(v.matches)
		}
	}
	s.Reading.Nodes, s.nodes = append(s.Reading.Nodes, n), append(slices.Clip(s.nodes), own)
	return len(s.nodes) - 1
}

// reach adds the nodes on the way to a field, and accounts for the words that stand for them.
func (s *State) reach(c choice) tree.Field {
	at, p := c.place.node, c.place
	s.suspect(c)
	if at < 0 {
		at = s.add(tree.Node{Shape: p.view.Shape, Parent: -1, Typed: p.role == nil}, node{view: p.view})
		if back := p.role; back != nil {
			s.Reading.Role = true
			s.add(tree.Node{Shape: back.to.Shape, Step: back.Step, Typed: top(back.to.matches).score >= strong}, node{back.to, back})
			s.mention(back.matches)
			s.mention(back.to.matches)
		}
	}
	for _, h := range p.hops {
		at = s.add(tree.Node{Shape: h.to.Shape, Parent: at, Step: h.Step, Typed: h.typed, Keyed: len(s.schema.Aliases[h.Predicate]) > 0}, node{h.to, h})
		if s.mention(h.to.matches); !h.echo {
			s.mention(h.matches)
		}
		s.repeated |= s.claims(h.matches)
	}
	anchor := c.anchor()
	if m := c.match; s.names(m) {
		s.used, s.repeated = s.used|m.words&s.claim(m), s.repeated|s.claim(m)
		if c.fit == nil || c.fit.quality < asInitial {
			s.Weakest = min(s.Weakest, m.score)
		}
	} else if c.fit == nil || c.fit.quality < asInitial {
		s.Weak++
	}
	if len(p.hops) == 0 && p.node < 0 {
		s.mention(p.view.matches)
	}
	// A thing is shown, and searched, by its name.
	if c.field.property == nil && s.clause.function != tree.Count {
		s.repeated |= s.claims(s.addMatches(nil, schema.Name{Words: []string{"name"}}, nil)) | s.claims(s.addMatches(nil, schema.Name{Words: []string{"title"}}, nil))
	}
	if s.repeated |= s.claims(c.field.matches); c.fit != nil {
		if s.used, s.compared = s.used|c.fit.words, s.compared|c.fit.words; c.fit.amount != nil && c.fit.quality == asNumber {
			if s.used |= c.fit.amount.UnitMask; c.fit.unsure && c.fit.amount.UnitMask&c.match.words == 0 {
				s.unconverted |= c.fit.amount.UnitMask
			}
		}
	}
	if anchor >= 0 {
		s.at = anchor
	}
	return tree.Field{Node: at, Property: c.field.property}
}

// mention accounts for the words that name a class or a link of the reading.
func (s *State) mention(matches []match) {
	s.repeated |= s.claims(matches)
	for _, m := range matches {
		if m.score >= fair*0.75 && m.words&s.used == 0 && m.score >= s.best(m.anchor())-0.25 {
			if s.repeated |= s.claim(&m); m.score >= s.best(m.anchor()) {
				s.used |= m.words & s.claim(&m)
			}
			return
		}
	}
}

func (c choice) anchor() int {
	switch {
	case c.fit != nil:
		return c.fit.words.Last()
	case c.match != nil && c.match.words != 0:
		return c.match.anchor()
	case c.field != nil:
		return c.guess
	}
	return c.words.Last()
}

// measured goes on once the measure of a clause is known.
func (s *State) measured() {
	switch r := s.Reading; {
	case s.clause.kind <= Column:
		at := s.at
		if m := top(s.clause.field.matches); s.clause.anchor() < 0 && m.score >= strong {
			at = m.anchor()
		}
		if len(r.Columns) > 0 {
			s.Acts |= lore.Several
		}
		s.stage, r.Columns, r.Places = ofKind, append(r.Columns, s.measure), append(slices.Clip(r.Places), at)
	case s.clause.kind == GroupBy:
		s.stage, r.Group = ofKind, new(s.measure.Field)
	case s.clause.kind == Sort:
		s.stage = ofDirection
	default:
		s.stage = ofOperator
	}
}

// Accounted returns the words that stand for the reading's classes, links, fields and values.
func (s *State) Accounted() question.Mask { return s.used | s.repeated }

// Understood returns those among them that match some name well, and are not names themselves.
func (s *State) Understood() question.Mask { return s.Accounted() & (s.linked | s.coded) &^ s.Names }

// Meaningful returns the words that plainly name something of the graph, or are one of its values.
func (s *Scene) Meaningful() question.Mask { return s.firm | s.literal | s.coded }

// Unconverted returns the units of numbers that were compared as they stand.
func (s *State) Unconverted() question.Mask { return s.unconverted }

// Unnamed returns the number of links that no word stands for.
func (s *State) Unnamed() (links int) {
	for _, n := range s.nodes {
		links += flag(n.hop != nil && (n.hop.echo || top(n.hop.matches).score < fair))
	}
	return links
}

// WordsFor returns the words that stand for a node and for the link to it.
func (s *State) WordsFor(node int) (ofNode, ofLink string) {
	quote := func(matches []match) string {
		if m := top(matches); m.score >= fair {
			return s.Quote(m.words)
		}
		return ""
	}
	if h := s.nodes[node].hop; h != nil && !h.echo {
		ofLink = quote(h.matches)
	}
	return quote(s.nodes[node].view.matches), ofLink
}
