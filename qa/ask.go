package qa

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/phrases"
	"github.com/sherd/sherd/qa/internal/query"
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
		result = a.present(s, w, readings, options)
		if topic := q.Topic(); topic != nil && q.Wh != "whether" && q.Cues == 0 {
			result.Topic, result.Rest = (*topic.Things)[0], q.Quote(q.Content&^topic.Mask)
		}
		return nil
	})
	return result, err
}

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

func sameResult(a, b *query.Node) bool {
	if a.Ended() || b.Ended() {
		return a.Kind == b.Kind && a.Total == b.Total
	}
	return slices.Equal(a.Set, b.Set)
}

func (a *Answerer) present(s *search.Search, w *graph.Walker, readings []*search.Reading, options Options) *Result {
	if len(readings) == 0 {
		return &Result{Unknown: s.Runs(s.Content &^ s.Known())}
	}
	// A sound reading that is nearly as good stands in for a best one that is a guess.
	const nearly = 1
	first := slices.IndexFunc(readings, s.Sound)
	if first < 0 || readings[first].Score < readings[0].Score-nearly {
		return &Result{Unknown: s.Runs(s.Ignored(readings[0]))}
	}
	readings = readings[first:]
	var all float64
	var distinct []*search.Reading
	var beliefs []float64
	for _, r := range readings {
		belief := math.Exp(r.Score - readings[0].Score)
		all += belief
		if i := slices.IndexFunc(distinct, func(d *search.Reading) bool { return sameResult(d.Node, r.Node) }); i >= 0 {
			beliefs[i] += belief
		} else if len(distinct) < options.Readings && s.Sound(r) && (len(distinct) == 0 || len(r.Node.Set) > 0) {
			distinct, beliefs = append(distinct, r), append(beliefs, belief)
		}
	}
	result := &Result{}
	for i, r := range distinct {
		const negligible = 0.001
		if i > 0 && beliefs[i] < negligible*all {
			continue
		}
		w.Limit = w.Work + presentWork
		reading := Reading{Score: beliefs[i] / all, SPARQL: r.Node.SPARQL(w), Graph: describe(s, r), Ignored: s.Runs(s.Ignored(r))}
		reading.Answers, reading.Total = a.answers(w, r.Node, options.Answers)
		result.Readings = append(result.Readings, reading)
	}
	slices.SortStableFunc(result.Readings[1:], func(a, b Reading) int { return cmp.Compare(b.Score, a.Score) })
	return result
}

func (a *Answerer) answers(w *graph.Walker, n *query.Node, most int) (answers []Answer, total int) {
	if n.Ended() {
		return []Answer{{totalOf(n), n.TotalEvidence(w)}}, 1
	}
	type ranked struct {
		item facts.Item
		fame int64
	}
	items := make([]ranked, len(n.Set))
	for i, item := range n.Set {
		subject, other := w.Index.Frequency(item)
		items[i] = ranked{item, subject + other}
	}
	slices.SortStableFunc(items, func(a, b ranked) int { return cmp.Compare(b.fame, a.fame) })
	if most > 0 {
		items = items[:min(len(items), most)]
	}
	for i, r := range items {
		answer := Answer{Term: w.Index.Term(r.item)}
		if i < mostWithEvidence {
			answer.Evidence = n.Evidence(w, r.item)
		}
		answers = append(answers, answer)
	}
	return answers, len(n.Set)
}

func totalOf(n *query.Node) rdf.Term {
	switch {
	case n.Kind == query.Exists:
		return rdf.NewTypedLiteral(strconv.FormatBool(n.Total > 0), vocab.XSD+"boolean")
	case n.Total == math.Trunc(n.Total):
		return rdf.NewTypedLiteral(strconv.FormatFloat(n.Total, 'f', 0, 64), vocab.XSDInteger)
	}
	// Fourteen digits hide the error of adding decimals in binary.
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(n.Total, 'g', 14, 64), 64)
	return rdf.NewTypedLiteral(strconv.FormatFloat(rounded, 'f', -1, 64), vocab.XSD+"decimal")
}
