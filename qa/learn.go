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
	"github.com/sherd/sherd/qa/internal/reader"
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
	// chain had the answers, and Right those for which the best one had them.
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
	// mine is set if the dictionary is mined after the fit. judge is set if the round holds some
	// examples back, on which the judgement of finished readings is then adjusted.
	mine, judge bool
}

var rounds = []round{
	{300, search.Options{Beam: 40, Margin: 7, Lag: 7}, false, false},
	{800, search.Options{Beam: 24, Margin: 5, Lag: 6}, true, false},
	{1600, search.Options{Beam: 20, Margin: 4, Lag: 5.5}, false, true},
	{mostExamples, search.Options{Beam: 20, Margin: 4, Lag: 5.5}, false, false},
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
	prior := search.DefaultWeights()
	for i, r := range rounds {
		taught, held := r.split(sample.Evenly(examples, r.examples))
		l := lesson{Answerer: a, model: m, options: r.Options, partial: partial, mining: r.mine}
		outcomes, err := attemptAll(ctx, a, taught, l.attempt)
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
		m, report.Reached = m.clone(), len(candidates)
		if m.weights, err = l.trainer.Fit(ctx, prior, candidates); err != nil {
			return nil, err
		}
		if r.mine {
			m.entries = phrases.Merge(m.entries, a.mineOutcomes(outcomes))
		}
		if r.judge {
			var reached int
			if prior, reached, err = a.adjustJudge(ctx, m, held, partial); err != nil {
				return nil, err
			} else if reached+report.Reached == 0 {
				return nil, errors.New("no reading of any question has its answers; check that they are terms of this dataset")
			}
		}
		if progress != nil {
			progress(report)
		}
	}
	return m, nil
}

// split holds back every fourth example, if the round needs some and there are enough.
func (r round) split(examples []Example) (taught, held []Example) {
	const few = 40
	if !r.judge {
		return examples, nil
	} else if len(examples) < few {
		return examples, examples
	}
	for i, e := range examples {
		if i%4 == 0 {
			held = append(held, e)
		} else {
			taught = append(taught, e)
		}
	}
	return taught, held
}

// adjustJudge returns the default weights with those that adjust the built-in judgement to some
// examples, and how many of these have a right reading.
func (a *Answerer) adjustJudge(ctx context.Context, m *Model, examples []Example, partial bool) (weights *linear.Weights, reached int, err error) {
	var trainer linear.Trainer
	lessons, err := attemptAll(ctx, a, examples, func(ctx context.Context, e Example) ([2][][]linear.Candidate, error) {
		s, err := a.reader.Read(ctx, e.Question, a.knowledge(m))
		if err != nil {
			return [2][][]linear.Candidate{}, err
		}
		g := newGold(s.Walker, e.Answers)
		right := func(c *reader.Candidate) bool { return g.isFirstColumn(c.Table.Rows, partial) }
		return [2][][]linear.Candidate{s.Lesson(reader.Rank, right, &trainer, s.Adjustments), s.Lesson(reader.Sure, right, &trainer, s.Adjustments)}, nil
	})
	if err != nil {
		return nil, 0, err
	}
	var all [][]linear.Candidate
	for _, l := range lessons {
		all, reached = append(append(all, l[0]...), l[1]...), reached+len(l[0])
	}
	weights, err = trainer.Fit(ctx, search.DefaultWeights(), all)
	return weights, reached, err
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

// attemptAll tries every example, on all cores. One that is too long teaches nothing, but the others may.
func attemptAll[T any](ctx context.Context, a *Answerer, examples []Example, attempt func(context.Context, Example) (T, error)) ([]T, error) {
	outcomes := make([]T, len(examples))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, e := range examples {
		group.Go(func() error {
			return a.reader.Guard(func() (err error) {
				if outcomes[i], err = attempt(ctx, e); errors.Is(err, link.ErrTooLong) {
					return nil
				}
				return err
			})
		})
	}
	return outcomes, group.Wait()
}

func (l *lesson) attempt(ctx context.Context, e Example) (o outcome, err error) {
	q, err := l.reader.Analyse(ctx, e.Question, l.lexicon(l.model))
	if err != nil {
		return o, err
	}
	w := l.reader.NewWalker(reader.SearchWork / 8)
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
			o.uses = usesOf(l.reader.Graph, s, readings[best])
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
