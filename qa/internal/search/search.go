// Package search finds the best readings of a question, by growing them in the
// data. A reading starts at something that the question names, and each move adds
// an operation and uses up the words that stand for it. A linear model scores the
// moves, and a beam keeps the best that match. No reading is chosen before the
// data has had its say.
package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/question"
)

// Options bounds a search.
type Options struct {
	// Beam is the number of readings of each length that are grown further.
	Beam int
	// Margin is how far behind the best a reading may be and still be of interest.
	Margin float64
	// Lag is how far it may be behind the best of its own length.
	Lag float64
}

const (
	mostMoves  = 7
	mostHops   = 4
	manyThings = 1000
	// triesPerPlace bounds the moves that are evaluated to fill the beam.
	triesPerPlace = 10
	// mostScorings bounds the moves that are thought of for one question.
	mostScorings = 100_000
	// gainPerWord is about the most that using one more word adds to a score.
	gainPerWord = 3
	// finishGain is about the most that the features of a whole reading add.
	finishGain = 3
)

// A Reading is a chain of moves.
type Reading struct {
	Move
	Before *Reading
	Node   *query.Node
	// Used has the words that the moves stand for.
	Used question.Mask
	// Score is that of the reading as a whole; sum is that of its moves alone.
	Score, sum float64

	topic          *question.Mention
	at             int           // the word for the vertex that the reading has reached
	last           graph.Step    // of the latest hop
	vertex         question.Mask // the words of the latest hop or start, and of its class
	hops, implicit int
	guessed        int // the word of the latest hop, if the dictionary does not give it that
	extremes       int
	excepted       bool // the topic was dropped from the result of the move
}

// A Search holds the state of the search for one question.
type Search struct {
	*question.Question
	walker  *graph.Walker
	weights *linear.Weights

	classWords question.Mask
	asked      graph.Step
	lemmas     []linear.Symbol
	symbols    map[graph.Step]linear.Symbol
	exits      map[*query.Node][]graph.Exit
	types      map[*query.Node]facts.Item
	bags       map[bagKey]float64
	arcs       map[[2]int]arc
	root       query.Node
	moves      []scored
	scorings   int
}

type scored struct {
	Move
	from  *Reading
	score float64
}

// New prepares a search. Use it within [facts.Index.Read].
func New(q *question.Question, w *graph.Walker, weights *linear.Weights) *Search {
	s := &Search{Question: q, walker: w, weights: weights, symbols: map[graph.Step]linear.Symbol{}, arcs: map[[2]int]arc{},
		exits: map[*query.Node][]graph.Exit{}, types: map[*query.Node]facts.Item{}, bags: map[bagKey]float64{}}
	for _, word := range q.Words {
		s.lemmas = append(s.lemmas, linear.S(word.Lemma))
	}
	for _, class := range q.Classes {
		if class.Strength == 1 {
			s.classWords |= class.Mask
		}
	}
	s.asked = s.askedFor()
	return s
}

// Run returns the complete readings, best first. It returns what it has once the
// walker is spent.
func (s *Search) Run(ctx context.Context, options Options) (complete []*Reading, err error) {
	beam, best := []*Reading{{Node: &s.root, at: -1, guessed: -1}}, -1e9
	for length := 0; length < mostMoves && len(beam) > 0; length++ {
		s.moves = s.moves[:0]
		for _, r := range beam {
			if s.bound(r.sum+gainPerWord, r.Used) > best-options.Margin && !s.walker.Spent() {
				s.propose(r)
			}
		}
		if beam, err = s.advance(ctx, options, best-options.Margin); err != nil {
			return nil, err
		}
		for _, r := range beam {
			if r = s.finished(r); r != nil {
				complete, best = append(complete, r), max(best, r.Score)
			}
		}
	}
	slices.SortStableFunc(complete, func(a, b *Reading) int { return cmp.Compare(b.Score, a.Score) })
	return complete, nil
}

