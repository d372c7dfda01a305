package reader

import (
	"cmp"
	"context"
	"errors"
	"hash/maphash"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/compose"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/phrases"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/search"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/sparql"
)

// Knowledge is all that a question is read with.
type Knowledge struct {
	*Model
	// Lexicon has the graph's names, and any dictionary.
	Lexicon *phrases.Lexicon
	// Weights score chains, and adjust the built-in judgement to one dataset.
	Weights *linear.Weights
	// Taught is set if those were learned.
	Taught bool
}

// A Session is the readings of one question.
type Session struct {
	*Reader
	Knowledge
	Question *question.Question
	Search   *search.Search
	Walker   *graph.Walker
	// Candidates is best first.
	Candidates []*Candidate
	// Unfinished is set if a likely reading was given up because its query went past a limit.
	Unfinished bool

	chains []*search.Reading
}

// A Candidate is a result, with the best chain and the best tree that have it. It has at least one.
type Candidate struct {
	Chain *search.Reading
	Tree  *compose.State
	// Query is that of the Tree.
	Query string
	// Table has the first rows.
	Table Table
	// Verdict is on the reading that is shown, which is the chain if ByChain is set.
	Verdict
	ByChain bool
	// Score is its share of the belief in all candidates, and Confidence the chance that it is right.
	Score, Confidence float64

	ofChains, ofTrees proposal
	signature         uint64
	treeTable         Table
}

// A proposal is what one of the searches says of a candidate.
type proposal struct {
	belief float64 // in all its readings with that result
	rank   int
	Verdict
}

const (
	// SearchWork is the facts that may be read to find chains.
	SearchWork = 600_000
	// probedRows is the most rows by which results are compared.
	probedRows = 2000
	// The most results that each search proposes.
	mostChains, mostTrees = 6, 8
	// patience is how long the queries of all trees may take.
	patience = 5 * time.Second
)

var (
	chainBeam = search.Options{Beam: 24, Margin: 1.5, Lag: 4.5}
	treeBeam  = compose.Beam{Width: 8, Least: 0.01}
)

// Read finds the readings of a question, and judges them.
func (r *Reader) Read(ctx context.Context, text string, k Knowledge) (s *Session, err error) {
	s = &Session{Reader: r, Knowledge: k, Walker: r.NewWalker(SearchWork)}
	if s.Question, err = r.Analyse(ctx, text, k.Lexicon); err != nil {
		return nil, err
	}
	s.Search = search.New(s.Question, s.Walker, k.Weights)
	if s.chains, err = s.Search.Run(ctx, chainBeam); err != nil {
		return nil, err
	}
	s.Walker.Limit = s.Walker.Work + SearchWork/2
	trees, err := r.Scene(s.Question, k.Lore, s.Walker).Search(ctx, k.Networks, treeBeam)
	if err != nil {
		return nil, err
	}
	s.poolChains()
	if err := s.poolTrees(ctx, trees); err != nil {
		return nil, err
	}
	for _, c := range s.Candidates {
		// A chain has the better evidence, and knows of qualifiers.
		c.ByChain = c.Tree == nil || c.Chain != nil && c.ofChains.Sound && c.ofChains.faults() <= c.ofTrees.faults()
		if c.Verdict = c.ofTrees.Verdict; c.ByChain {
			c.Verdict = c.ofChains.Verdict
		} else {
			c.Table = c.treeTable
		}
	}
	s.Judge()
	return s, nil
}

// pool returns the candidate that has a result.
func (s *Session) pool(t Table, signature uint64) *Candidate {
	i := slices.IndexFunc(s.Candidates, func(c *Candidate) bool { return c.signature == signature })
	if i < 0 {
		i, s.Candidates = len(s.Candidates), append(s.Candidates, &Candidate{Table: t, signature: signature})
	}
	return s.Candidates[i]
}

func (s *Session) poolChains() {
	var all float64
	var distinct []*search.Reading
	var beliefs []float64
	for _, r := range s.chains {
		belief := math.Exp(r.Score - s.chains[0].Score)
		all += belief
		switch i := slices.IndexFunc(distinct, func(d *search.Reading) bool { return d.Node.SameResult(r.Node) }); {
		case i >= 0:
			if beliefs[i] += belief; !s.Search.Sound(distinct[i]) && r.Score > distinct[i].Score-nearly && s.Search.Sound(r) {
				distinct[i] = r
			}
		case len(distinct) < mostChains && (len(distinct) == 0 || len(r.Node.Set) > 0):
			distinct, beliefs = append(distinct, r), append(beliefs, belief)
		}
	}
	for i, r := range distinct {
		t := Table{Total: len(r.Node.Set)}
		if r.Node.Ended() {
			t = Table{Rows: [][]rdf.Term{{r.Node.Literal()}}, Total: 1}
		}
		for _, item := range r.Node.Set[:min(t.Total, probedRows)-len(t.Rows)] {
			t.Rows = append(t.Rows, []rdf.Term{s.Index.Term(item)})
		}
		c := s.pool(t, s.signature(t, false))
		if c.ofChains.belief += beliefs[i] / all; c.Chain == nil {
			c.Chain, c.ofChains.rank, c.ofChains.Verdict = r, i, s.chainVerdict(r, t)
		}
	}
}

// nearly is how far behind a guess a sound chain may be and still stand in for it.
const nearly = 1

