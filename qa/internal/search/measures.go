package search

import (
	"slices"

	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/question"
)

// proposeMeasures offers superlatives, comparisons, sums and averages.
func (s *Search) proposeMeasures(r *Reading) {
	const mostExtremes = 3
	several := len(r.Node.Set) > 1
	for cue := range (s.Cues &^ r.Used).All() {
		w := s.Words[cue]
		m := Move{Op: query.Op{Sign: w.Sign}, Word: -1, Cues: question.Bit(cue)}
		switch {
		case w.Cue == question.Superlative && r.Op.Kind != query.Named && r.Op.Kind != query.Extreme && r.extremes < mostExtremes:
			m.Op.Kind = query.Extreme
			s.offerMeasured(r, m)
		case w.Cue == question.Negation && several:
			m.Op = query.Op{Kind: query.Compare, Sign: -1, Number: 1}
			s.offerMeasured(r, m)
		case w.Cue == question.Summing && several:
			m.Op = query.Op{Kind: query.Sum}
			s.offerMeasured(r, m)
		case w.Cue == question.Averaging && several:
			m.Op = query.Op{Kind: query.Average}
			s.offerMeasured(r, m)
		case w.Cue == question.Comparative && (r.Op.Kind != query.Named || s.Wh == "whether"):
			m.Op.Kind, m.Op.OrEqual = query.Compare, slices.Contains([]string{"least", "most", "since"}, w.Text)
			s.offerComparisons(r, m, cue)
		}
	}
}

// offerComparisons compares with the next number, or with a thing named later.
func (s *Search) offerComparisons(r *Reading, m Move, cue int) {
	later := ^question.Range(0, cue) &^ r.Used
	if numerals := s.With(question.Numeral) & later; numerals != 0 {
		bounded := m
		bounded.Op.Number, bounded.Cues = s.Words[numerals.First()].Number, m.Cues|question.Bit(numerals.First())
		s.offerMeasured(r, bounded)
	}
	for _, mention := range s.others(r) {
		if mention.Mask&later != 0 && !mention.Value {
			m.Mention, m.Op.Things = mention, mention.Things
			s.offerMeasured(r, m)
		}
	}
}

// offerMeasured offers a move with each measure that the set has: a value of its
// own, a value one step away, or a count of neighbours.
func (s *Search) offerMeasured(r *Reading, m Move) {
	cue := s.Words[m.Cues.First()]
	total := m.Op.Kind == query.Sum || m.Op.Kind == query.Average
	lacks := cue.Cue == question.Negation // "has no" is a count below one
	counts := !total && m.Mention == nil && (lacks || cue.Quantity() ||
		m.Cues.First()+1 < len(s.Words) && s.Words[m.Cues.First()+1].Text == "number")
	offer := func(m Move) {
		p := s.walker.Predicates[m.Op.Step.Predicate]
		if lacks || m.Op.Step.Inverse || p.Range != graph.Number && (p.Range != graph.Date || total) ||
			m.Op.Things != nil && !measurable(s.walker, m.Op) {
			return
		}
		if m.Op.Kind == query.Compare && m.Op.Things == nil {
			a := s.Words[m.Cues.Last()].Amount
			m.Op.Number, _ = p.Amount(a.Number, a.Unit, a.Scaled)
		}
		// The older, the earlier the date.
		if m.Op.Sign != 0 && (cue.Lemma == "old" || cue.Lemma == "young") && (p.Range == graph.Date || p.Years) {
			m.Op.Sign = -m.Op.Sign
		}
		s.moves = append(s.moves, s.aligned(r, m, 2)...)
	}
	for _, exit := range s.exitsOf(r.Node) {
		m.Op.Step, m.share = exit.Step, exit.Share
		offer(m)
		if p := s.walker.Predicates[exit.Predicate]; !exit.Inverse && p.Range != graph.Entity && !lacks || p.Typing {
			continue
		}
		if counts {
			s.offerCounted(r, m, lacks)
		}
		if far := m; !exit.Inverse && !lacks {
			for _, next := range s.walker.Exits(s.walker.Follow(r.Node.Set.Sample(4), exit.Step).Sample(4)) {
				far.Op.Via, far.Op.Step = exit.Step, next.Step
				offer(far)
				s.offerVia(r, far)
			}
		}
	}
}

// offerCounted offers a move whose measure is the number of things that its step leads to.
func (s *Search) offerCounted(r *Reading, m Move, lacks bool) {
	m.Op.Counted = true
	for _, choice := range s.aligned(r, m, 1) {
		// What "more than 5" counts is named after it.
		if m.Op.Kind != query.Compare || lacks || choice.Word > m.Cues.First() {
			s.moves = append(s.moves, choice)
		}
		s.offerWithClasses(r, choice.Move, ^question.Range(0, m.Cues.First()))
	}
}

// offerVia offers a measure of two steps whose words name the first: the price
// that has an amount.
func (s *Search) offerVia(r *Reading, m Move) {
	if m.Op.Step.Inverse || s.walker.Predicates[m.Op.Step.Predicate].Range != graph.Number || m.Op.Things != nil && !measurable(s.walker, m.Op) {
		return
	}
	matches := s.Relations[m.Op.Via.Predicate]
	for i := range matches {
		if match := &matches[i]; match.Mask&(r.Used|m.Words()&^m.Cues) == 0 && len(match.Path) == 1 {
			m.Word, m.Relation = match.Head, match
			s.offer(r, m)
		}
	}
}

func measurable(w *graph.Walker, op query.Op) (has bool) {
	op.Measure(w, (*op.Things)[0], func(float64) { has = true })
	return has
}
