package search

import (
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/question"
)

// learned is the weight from which a word counts as known to stand for a step.
const learned = 0.3

// knows reports whether a move's words are known to stand for its predicate.
func (s *Search) knows(m *Move) bool {
	if m.Word < 0 || m.Relation != nil {
		return m.Relation != nil
	}
	return s.Words[m.Word].Cue == question.Sameness || s.weights.Of(fWordStep, s.lemmas[m.Word], s.symbol(m.Op.Step)) >= learned
}

// Ignored returns the words that a reading leaves out, or has only guessed at.
func (s *Search) Ignored(r *Reading) question.Mask {
	ignored := s.Content &^ r.Used &^ s.With(question.Sameness)
	if s.Wh == "how many" {
		ignored &^= s.With(question.Counting)
	}
	for _, step := range r.Chain() {
		if !s.knows(&step.Move) {
			ignored |= step.Phrase()
		}
	}
	return ignored
}

// Sound reports whether a reading rests on enough of the question to be given as
// its answer. It may leave out no negation, and no name unless it has another. If
// it ignores any word, it must understand one beside its start.
func (s *Search) Sound(r *Reading) bool {
	ignored := s.Ignored(r)
	if ignored&s.With(question.Negation) != 0 || ignored&s.Capitals != 0 && r.Used&s.Names == 0 {
		return false
	}
	for _, step := range r.Chain()[1:] {
		m := &step.Move
		if m.Class != nil || m.Cues != 0 || m.Op.Kind == query.Among || s.knows(m) || m.Op.Kind == query.Follow && s.suggests(step) {
			return true
		}
	}
	return ignored == 0
}

// suggests reports whether training has tied the question's words to a hop.
func (s *Search) suggests(r *Reading) bool {
	step := s.symbol(r.Op.Step)
	sum := s.weights.Of(fFocusStep, s.lemma(s.Focus), step)
	for i := range (s.Content &^ s.Names).All() {
		sum += s.weights.Of(fAnyWordLast, s.lemmas[i], step) + s.weights.Of(fAnyWordStep, s.lemmas[i], step)
	}
	return sum >= learned/2
}

// Taught returns the words that training has tied to the hops of a reading, or to being left out.
func (s *Search) Taught(r *Reading) (taught question.Mask) {
	for i := range (s.Content &^ s.Names &^ s.Cues).All() {
		sum := -s.weights.Of(fUsesWord, s.lemmas[i], none)
		for _, step := range r.Chain() {
			symbol := s.symbol(step.Op.Step)
			sum += s.weights.Of(fAnyWordStep, s.lemmas[i], symbol) + s.weights.Of(fAnyWordLast, s.lemmas[i], symbol)
		}
		if sum >= learned {
			taught |= question.Bit(i)
		}
	}
	return taught
}
