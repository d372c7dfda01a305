package qa

import (
	"context"
	"errors"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/internal/sample"
	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/phrases"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/search"
	"github.com/sherd/sherd/rdf"
)

// An Example is a question with its answers. Numbers are compared by value.
type Example struct {
	Question string
	Answers  []rdf.Term
}

// Progress says how a round of learning went.
type Progress struct {
	Round, Rounds int
	// Examples is the number that were searched. Reached counts those for which some
	// reading had the answers, and Right those for which the best one had them.
	Examples, Reached, Right int
}

// mostExamples bounds the time and memory of learning.
const mostExamples = 3000

// A round searches some of the examples with what is known so far, and fits the
// weights to the readings found. The first is small and wide, since it has only the
// defaults to go by.
type round struct {
	examples int
	search.Options
	// mine is set if the dictionary is mined in place of a fit.
	mine bool
}

var rounds = []round{
	{300, search.Options{Beam: 40, Margin: 7, Lag: 7}, false},
	{800, search.Options{Beam: 24, Margin: 5, Lag: 6}, true},
	{1200, search.Options{Beam: 20, Margin: 4, Lag: 5.5}, false},
	{mostExamples, search.Options{Beam: 20, Margin: 4, Lag: 5.5}, false},
}

// LearnQuestions returns a model with new weights, and with the paraphrases that
// the examples bear out added to its dictionary. Of more than 3,000 examples it
// takes an even sample. It calls progress, unless that is nil, after each round.
// The same input gives the same model.
func (a *Answerer) LearnQuestions(ctx context.Context, m *Model, examples []Example, progress func(Progress)) (*Model, error) {
	m = m.clone()
	m.weights = nil
	// Where no question lists two answers, each may list only one of several.
	partial := !slices.ContainsFunc(examples, func(e Example) bool { return len(e.Answers) != 1 })
	for i, r := range rounds {
		l := lesson{Answerer: a, model: m, options: r.Options, partial: partial, mining: r.mine}
		outcomes, err := l.attemptAll(ctx, sample.Evenly(examples, r.examples))
		if err != nil {
			return nil, err
		}
		report := Progress{Round: i + 1, Rounds: len(rounds), Examples: len(outcomes)}
		var candidates [][]linear.Candidate
		for _, o := range outcomes {
			if o.candidates != nil {
				candidates = append(candidates, o.candidates)
			}
			if o.right {
				report.Right++
			}
		}
		if report.Reached = len(candidates); report.Reached == 0 {
			return nil, errors.New("no reading of any question has its answers; check that they are terms of this dataset")
		}
		m = m.clone()
		if m.weights, err = l.trainer.Fit(ctx, search.DefaultWeights(), candidates); err != nil {
			return nil, err
		}
		if r.mine {
			m.entries = phrases.Merge(m.entries, a.mineOutcomes(outcomes))
		}
		if progress != nil {
			progress(report)
		}
	}
	return m, nil
}

// A lesson is one round's search of the examples.
type lesson struct {
	*Answerer
	model           *Model
	options         search.Options
	partial, mining bool
	trainer         linear.Trainer
}

// An outcome is what the search of one example has found.
type outcome struct {
	candidates []linear.Candidate // nil if none is right
	right      bool
	uses       []use
	splits     []split
}

func (l *lesson) attemptAll(ctx context.Context, examples []Example) ([]outcome, error) {
	outcomes := make([]outcome, len(examples))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, e := range examples {
		group.Go(func() error {
			return l.graph.Index.Read(func() (err error) {
				outcomes[i], err = l.attempt(ctx, e)
				return err
			})
		})
	}
	return outcomes, group.Wait()
}

func (l *lesson) attempt(ctx context.Context, e Example) (o outcome, err error) {
	q, err := question.Analyse(ctx, e.Question, l.graph, l.linker, l.lexicon(l.model))
	if errors.Is(err, link.ErrTooLong) {
		return o, nil // it teaches nothing, but the others may
	} else if err != nil {
		return o, err
	}
	w := l.graph.NewWalker(searchWork / 8)
	s := search.New(q, w, l.model.ranking())
	readings, err := s.Run(ctx, l.options)
	if err != nil {
		return o, err
	}
	w.Limit += presentWork
	gold := newGold(w, e.Answers)
	rewards := make([]float64, len(readings))
	for i, r := range readings {
		rewards[i] = gold.reward(r.Node, l.partial)
	}
	best := slices.IndexFunc(rewards, func(reward float64) bool { return reward > 0 })
	if o.right = best == 0 && rewards[0] > ofNear; l.mining && !o.right {
		o.splits = findSplits(s, w, readings, gold)
	}
	if best >= 0 {
		if o.candidates = l.candidates(s, readings, rewards); l.mining && rewards[best] > ofNear {
			o.uses = usesOf(l.graph, s, readings[best])
		}
	}
	return o, nil
}

// candidates returns the features of the best right readings and the best wrong ones.
func (l *lesson) candidates(s *search.Search, readings []*search.Reading, rewards []float64) (candidates []linear.Candidate) {
	const mostRight, mostWrong = 12, 40
	var buffer []linear.Feature
	record := func(name linear.Name, value float64) { buffer = append(buffer, l.trainer.Feature(name, value)) }
	features := func(report func(*search.Reading, func(linear.Name, float64)), r *search.Reading) []linear.Feature {
		buffer = buffer[:0]
		report(r, record)
		return slices.Clone(buffer)
	}
	ofMove, left := map[*search.Reading][]linear.Feature{}, map[bool]int{true: mostRight, false: mostWrong}
	for i, r := range readings {
		if left[rewards[i] > 0]--; left[rewards[i] > 0] < 0 {
			continue
		}
		c := linear.Candidate{Reward: rewards[i], Parts: [][]linear.Feature{features(s.WholeFeatures, r)}}
		for _, step := range r.Chain() {
			if ofMove[step] == nil {
				ofMove[step] = features(s.MoveFeatures, step)
			}
			c.Parts = append(c.Parts, ofMove[step])
		}
		candidates = append(candidates, c)
	}
	return candidates
}
