package compose

import (
	"math"
	"slices"

	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/neural"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/tree"
)

const mostColumns, mostConditions = 7, 6

// An offer is the options of one step, as the network sees them and as what they mean.
type offer struct {
	*State
	neural.Step
	choices []choice
	shared  neural.Span
	mark    int32
}

// span returns the features that were added since it was last called.
func (o *offer) span() neural.Span {
	from := o.mark
	o.mark = int32(len(o.Features))
	return neural.Span{From: from, To: o.mark}
}

// option ends an option, whose own features have just been added.
func (o *offer) option(c choice) {
	o.Options = append(o.Options, neural.Option{Shared: o.shared, Own: o.span(), Anchor: int8(c.anchor())})
	o.choices = append(o.choices, c)
}

// offer returns the options that a state has.
func (s *State) offer() *offer {
	o := &offer{State: s, Step: neural.Step{Used: uint64(s.used)}}
	o.stateFeatures()
	o.Step.State = o.span()
	switch s.stage {
	case ofKind:
		o.kinds()
	case ofField:
		for _, p := range s.places() {
			o.fields(p)
		}
	case ofUntil:
		o.fields(&place{node: s.measure.Node, view: s.nodes[s.measure.Node].view})
	case ofOperator:
		o.operators()
	case ofDirection:
		o.directions()
	}
	return o
}

func (o *offer) kinds() {
	for kind := range End + 1 {
		for function := range tree.Functions {
			if o.allows(kind, function) {
				o.add("kind", int(kind))
				o.add("function", int(function))
				o.add("clause", int(kind), int(function))
				o.option(choice{kind: kind, function: function})
			}
		}
	}
}

// allows reports whether a kind of clause may come next.
func (s *State) allows(kind Kind, f tree.Function) bool {
	r, last := s.Reading, s.clause
	if len(r.Columns) == 0 {
		return kind == Column || kind == Whether && f == tree.Plain
	}
	plain := f == tree.Plain
	switch kind {
	case Whether:
		return false
	case Column:
		return last.kind == Column && len(r.Columns) < mostColumns
	case Sort:
		return last.kind < Sort && f != tree.Every
	case GroupBy:
		return plain && r.Group == nil && r.Aggregates()
	case End:
		return plain && (r.Group != nil || !r.NeedsGroup())
	}
	return last.kind < Sort && len(r.Conditions) < mostConditions && f != tree.Every && s.allowsCondition(kind, f)
}

func (s *State) allowsCondition(kind Kind, f tree.Function) bool {
	r, first := s.Reading, s.Reading.Columns[0]
	if kind.scope() != tree.Main && (f != tree.Plain || slices.ContainsFunc(r.Nodes, func(n tree.Node) bool { return n.Scope == tree.Within })) {
		return false
	}
	switch follows := s.clause.kind.isCondition(); kind {
	case Where:
		return s.root == 0 || !f.Aggregates()
	case Or:
		return follows && f.Aggregates() == s.clause.function.Aggregates() && r.Conditions[len(r.Conditions)-1].Operator != tree.Exists
	case Also:
		return follows
	case Except:
		return first.Function == tree.Plain && first.Property != nil && !first.Property.Unique
	case Within:
		return follows && r.Conditions[len(r.Conditions)-1].Value.Kind == tree.Computed
	}
	return true
}

// takes reports whether the clause's function can be applied to a field.
func (s *State) takes(f *field) bool {
	p := f.property
	switch function := s.clause.function; {
	case function == tree.Every:
		return p == nil && len(f.view.Properties) > 0
	case function == tree.Sum || function == tree.Average:
		return p != nil && p.Kind == graph.Number
	case function.Spans():
		return p != nil && p.Kind == graph.Date && (s.stage == ofField || p != s.measure.Property)
	case function == tree.Minimum || function == tree.Maximum:
		return p != nil
	case s.clause.kind == Sort && function == tree.Plain:
		return p != nil || f.view.Label != ""
	}
	return s.clause.kind != Whether || p == nil
}