// bound returns about the best score that a reading can grow to.
func (s *Search) bound(sum float64, used question.Mask) float64 {
	return sum + gainPerWord*float64((s.Content&^used).Len()) + finishGain
}

// advance evaluates the proposed moves, best first, until the beam is full. It
// passes over those that cannot reach the threshold.
func (s *Search) advance(ctx context.Context, options Options, threshold float64) (beam []*Reading, err error) {
	type place struct {
		node *query.Node
		used question.Mask
	}
	order := make([]int32, len(s.moves))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.moves[b].score, s.moves[a].score), cmp.Compare(a, b))
	})
	taken, alignments, places := map[place]bool{}, map[*query.Node]int{}, 0
	lead := math.Inf(-1)
	for _, i := range order[:min(len(order), options.Beam*triesPerPlace)] {
		m := &s.moves[i]
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if places >= options.Beam || m.score < lead-options.Lag || s.walker.Spent() {
			break
		}
		// A costly move must be more promising than a cheap one.
		costly := len(m.from.Node.Set) > manyThings/10
		if s.bound(m.score, m.from.Used|m.Words()) < threshold || costly && m.score < lead-options.Lag/2 {
			continue
		}
		const mostAlignments = 3
		for _, r := range s.apply(m.from, m.Move) {
			if p := (place{r.Node, r.Used}); !taken[p] && alignments[r.Node] < mostAlignments {
				taken[p], beam = true, append(beam, r)
				alignments[r.Node]++
				r.sum = m.score + s.tally(func(t *linear.Tally) { s.outcome(t, r) })
				if len(r.Node.Set) > 0 && !r.excepted {
					places, lead = places+1, max(lead, r.sum)
				}
			}
		}
	}
	return beam, nil
}

func (s *Search) tally(count func(*linear.Tally)) float64 {
	t := linear.Tally{Weights: s.weights}
	count(&t)
	return t.Score
}

// apply returns the readings that a move leads to: none if it does not match, and
// two if it comes back to the topic, which the question may or may not count.
func (s *Search) apply(from *Reading, m Move) []*Reading {
	n := from.Node
	then := func(op query.Op) {
		if n != nil {
			n = n.Then(s.walker, op)
		}
	}
	for _, step := range m.Through {
		then(query.Op{Kind: query.Follow, Step: step})
	}
	// All that is in a country is in it, however deep; but a city's place is only the
	// next one up, unless the question says what it is after.
	if plain := m.Op.Kind == query.Follow && m.Op.Year == 0 && m.Op.Things == nil; s.walker.Predicates[m.Op.Step.Predicate].Nests {
		m.Op.Repeated = m.Op.Kind == query.Having || plain && (m.Op.Step.Inverse || m.Class != nil || s.Wh == "whether")
	}
	then(m.Op)
	if m.Class != nil && m.Op.Class == 0 && n != nil {
		// A name keeps its node if its class word only confirms it.
		unfiltered := n
		if then(query.Op{Kind: query.OfClass, Class: m.Class.Class}); n == nil || len(n.Set) == 0 && !s.mayLack(from, m, unfiltered) {
			return nil
		} else if len(n.Set) == len(unfiltered.Set) {
			n = unfiltered
		}
	}
	if n == nil || len(n.Set) == 0 && !s.mayBeEmpty(m) {
		return nil
	}
	r := s.after(from, m, n)
	if m.Op.Kind != query.Follow || r.topic == nil || r.hops < 2 || len(r.topic.Things.Where(n.Set.Has)) == 0 {
		return []*Reading{r}
	}
	other := *r
	other.Node, other.excepted = n.Then(s.walker, query.Op{Kind: query.Except, Things: r.topic.Things}), true
	if other.Node == nil || len(other.Node.Set) == 0 {
		return []*Reading{r}
	}
	return []*Reading{r, &other}
}

