package compose

import (
	"slices"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/tree"
)

// Guesswork is what a reading has in it that the question's words do not bear out.
type Guesswork struct {
	// Weak counts the fields that no word, or only a guess, stands for. Weakest is the least
	// score of the words for any other.
	Weak    int
	Weakest float32
	// Slack is by how much its words match other names better than those of its fields.
	Slack float32
	// Assumed has the properties that it asks for, sorts, compares or adds up though no word names
	// them, with 0 for things. CountsUnnamed is set if it sorts or compares by a count of such.
	Assumed       []facts.Item
	CountsUnnamed bool
	// Guessed has the links that no word names, where others would have done as well.
	Guessed []facts.Item
	// Borrowed has the properties that it takes from other things, though no word names those or the link
	// to them: the population of a mountain's state, for that of the mountain. Foreign keys do not count.
	Borrowed []facts.Item
	// Unsaid has the names that it links in one of several ways, of which the question names none.
	Unsaid question.Mask
}

// names reports whether a match is more than a guess.
func (s *Scene) names(m *match) bool {
	return (m.score >= distant.weight() || m.best >= part) && s.claim(m) != 0
}

// suspect notes what a choice of a field assumes with no word to go by.
func (s *State) suspect(c choice) {
	s.suspectLinks(c)
	p, kind, function := c.field.property, s.clause.kind, s.clause.function
	named := s.names(c.match) && (c.match.words&^s.used != 0 || len(c.place.hops) == 0)
	if named {
		s.Slack += max(0, s.best(c.match.anchor())-c.match.score)
	}
	asked := kind == Column && len(s.Reading.Columns) == 0 && p != nil && !p.IsLabel && !p.InLabel
	switch {
	case c.fit != nil && c.fit.quality >= asInitial:
		if h := c.place.last(); h != nil && p == nil && !s.isNamed(h) && len(s.otherWays(c)) > 0 {
			s.Unsaid |= c.fit.words
		}
	case named || function.Spans() || kind == GroupBy:
	case function == tree.Count:
		s.CountsUnnamed = s.CountsUnnamed || kind > Column
	case asked || kind > Column && !c.fit.isTime() || function != tree.Plain:
		s.Assumed = append(slices.Clip(s.Assumed), tree.Field{Property: p}.Predicate())
	}
}

// isTime reports whether there is a fit, and it is a date or a year. That says what it is compared with.
func (f *fit) isTime() bool {
	return f != nil && (f.quality == asYear || f.quality == asDate || f.quality == asNumber && f.amount.IsYear())
}

func (s *State) suspectLinks(c choice) {
	// One word does not name both a property and the way to it.
	own := func(matches []match) bool { return c.field.property == nil || top(matches).words&^c.match.words != 0 }
	for i, h := range c.place.hops {
		last := i == len(c.place.hops)-1
		byName := last && c.field.property == nil && c.fit != nil && c.fit.quality >= asMember
		toClass := last && s.unspent(h.to.matches).score >= fair && own(h.to.matches)
		switch p := c.field.property; {
		case s.isNamed(h) && own(h.matches), byName:
		case len(h.rivals) > 0 && !h.echo || s.before(c.place, i).Busy() && !toClass:
			s.Guessed = append(slices.Clip(s.Guessed), h.Predicate)
		case last && !toClass && p != nil && p.Kind != graph.Text && h.to.Label != "" && (h.echo || top(h.matches).score < fair) && len(s.schema.Aliases[h.Predicate]) == 0:
			s.Borrowed = append(slices.Clip(s.Borrowed), p.Predicate)
		}
	}
}

// before returns the view that one of a place's hops starts from.
func (s *State) before(p *place, hop int) *view {
	if hop == 0 {
		return s.nodes[p.node].view
	}
	return p.hops[hop-1].to
}

// isNamed reports whether some words name a hop, and no other link of the reading.
func (s *State) isNamed(h *hop) bool {
	return s.unspent(h.matches).score >= fair ||
		top(h.matches).score >= fair && slices.ContainsFunc(s.nodes, func(n node) bool { return n.hop != nil && n.hop.Step == h.Step })
}

// otherWays returns the other hops by which the thing that a choice names could be reached from the same node.
func (s *State) otherWays(c choice) (others []*hop) {
	for _, h := range s.hopsOf(s.before(c.place, len(c.place.hops)-1)) {
		if h.Step != c.place.last().Step && !h.typed && c.fit.as.Kind == tree.Items && s.arrivals(h.Step, c.fit.as.Items[0]) > 0 {
			others = append(others, h)
		}
	}
	return others
}

// Stray returns the modifiers that went with a name only because their vectors lie near one of its words,
// as "silent" does near "film". They say something that the name does not.
func (s *State) Stray() (stray question.Mask) {
	for i := range (s.Accounted() &^ s.compared &^ s.Cues).All() {
		related := false
		for _, likes := range s.liked {
			related = related || likes[i].likeness > veryNear
		}
		if w := s.Words[i]; !related && s.Content.Has(i) && w.Head > i && (w.Relation == "amod" || w.Relation == "compound") && s.firm.Has(w.Head) && !s.firm.Has(i) {
			stray |= question.Bit(i)
		}
	}
	return stray
}