// fields offers each field of a place with each way in which the question may speak of it.
func (o *offer) fields(p *place) {
	o.placeFeatures(p)
	ofPlace := slices.Clone(o.Features[o.mark:])
	o.Features = o.Features[:o.mark]
	familiar := p.node >= 0 && len(p.hops) == 0 || top(p.view.matches).score >= fair && len(p.hops) <= p.shortest || o.extent <= 3
	comparing := o.clause.kind.isCondition() && o.clause.function.Spans() == (o.stage == ofUntil)
	for _, f := range p.view.fields {
		known := len(p.hops) == 0 && slices.Contains(o.Reading.Columns, tree.Measure{Function: o.clause.function, Field: tree.Field{Node: p.node, Property: f.property}})
		if !o.takes(f) || known && o.clause.kind == Column {
			continue
		}
		o.Features = append(o.Features, ofPlace...)
		o.fieldFeatures(p, f)
		o.shared = o.span()
		matches := o.matchesAt(p, f)
		c := choice{place: p, field: f, match: &noMatch, guess: -1}
		if comparing {
			o.comparisons(c, matches)
			if o.clause.function != tree.Plain {
				continue
			}
		}
		o.pair(c)
		var matched question.Mask
		for i := range matches {
			c.match, matched = &matches[i], matched|matches[i].words
			o.pair(c)
		}
		if c.match = &noMatch; familiar && !comparing {
			for c.guess = range (o.loose &^ matched &^ o.used).All() {
				o.pair(c)
			}
		}
	}
}

// matchesAt returns the matches of a field. The things that a link leads to, and their key,
// go by the link's name too.
func (s *State) matchesAt(p *place, f *field) []match {
	h := p.last()
	switch {
	case p.role != nil:
		h = p.role
	case h == nil && p.node > 0:
		h = s.nodes[p.node].hop
	case h == nil && p.node == 0 && s.Reading.Role:
		p = &place{role: s.nodes[1].hop}
		h = p.role
	}
	if h == nil {
		return f.matches
	}
	forward, all := h.Inverse == (p.role != nil), slices.Clone(f.matches)
	isKey := f.property != nil && slices.ContainsFunc(h.Copies, func(c schema.Copy) bool { return c.Of == f.property.Predicate })
	// The one number of a node such as a price is what the link's name means.
	isAmount := f.property != nil && f.property.Kind == graph.Number && len(h.Copies) == 0 && len(f.view.Links) <= 2 &&
		!slices.ContainsFunc(f.view.fields[1:], func(other *field) bool { return other != f && other.property.Kind == graph.Number })
	if f.property == nil && !h.echo && (forward || len(all) == 0) || forward && (isKey || isAmount) {
		for _, m := range h.matches {
			all = keep(all, m)
		}
	}
	return strongest(all)
}

// comparisons offers a field with each value that it may be compared with.
func (o *offer) comparisons(c choice, matches []match) {
	fits := c.field.fits
	switch p, function := c.place, o.clause.function; {
	case function == tree.Count || function.Spans():
		// "3 hours" counts nothing, unless hours are things.
		fits = slices.DeleteFunc(o.numbers(), func(f fit) bool {
			return f.amount.UnitMask != 0 && !function.Spans() && f.amount.UnitMask&top(matches).words == 0
		})
	case c.field.property == nil && len(p.hops) > 0:
		fits = o.thingsAt(p.view, p.last().Step)
	case c.field.property == nil:
		fits = o.thingsAt(p.view, o.Reading.Nodes[p.node].Step)
	}
	for i := range fits {
		if c.fit = &fits[i]; (c.fit.words&^o.used != 0 || c.fit.words&o.compared == 0) && (o.clause.function == tree.Plain || c.fit.as.Kind == tree.Number) {
			c.match, _ = o.closest(matches, c.anchor(), c.fit.words)
			o.pair(c)
		}
	}
}

func (o *offer) pair(c choice) {
	o.pairFeatures(c)
	o.option(c)
}