// mayBeEmpty reports whether a move that finds nothing is still a reading, whose
// answer is "none" or "no".
func (s *Search) mayBeEmpty(m Move) bool {
	switch m.Op.Kind {
	case query.Follow:
		return m.absent || m.Op.Year != 0
	case query.Having:
		return s.Wh == "whether" || m.Relation != nil
	case query.Compare, query.Complement, query.Count, query.Among, query.OfClass:
		return true
	}
	return false
}

// mayLack reports whether a hop may find no instance of its class: it must find
// some from the peers of the thing that it starts at.
func (s *Search) mayLack(from *Reading, m Move, reached *query.Node) bool {
	if m.Op.Kind != query.Follow || len(reached.Set) > 0 || len(m.Through) > 0 {
		return false
	}
	found := s.walker.Follow(s.walker.Peers(from.Node.Set[0]), m.Op.Step).Sample(8)
	return slices.ContainsFunc(found, func(item facts.Item) bool { return s.walker.IsA(item, m.Class.Class) })
}

func (s *Search) after(from *Reading, m Move, n *query.Node) *Reading {
	r := *from
	r.Move, r.Before, r.Node, r.Used, r.excepted = m, from, n, from.Used|m.Words(), false
	switch m.Op.Kind {
	case query.Named:
		r.topic, r.at, r.vertex = m.Mention, m.Mention.Mask.Last(), m.Words()
	case query.Follow, query.Qualifier:
		if r.guessed = -1; m.Relation == nil {
			r.guessed = m.Word
		}
		if r.hops, r.last, r.vertex = r.hops+1, m.Op.Step, m.Words(); m.Word >= 0 {
			r.at = m.Word
		} else if m.Class == nil {
			r.implicit++
		}
	case query.Instances, query.Complement:
		r.vertex = m.Words()
	case query.Extreme:
		r.extremes++
	}
	if m.Class != nil && m.Op.Kind != query.Named && !m.Op.Counted {
		r.at = m.Class.Head
	}
	return &r
}

// finished returns a reading as an answer to the whole question, or nil if it is none.
func (s *Search) finished(r *Reading) *Reading {
	if s.Wh == "whether" {
		test := r.Op.Kind == query.Among || r.Op.Kind == query.Having || r.Op.Kind == query.Compare || r.Op.Kind == query.OfClass
		existential := r.Op.Kind != query.Named &&
			slices.ContainsFunc(s.Words, func(w question.Word) bool { return w.Text == "there" || w.Text == "any" || w.Lemma == "have" })
		if !test && !existential || r.Node.Ended() {
			return nil
		}
		whole := *r
		if whole.Node = r.Node.Then(s.walker, query.Op{Kind: query.Exists}); whole.Node == nil {
			return nil
		}
		r = &whole
	} else if r.Op.Kind == query.Named && (s.Content&^r.Used != 0 || r.Mention.Class || !slices.Contains([]string{"who", "what", ""}, s.Wh)) {
		return nil
	}
	r.Score = r.sum + s.tally(func(t *linear.Tally) { s.whole(t, r) })
	return r
}

// MoveFeatures reports the features of a reading's last move.
func (s *Search) MoveFeatures(r *Reading, record func(linear.Name, float64)) {
	t := &linear.Tally{Weights: s.weights, Record: record}
	s.move(t, r.Before, &r.Move)
	s.outcome(t, r)
}

// WholeFeatures reports the features that a complete reading has beside those of
// its moves.
func (s *Search) WholeFeatures(r *Reading, record func(linear.Name, float64)) {
	s.whole(&linear.Tally{Weights: s.weights, Record: record}, r)
}

// Chain returns the reading after each of its moves.
func (r *Reading) Chain() (chain []*Reading) {
	for ; r.Before != nil; r = r.Before {
		chain = append(chain, r)
	}
	slices.Reverse(chain)
	return chain
}

// At returns the word for the vertex that the reading has reached.
func (r *Reading) At() int { return r.at }
