package compose

import (
	"cmp"
	"context"
	"slices"

	"github.com/sherd/sherd/qa/internal/neural"
)

// A Candidate is a finished reading, with the probability that the networks give it.
type Candidate struct {
	*State
	Probability float64
	// Choices has the option that was taken at each step.
	Choices []int
}

type hypothesis struct {
	Candidate
	memories []neural.State
}

// A Beam bounds a search.
type Beam struct {
	// Width is the number of readings that are grown further.
	Width int
	// Least is the share of the best probability below which a reading is dropped.
	Least float64
}

// Search returns the likeliest readings, best first.
func (s *Scene) Search(ctx context.Context, e *neural.Ensemble, b Beam) (done []Candidate, err error) {
	if len(s.roots) == 0 || len(s.Words) == 0 {
		return nil, nil
	}
	sentence := s.Sentence()
	for _, w := range sentence {
		e.Number(w.Features)
	}
	texts := make([]*neural.Text, len(e.Networks))
	first := &hypothesis{Candidate{State: s.start(), Probability: 1}, make([]neural.State, len(texts))}
	for k, n := range e.Networks {
		texts[k] = n.Read(sentence)
		first.memories[k] = texts[k].Start()
	}
	best := 0.0 // of the finished
	for beam := []*hypothesis{first}; len(beam) > 0; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var moves []move
		for _, w := range weigh(beam, e.Vocabulary, texts) {
			moves = append(moves, w.moves(b.Least)...)
		}
		slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(b.probability, a.probability) })
		beam = nil
		for _, m := range moves[:min(len(moves), b.Width)] {
			if m.probability < b.Least*max(best, moves[0].probability) {
				break
			}
			if next := m.make(texts); next.stage == finished {
				done, best = append(done, next.Candidate), max(best, next.Probability)
			} else {
				beam = append(beam, next)
			}
		}
	}
	slices.SortStableFunc(done, func(a, b Candidate) int { return cmp.Compare(b.Probability, a.Probability) })
	return slices.DeleteFunc(done, func(c Candidate) bool { return c.Probability < b.Least*best }), nil
}

// A weighing is the options of a hypothesis, with what each network makes of them.
type weighing struct {
	from     *hypothesis
	offer    *offer
	shares   [][]float32
	memories []neural.State
}

func weigh(beam []*hypothesis, v *neural.Vocabulary, texts []*neural.Text) (all []*weighing) {
	for _, h := range beam {
		if o := h.offer(); len(o.Options) > 0 {
			v.Number(o.Features)
			all = append(all, &weighing{h, o, make([][]float32, len(texts)), make([]neural.State, len(texts))})
		}
	}
	// One network at a time keeps its weights in the processor's cache.
	for k, text := range texts {
		for _, w := range all {
			w.shares[k], w.memories[k] = text.Weigh(w.from.memories[k], &w.offer.Step)
		}
	}
	return all
}

// A move is an option that a hypothesis may take.
type move struct {
	*weighing
	option      int
	probability float64
}

// moves returns the likely options. Those that differ only in the words that they rest on
// are one move, by the likeliest words.
func (w *weighing) moves(least float64) (moves []move) {
	o := w.offer
	shares := make([]float64, len(o.Options))
	for _, own := range w.shares {
		for i, share := range own {
			shares[i] += float64(share) / float64(len(w.shares))
		}
	}
	for i, c := range o.choices {
		if shares[i] < least/10 {
			continue
		}
		at := slices.IndexFunc(moves, func(m move) bool { return c.field != nil && o.choices[m.option].means(c) })
		if at < 0 {
			at, moves = len(moves), append(moves, move{w, i, 0})
		} else if shares[i] > shares[moves[at].option] {
			moves[at].option = i
		}
		moves[at].probability += w.from.Probability * shares[i]
	}
	return moves
}

// means reports whether two choices of a field make the same reading.
func (c choice) means(other choice) bool {
	return c.place == other.place && c.field == other.field && c.fit == other.fit
}

func (m move) make(texts []*neural.Text) *hypothesis {
	next := &hypothesis{Candidate: Candidate{m.from.take(m.offer.choices[m.option]), m.probability, append(slices.Clip(m.from.Choices), m.option)}}
	for k, text := range texts {
		next.memories = append(next.memories, text.Take(m.memories[k], &m.offer.Step, m.option))
	}
	return next
}
