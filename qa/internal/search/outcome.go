package search

import (
	"math"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/question"
)

// outcome counts the features of what a move has found.
func (s *Search) outcome(t *linear.Tally, r *Reading) {
	if len(r.Node.Set) == 0 && r.Op.Kind != query.Count && s.Wh != "whether" {
		t.Add(fEmpty, kinds[r.Op.Kind], none, 1)
		t.Add(fEmpty, aPredicate, none, one(r.Relation != nil && r.Relation.Strength == 1 && !s.classWords.Has(r.Word)))
	}
	if set := r.Node.Set; r.Op.Kind == query.Follow && r.Word < 0 && len(set) > 0 {
		// Of the relations that may be implied, the plainest joins many instances of a
		// class, or else leads to something specific.
		if r.Class != nil {
			t.Add(fYield, none, none, min(1, math.Log(float64(len(set)))/3))
		}
		t.Add(fVague, none, none, math.Log1p(float64(s.walker.Index.Occurrences(set[0])))/10)
	}
	if r.Op.Kind == query.Extreme {
		t.Add(fTies, none, none, math.Log(float64(len(r.Node.Set))))
	}
	if r.Op.Kind == query.Complement {
		t.Add(fIdle, kinds[r.Op.Kind], none, one(len(r.Before.Node.Set) > 0 && !s.walker.IsA(r.Before.Node.Set[0], r.Op.Class)))
	}
	if r.excepted {
		t.Add(fExcept, none, none, 1)
		t.Add(fExcept, aCue, none, one(s.With(question.Sameness) != 0))
	}
	if r.Op.Kind == query.Having || r.Op.Kind == query.Compare || r.Op.Kind == query.Extreme && len(r.Node.Set) > 1 {
		t.Add(fIdle, kinds[r.Op.Kind], none, one(len(r.Node.Set) == len(r.Before.Node.Set) && s.Wh != "whether"))
	}
}

// whole counts the features of a reading as the answer to the question.
func (s *Search) whole(t *linear.Tally, r *Reading) {
	wh, answer := linear.S(s.Wh), s.answerKind(r)
	t.Add(fWhKind, wh, linear.S(answer), 1)
	t.Add(fLastMove, kinds[r.Op.Kind], none, 1)
	last, focus := s.symbol(r.last), s.lemma(s.Focus)
	t.Add(fWhStep, wh, last, 1)
	t.Add(fFocusStep, focus, last, 1)
	s.bag(t, r, fAnyWordLast, last, 0.3)
	if s.Focus >= 0 {
		total := r.Op.Kind == query.Sum || r.Op.Kind == query.Average
		reached := r.vertex.Has(s.Focus) || total && r.Words().Has(s.Focus)
		guessed := reached && r.guessed == s.Focus
		t.Add(fFocus, linear.S("answer"), none, one(reached && !guessed))
		t.Add(fFocus, linear.S("guessed"), none, one(guessed))
		t.Add(fFocus, linear.S("passed"), none, one(!reached && r.Used.Has(s.Focus)))
	}
	t.Add(fEndsImplied, none, none, one(r.hops > 1 && r.vertex == 0))
	set := r.Node.Set
	// A "no" that rests on an implied relation may only mean that another was meant.
	t.Add(fImpliedNo, none, none, one(r.Node.Kind == query.Exists && len(set) == 0 && (r.implicit > 0 || r.Op.Kind == query.Having && r.Word < 0)))
	if r.Node.Kind == query.Count {
		t.Add(fCounts, none, none, one(len(set) > 0 && s.walker.Value(set[0]).Kind == graph.Number))
		t.Add(fCounts, aClass, none, one(r.vertex != 0 && r.Before.Class == nil && r.Before.Relation == nil && r.Before.Op.Kind == query.Follow))
	}
	if r.Node.Ended() || len(set) == 0 {
		return
	}
	t.Add(fSize, counts[min(len(counts)-1, int(math.Log2(float64(len(set))+0.5)+1)/2+min(1, len(set)-1))], none, 1)
	t.Add(fWhType, wh, s.typeOf(r.Node), 1)
	t.Add(fFocusType, focus, s.typeOf(r.Node), 1)
	t.Add(fTopicAnswers, none, none, one(r.topic != nil && len(set) == 1 && r.topic.Things.Has(set[0])))
	if len(s.Expected) > 0 {
		t.Add(fExpected, wh, none, one(s.isAny(set[0], s.Expected)))
	}
}

func (s *Search) isAny(item facts.Item, classes []facts.Item) bool {
	for _, class := range classes {
		if s.walker.IsA(item, class) {
			return true
		}
	}
	return false
}

func (s *Search) answerKind(r *Reading) string {
	p := s.walker.Predicates[r.last.Predicate]
	switch {
	case r.Node.Ended():
		return r.Node.Kind.String()
	case r.hops == 0 || r.last.Inverse || r.Op.Kind == query.Complement:
		return graph.Entity.String()
	case p.Years:
		return graph.Date.String()
	}
	return p.Range.String()
}