func (o *offer) operators() {
	f, p := o.clause.fit, o.measure.Property
	add := func(c choice, operators ...tree.Operator) {
		for _, c.operator = range operators {
			o.operatorFeatures(c)
			o.option(c)
		}
	}
	if f == nil {
		add(choice{}, tree.Exists)
		if p == nil || slices.ContainsFunc(o.Reading.Conditions, func(c tree.Condition) bool { return c.Value.Kind == tree.Computed }) {
			return
		}
		add(choice{value: tree.Value{Kind: tree.Computed}}, tree.Equal)
		for _, function := range []tree.Function{tree.Average, tree.Minimum, tree.Maximum} {
			if p.Kind == graph.Number || function != tree.Average {
				add(choice{value: tree.Value{Kind: tree.Computed, Function: function}}, tree.Above, tree.Below)
			}
		}
		if p.Kind == graph.Number {
			add(choice{value: tree.Value{Kind: tree.Computed, Function: tree.Average}}, tree.AtLeast, tree.AtMost)
		}
		const mostFlags = 3
		for _, item := range p.Values {
			if len(p.Values) <= mostFlags {
				add(choice{value: tree.Value{Kind: tree.Items, Items: graph.Set{item}}}, tree.Equal)
			}
		}
		return
	}
	c := choice{value: f.as, words: f.words}
	// Text that the field lacks is compared only if the question plainly asks for that.
	if f.as.Kind != tree.Text || p != nil && o.clause.match.score >= fair || o.clause.kind == Or || f.words&o.quoted != 0 && f.words&^o.valued != 0 {
		add(c, tree.Equal, tree.Unequal)
	}
	if f.as.Kind == tree.Number || f.as.Kind == tree.Date && f.as.Text[0] != '-' || f.as.Kind == tree.Text && (f.date != "" || f.amount != nil) {
		add(c, tree.Above, tree.AtLeast, tree.Below, tree.AtMost)
		if c, ok := o.between(f); ok {
			add(c, tree.Between)
		}
	}
	if text := o.textOf(f); text != "" && (p != nil && p.Kind == graph.Text || p == nil && o.measure.Function == tree.Plain && o.nodes[o.measure.Node].view.Label != "") {
		add(choice{value: tree.Value{Kind: tree.Text, Text: text}, words: f.words}, tree.Contains, tree.Lacks, tree.Starts, tree.Ends)
	}
}

// textOf returns the text to look for within values, or "".
func (s *Scene) textOf(f *fit) string {
	text := f.text
	if text == "" && f.quality >= asSimilar {
		text = s.Quote(f.words)
	}
	if slices.Contains([]rune(text), '\\') {
		return ""
	}
	return text
}

// between returns the range from a value to the next one of its kind.
func (s *State) between(low *fit) (c choice, ok bool) {
	const mostApart = 4
	fits := s.clause.field.fits
	if s.measure.Function == tree.Count || s.measure.Function.Spans() {
		fits = s.numbers()
	}
	for _, high := range fits {
		if apart := high.words.First() - low.words.Last(); apart > 0 && apart <= mostApart && high.as.Kind == low.as.Kind {
			c = choice{value: low.as, upper: high.as, words: low.words | high.words}
			// In "from 2 to 3 million" and "from 2 to 3 km" the end speaks for both.
			if a, b := low.amount, high.amount; a != nil && b != nil && b.Number != 0 && low.as.Kind == tree.Number {
				if c.words |= b.UnitMask; a.UnitMask == 0 && b.UnitMask != 0 {
					c.value.Number = graph.Rounded(a.Number * high.as.Number / b.Number)
				}
				if high.unsure {
					return c, false
				}
			}
			if c.value.Number > c.upper.Number || c.value.Text > c.upper.Text {
				c.value, c.upper = c.upper, c.value
			}
			return c, true
		}
	}
	return c, false
}

func (o *offer) directions() {
	const mostRows = 1000
	choices := []choice{{}, {limit: 1}}
	for _, v := range o.values {
		if a := v.amount; a != nil && v.words&o.used == 0 && a.Number > 1 && a.Number < mostRows && a.Number == math.Trunc(a.Number) {
			choices = append(choices, choice{limit: int(a.Number), words: v.words})
		}
	}
	for _, c := range choices {
		for _, c.descending = range []bool{false, true} {
			o.directionFeatures(c)
			o.option(c)
		}
	}
}
