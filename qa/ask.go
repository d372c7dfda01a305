package qa

import (
	"context"
	"sync/atomic"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/phrases"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/search"
	"github.com/sherd/sherd/rdf"
)

// An Answerer answers questions about one graph. It is safe for concurrent use.
type Answerer struct {
	graph  *graph.Graph
	linker *link.Linker
	names  *phrases.Lexicon
	latest atomic.Pointer[binding]
}

// A binding is a model's dictionary, indexed for the graph.
type binding struct {
	model   *Model
	lexicon *phrases.Lexicon
}

// New surveys the predicates and classes of an index. The linker must be that index's.
func New(index *facts.Index, linker *link.Linker) (*Answerer, error) {
	a := &Answerer{linker: linker}
	err := index.Read(func() error {
		a.graph = graph.New(index)
		a.names = phrases.NewLexicon(a.graph)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return a, nil
}

// Options adjusts [Answerer.Ask]. The zero value suits most.
type Options struct {
	// Model is nil for the defaults.
	Model *Model
	// Readings is the most readings to return; 5 if it is not positive.
	Readings int
	// Answers is the most answers to return for each; all if it is not positive.
	Answers int
}

// A Result is what was made of a question.
type Result struct {
	// Readings is best first, and empty if the question was not understood. The best
	// has no answers if the graph holds none. No two have the same answers.
	Readings []Reading
	// Unknown lists the words that were not understood, if there is no reading.
	Unknown []string
	// Topic is the entity that the question most likely names, or 0, and Rest is its
	// other content words. A looser search can start from them.
	Topic facts.Item
	Rest  string
}

// A Reading is one meaning of a question, and what the graph says to it.
type Reading struct {
	// Answers has the best-known first. A count, a sum, an average and a yes or no
	// are each one literal.
	Answers []Answer
	// Total is the number of answers before [Options.Answers] cut them short.
	Total int
	// Score is the reading's share, from 0 to 1, of the belief in all readings.
	Score float64
	// SPARQL has the answers in its one column, or is an ASK query.
	SPARQL string
	Graph  Graph
	// Ignored lists the words that the reading leaves out or has guessed at.
	Ignored []string
}

// An Answer is a term, and the facts of one way to reach it.
type Answer struct {
	Term rdf.Term
	// Evidence is empty past the first hundred answers of a reading.
	Evidence []facts.FactID
}

const (
	// The facts that may be read to find readings, and then to present each.
	searchWork, presentWork = 600_000, 300_000
	mostWithEvidence        = 100
)

var answering = search.Options{Beam: 24, Margin: 1.5, Lag: 4.5}

// Ask answers a question. For one that is too long, the error is [link.ErrTooLong].
func (a *Answerer) Ask(ctx context.Context, text string, options Options) (result *Result, err error) {
	if options.Readings <= 0 {
		options.Readings = 5
	}
	err = a.graph.Index.Read(func() error {
		q, err := question.Analyse(ctx, text, a.graph, a.linker, a.lexicon(options.Model))
		if err != nil {
			return err
		}
		w := a.graph.NewWalker(searchWork)
		s := search.New(q, w, options.Model.ranking())
		readings, err := s.Run(ctx, answering)
		if err != nil {
			return err
		}
		result = present(s, w, readings, options)
		if topic := q.Topic(); topic != nil && q.Wh != "whether" && q.Cues == 0 {
			result.Topic, result.Rest = (*topic.Things)[0], q.Quote(q.Content&^topic.Mask)
		}
		return nil
	})
	return result, err
}

// lexicon returns the graph's names with a model's dictionary. Only the latest is
// kept, since a server has one model.
func (a *Answerer) lexicon(m *Model) *phrases.Lexicon {
	if m == nil || len(m.entries) == 0 {
		return a.names
	}
	b := a.latest.Load()
	if b == nil || b.model != m {
		b = &binding{m, a.names.Extended(a.graph, m.entries)}
		a.latest.Store(b)
	}
	return b.lexicon
}