func (s *Session) poolTrees(ctx context.Context, trees []compose.Candidate) error {
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	byQuery, results := map[string]*Candidate{}, 0
	for i, t := range trees {
		query := s.OverAll(t.Reading.SPARQL(s.Schema))
		c := byQuery[query]
		if c == nil {
			// On a large graph a query may be slow, so only the likely ones are run.
			const large, unlikely = 250_000, 0.1
			if len(byQuery) == 2*mostTrees || results == mostTrees || s.Index.Len() > large && i > 0 && t.Probability < unlikely*trees[0].Probability {
				continue
			}
			table, err := s.Run(limited, query, probedRows, 0)
			if IsLimit(err) && ctx.Err() == nil {
				s.Unfinished = true
				continue
			} else if err != nil {
				return cmp.Or(ctx.Err(), err)
			}
			v := s.treeVerdict(t.State, table)
			if affirmed := t.Reading.Affirmed(); affirmed != nil && v.faults() == 0 && !t.Reading.Boolean {
				if all, err := s.Run(limited, s.OverAll(affirmed.SPARQL(s.Schema)), probedRows, 0); err == nil && all.Total < probedRows &&
					s.signature(all, false) == s.signature(table, false) {
					v.Assumptions = append(v.Assumptions, idleNegation)
				}
			}
			if c = s.pool(table, s.signature(table, t.Reading.Ordered())); c.Tree == nil {
				c.Tree, c.Query, c.treeTable, c.ofTrees.rank, c.ofTrees.Verdict = t.State, query, table, results, v
				results++
			} else if v.faults() < c.ofTrees.faults() && t.Probability > c.ofTrees.belief/5 {
				c.Tree, c.Query, c.treeTable, c.ofTrees.Verdict = t.State, query, table, v
			}
			byQuery[query] = c
		}
		c.ofTrees.belief += t.Probability
	}
	return nil
}

// IsLimit reports whether a query has failed because it took too long or too much memory.
func IsLimit(err error) bool {
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, sparql.ErrTimeout) || errors.Is(err, sparql.ErrMemory)
}

var seed = maphash.MakeSeed()

// signature is equal for results that a reader would take for the same: a thing is its
// label, a number its value, and columns have no order.
func (s *Session) signature(t Table, ordered bool) (sum uint64) {
	seen := map[uint64]bool{}
	for _, row := range t.Rows {
		cells := make([]string, len(row))
		for i, term := range row {
			cells[i] = term.Value()
			if v := graph.Parse(term); v.Kind == graph.Number {
				cells[i] = strconv.FormatFloat(v.Size, 'g', 10, 64)
			} else if v.Kind == graph.Entity && !term.IsZero() && len(t.Rows) < probedRows/10 {
				cells[i] = cmp.Or(s.Index.Label(s.Index.Lookup(term)), cells[i])
			}
		}
		slices.Sort(cells)
		var h uint64
		for _, cell := range cells {
			h = h*31 + maphash.String(seed, cell)
		}
		if !seen[h] && ordered {
			sum *= 31
		}
		if !seen[h] {
			seen[h], sum = true, sum+h
		}
	}
	return sum
}

// Leads reports whether a candidate is the best of the chains, and of the trees.
func (c *Candidate) Leads() (chains, trees bool) {
	return c.Chain != nil && c.ofChains.rank == 0, c.Tree != nil && c.ofTrees.rank == 0
}

// The confidences from which a clean reading can be relied on, and below which a tree that
// drops words is only a guess.
const reliable, guess = 0.75, 0.06

// Sure reports whether a candidate can be relied on.
func (c *Candidate) Sure() bool {
	return c.Clean() && c.Confidence >= reliable && len(c.Borrowed()) == 0
}

// Borrowed returns the properties that its reading takes from things that the question does not mention.
func (c *Candidate) Borrowed() []facts.Item {
	if c.ByChain {
		return nil
	}
	return c.Tree.Borrowed
}

// Offered returns the candidates that are worth showing, best first. There are none if the best
// is a guess and no sound one is nearly as good.
func (s *Session) Offered() (offered []*Candidate) {
	const negligible = 0.001
	for _, c := range s.Candidates {
		switch {
		case !c.Sound || !c.ByChain && c.Dropped != 0 && c.Confidence < guess && offered == nil:
		case offered == nil && c.Score < s.Candidates[0].Score*math.Exp(-nearly):
			return nil
		case offered == nil || c.Score >= negligible && c.Table.Total > 0:
			offered = append(offered, c)
		}
	}
	return offered
}

// Sentence says in plain English what a candidate's reading asks for.
func (s *Session) Sentence(c *Candidate) string {
	if c.ByChain {
		return c.Chain.Node.Sentence(s.Schema)
	}
	return c.Tree.Reading.Sentence(s.Schema)
}

// Unknown returns the words that keep the question from having a sound reading.
func (s *Session) Unknown() []string {
	switch {
	case len(s.chains) > 0 && s.Search.Ignored(s.chains[0]) != 0:
		return s.Question.Runs(s.Search.Ignored(s.chains[0]))
	case len(s.Candidates) > 0 && s.Candidates[0].Dropped != 0 && s.Question.Content&^s.Question.Known() == 0:
		return s.Question.Runs(s.Candidates[0].Dropped)
	}
	return s.Question.Runs(s.Question.Content &^ s.Question.Known())
}
