package qa

import (
	"context"
	"sync/atomic"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/qa/internal/phrases"
	"github.com/sherd/sherd/qa/internal/reader"
	"github.com/sherd/sherd/rdf"
)

// An Answerer answers questions about one graph. It is safe for concurrent use.
type Answerer struct {
	reader *reader.Reader
	latest atomic.Pointer[binding]
}

// A binding is a model's dictionary, indexed for the graph.
type binding struct {
	model   *Model
	lexicon *phrases.Lexicon
}

// Open returns the answerer of a fact index, whose linker it needs too. Its own index, of
// the graph's schema and values, is found or built as the fact index is.
func Open(ctx context.Context, index *facts.Index, linker *link.Linker) (*Answerer, error) {
	r, err := reader.Open(ctx, index, linker)
	if err != nil {
		return nil, err
	}
	return &Answerer{reader: r}, nil
}

// New is [Open] with no way to cancel.
func New(index *facts.Index, linker *link.Linker) (*Answerer, error) {
	return Open(context.Background(), index, linker)
}

// Close releases the answerer, but not its index or its linker. No call on it may be under way.
func (a *Answerer) Close() error { return a.reader.Close() }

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
	// Confidence is the estimated chance, from 0 to 1, that the answers are right.
	Confidence float64
	// Sure says whether to rely on them. If it is not set, Doubts says why, in whole sentences.
	Sure   bool
	Doubts []string
	// Sentence restates the reading in plain English.
	Sentence string
	// Table is set if the answer has several columns, or if its order matters. Answers then
	// has the distinct values of the first column, in order.
	Table *Table
	// SPARQL has the answers or the table as its result, or is an ASK query.
	SPARQL string
	Graph  Graph
	// Ignored lists the words that the reading leaves out or has guessed at.
	Ignored []string
}

// A Table is rows of terms. An empty cell is the zero term.
type Table struct {
	Columns []string
	Rows    [][]rdf.Term
	// Total is the number of rows before [Options.Answers] cut them short.
	Total int
}

// An Answer is a term, and the facts of one way to reach it.
type Answer struct {
	Term rdf.Term
	// Evidence is empty past the first hundred answers of a reading.
	Evidence []facts.FactID
}

// Ask answers a question. For one that is too long, the error is [link.ErrTooLong].
func (a *Answerer) Ask(ctx context.Context, text string, options Options) (result *Result, err error) {
	if options.Readings <= 0 {
		options.Readings = 5
	}
	err = a.reader.Guard(func() error {
		s, err := a.reader.Read(ctx, text, a.knowledge(options.Model))
		if err != nil {
			return err
		}
		if result, err = present(ctx, s, options); err != nil {
			return err
		}
		q := s.Question
		if topic := q.Topic(); topic != nil && q.Wh != "whether" && q.Cues == 0 {
			result.Topic, result.Rest = (*topic.Things)[0], q.Quote(q.Content&^topic.Mask)
		}
		return nil
	})
	return result, err
}

func (a *Answerer) knowledge(m *Model) reader.Knowledge {
	return reader.Knowledge{Model: reader.Builtin(), Lexicon: a.lexicon(m), Weights: m.ranking(), Taught: m != nil && m.weights != nil}
}

// lexicon returns the graph's names with a model's dictionary. Only the latest is
// kept, since a server has one model.
func (a *Answerer) lexicon(m *Model) *phrases.Lexicon {
	if m == nil || len(m.entries) == 0 {
		return a.reader.Lexicon
	}
	b := a.latest.Load()
	if b == nil || b.model != m {
		b = &binding{m, a.reader.Lexicon.Extended(a.reader.Graph, m.entries)}
		a.latest.Store(b)
	}
	return b.lexicon
}
