package link

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/sherd/sherd/facts"
)

const longestQuestion = 1000 // bytes

// ErrTooLong is the error for a question that is too long to link.
var ErrTooLong = fmt.Errorf("a question can have at most %d words and %d bytes", mostWords, longestQuestion)

// Weights says what each score counts for. None may be negative.
type Weights struct {
	// Match is how like the mention the item's name is, and how well known the item.
	Match float64
	// Relatedness is how many of the question's other words describe the item.
	Relatedness float64
	// Connectivity is how near the item is, in the graph, to the other mentions'
	// candidates.
	Connectivity float64
	// Coherence is how like theirs its description and types are.
	Coherence float64
}

// DefaultWeights returns the weights that zero [Weights] stand for.
func DefaultWeights() Weights {
	return Weights{Match: 0.5, Relatedness: 0.15, Connectivity: 0.3, Coherence: 0.05}
}

// Options adjusts linking. The zero value suits most. No number may be negative.
type Options struct {
	// K is how many candidates to keep for each mention. If it is 0, more are kept
	// the more ambiguous the mention is.
	K int
	// Depth is how many candidates to score for each mention; 20 if it is 0.
	Depth   int
	Weights Weights
	// NoValues keeps literals from being candidates.
	NoValues bool
}

// A Mention is a part of a question, and the items that it may mean.
type Mention struct {
	Text       string
	Start, End int         // byte offsets in the question, End exclusive
	Candidates []Candidate // best first; never empty
}

// A Candidate is an item that a mention may mean.
type Candidate struct {
	Item facts.Item
	// Similarity is that of the mention to the item's name, as in a [Match].
	Similarity float64
	// Score is the weighted sum of the four scores.
	Score float64
}

// Link cuts a question into mentions that do not overlap, and returns them in
// order with their best candidates: entities, predicates and short literals.
func (l *Linker) Link(ctx context.Context, question string, options Options) ([]Mention, error) {
	return l.link(ctx, question, options, func(facts.Item) bool { return true })
}

// Relations is like Link, but keeps only predicates as candidates.
func (l *Linker) Relations(ctx context.Context, question string, options Options) ([]Mention, error) {
	return l.link(ctx, question, options, l.index.IsPredicate)
}

// Entities is like Link, but keeps only entities as candidates, and only the
// mentions that name a particular one. If there are none, it keeps those of
// classes and of inexact names.
func (l *Linker) Entities(ctx context.Context, question string, options Options) (named []Mention, err error) {
	mentions, err := l.Link(ctx, question, options)
	if err != nil {
		return nil, err
	}
	const sure = 0.95
	var doubtful []Mention
	err = l.read(func() error {
		for _, m := range mentions {
			best := m.Candidates[0]
			m.Candidates = slices.DeleteFunc(m.Candidates, func(c Candidate) bool { return !l.index.IsEntity(c.Item) })
			initial, _ := utf8.DecodeRuneInString(m.Text)
			switch {
			case !l.index.IsEntity(best.Item):
			case l.index.IsClass(best.Item), best.Similarity < sure && (m.Start == 0 || !unicode.IsUpper(initial)):
				doubtful = append(doubtful, m)
			default:
				named = append(named, m)
			}
		}
		return nil
	})
	if len(named) == 0 {
		return doubtful, err
	}
	return named, err
}

func (l *Linker) link(ctx context.Context, text string, options Options, accept func(facts.Item) bool) (mentions []Mention, err error) {
	if w := options.Weights; !(min(w.Match, w.Relatedness, w.Connectivity, w.Coherence) >= 0) || min(options.K, options.Depth) < 0 {
		return nil, fmt.Errorf("the options of linking cannot be negative: %+v", options)
	}
	options.Depth, options.Weights = cmp.Or(options.Depth, 20), cmp.Or(options.Weights, DefaultWeights())
	err = l.read(func() error {
		q, err := l.newQuestion(text, options)
		if err != nil {
			return err
		}
		s := q.newScorer()
		for i, span := range s.mentions {
			candidates, err := s.top(ctx, i, cmp.Or(options.K, s.autoK(i)), accept)
			if err != nil {
				return err
			}
			if start, end := q.phrase[span.first].Start, q.phrase[span.end-1].End; len(candidates) > 0 {
				mentions = append(mentions, Mention{text[start:end], start, end, candidates})
			}
		}
		return nil
	})
	return mentions, err
}

// SearchSpace yields, once each, the facts of the mentions' candidates as pruned
// by p; see [facts.Index.Facts]. Those of each mention's best come first. Range
// over it within [facts.Index.Read].
func (l *Linker) SearchSpace(mentions []Mention, p int64) iter.Seq[facts.FactID] {
	return func(yield func(facts.FactID) bool) {
		seen := map[facts.FactID]bool{}
		for rank, more := 0, true; more; rank++ {
			more = false
			for _, m := range mentions {
				if rank >= len(m.Candidates) {
					continue
				}
				more = true
				for id := range l.index.Facts(m.Candidates[rank].Item, p).All() {
					if !seen[id] && !yield(id) {
						return
					}
					seen[id] = true
				}
			}
		}
	}
}
