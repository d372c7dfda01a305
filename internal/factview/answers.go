package factview

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"unicode/utf8"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
)

// The defaults and the bounds of requests.
const (
	DefaultP    = 1000
	MostFacts   = 10_000 // on a page
	MostPaths   = 1000   // on a page
	MostHops    = 4      // of a neighbourhood
	LongestPath = 32
	MostK       = 100
	// deepest is how far paging goes in a list that must be counted off from its start.
	deepest = 200_000
)

// ErrTooDeep is the error for a page that is too costly to reach.
var ErrTooDeep = fmt.Errorf("only the first %d of these results can be paged through; ask for fewer hops or a smaller p", deepest)

// A Page is a part of a list. Its Number counts from 1.
type Page struct{ Number, Limit int64 }

func (p Page) offset() int64 { return (p.Number - 1) * p.Limit }

// read hands the page's part of all to each, and returns the number of the next
// page, or 0.
func read[T any](ctx context.Context, p Page, all iter.Seq[T], each func(T)) (next int64, err error) {
	if p.offset() >= deepest {
		return 0, ErrTooDeep
	}
	var i int64
	for v := range all {
		if i == p.offset()+p.Limit {
			return p.Number + 1, nil
		}
		if i >= p.offset() {
			each(v)
		}
		if i++; i%256 == 0 && ctx.Err() != nil {
			break
		}
	}
	return 0, ctx.Err()
}

// About is what is known about an item.
type About struct {
	Item        Term     `json:"item"`
	Description string   `json:"description"`
	Aliases     []string `json:"aliases"`
	Types       []Term   `json:"types"`
	// Type is the most frequent of the Types.
	Type      *Term `json:"type,omitempty"`
	Frequency struct {
		Subject int64 `json:"subject"`
		Other   int64 `json:"other"`
	} `json:"frequency"`
	// Pruned is set if p has left out the facts in which the item is not the subject.
	Pruned bool   `json:"pruned"`
	Facts  []Fact `json:"facts"`
	Next   int64  `json:"next,omitempty"`
}

// About describes the item that text names, with a page of the facts within so
// many hops.
func (v *View) About(ctx context.Context, text string, hops int, p int64, page Page) (*About, error) {
	item, err := v.Resolve(ctx, text)
	if err != nil {
		return nil, err
	}
	a := &About{Types: []Term{}, Facts: []Fact{}}
	return a, v.Index.Read(func() (err error) {
		x := v.Index
		a.Item, a.Description = v.Term(item), x.Description(item, v.Languages...)
		a.Aliases = append([]string{}, x.Aliases(item, v.Languages...)...)
		for _, class := range x.Types(item) {
			a.Types = append(a.Types, v.Term(class))
		}
		if class := x.Type(item); class != 0 {
			a.Type = new(v.Term(class))
		}
		a.Frequency.Subject, a.Frequency.Other = x.Frequency(item)
		list := x.Facts(item, p)
		a.Pruned = list.Len() < a.Frequency.Subject+a.Frequency.Other
		if hops > 1 {
			a.Next, err = read(ctx, page, x.Neighbourhood(item, hops, p), func(id facts.FactID) { a.Facts = append(a.Facts, v.Fact(id)) })
			return err
		}
		end := page.offset() + page.Limit
		for i := page.offset(); i < min(end, list.Len()); i++ {
			a.Facts = append(a.Facts, v.Fact(list.At(i)))
		}
		if end < list.Len() {
			a.Next = page.Number + 1
		}
		return nil
	})
}

// A Connection is how two items are related.
type Connection struct {
	From         Term    `json:"from"`
	To           Term    `json:"to"`
	Connectivity float64 `json:"connectivity"`
	// Distance is nil if no path was found.
	Distance *int `json:"distance"`
	// Abandoned is set if the search reached its limit, so that a path may yet exist.
	Abandoned bool     `json:"abandoned,omitempty"`
	Paths     [][]Fact `json:"paths"`
	Next      int64    `json:"next,omitempty"`
}

// Connect returns a page of the shortest paths between the items that two texts name.
func (v *View) Connect(ctx context.Context, from, to string, options facts.PathOptions, page Page) (*Connection, error) {
	a, err := v.Resolve(ctx, from)
	if err != nil {
		return nil, err
	}
	b, err := v.Resolve(ctx, to)
	if err != nil {
		return nil, err
	}
	c := &Connection{Paths: [][]Fact{}}
	return c, v.Index.Read(func() error {
		c.From, c.To, c.Connectivity = v.Term(a), v.Term(b), v.Index.Connectivity(a, b)
		found, err := v.Index.Connect(ctx, a, b, options)
		if c.Abandoned = errors.Is(err, facts.ErrTooFar); c.Abandoned {
			return nil
		} else if err != nil || found.Distance < 0 {
			return err
		}
		c.Distance = &found.Distance
		c.Next, err = read(ctx, page, found.Paths(), func(path []facts.FactID) { c.Paths = append(c.Paths, v.Facts(path)) })
		return err
	})
}

// A Linking is the mentions in a question, and the facts of what they may mean.
type Linking struct {
	Mentions []Mention `json:"mentions"`
	Facts    []Fact    `json:"facts"`
	Next     int64     `json:"next,omitempty"`
}

// A Mention is a part of a question. Its offsets count characters, End exclusive.
type Mention struct {
	Text       string      `json:"text"`
	Start      int         `json:"start"`
	End        int         `json:"end"`
	Candidates []Candidate `json:"candidates"`
}

// A Candidate is an item that some text may mean.
type Candidate struct {
	Item        Term    `json:"item"`
	Description string  `json:"description,omitempty"`
	Score       float64 `json:"score"`
}

func (v *View) candidate(item facts.Item, score float64) Candidate {
	return Candidate{v.Term(item), v.Index.Description(item, v.Languages...), Rounded(score)}
}

// Rounded returns a score to four decimals.
func Rounded(score float64) float64 { return math.Round(score*1e4) / 1e4 }

// A Method is [link.Linker.Link], or one of its narrower forms.
type Method func(*link.Linker, context.Context, string, link.Options) ([]link.Mention, error)

// Link links a question, and returns a page of its search space.
func (v *View) Link(ctx context.Context, method Method, question string, options link.Options, p int64, page Page) (*Linking, error) {
	linker, err := v.Dataset.Linker(ctx)
	if err != nil {
		return nil, err
	}
	mentions, err := method(linker, ctx, question, options)
	if err != nil {
		return nil, err
	}
	l := &Linking{Mentions: []Mention{}, Facts: []Fact{}}
	return l, v.Index.Read(func() (err error) {
		for _, m := range mentions {
			shown := Mention{Text: m.Text, Start: utf8.RuneCountInString(question[:m.Start]), End: utf8.RuneCountInString(question[:m.End])}
			for _, c := range m.Candidates {
				shown.Candidates = append(shown.Candidates, v.candidate(c.Item, c.Score))
			}
			l.Mentions = append(l.Mentions, shown)
		}
		l.Next, err = read(ctx, page, linker.SearchSpace(mentions, p), func(id facts.FactID) { l.Facts = append(l.Facts, v.Fact(id)) })
		return err
	})
}

// Completions lists the items whose names go on from some text.
type Completions struct {
	Matches []Candidate `json:"matches"`
}

// Complete returns the completions of text. A predicate has the IRI that triples
// use, so that it can go straight into a pattern.
func (v *View) Complete(ctx context.Context, text string, options link.SearchOptions) (*Completions, error) {
	linker, err := v.Dataset.Linker(ctx)
	if err != nil {
		return nil, err
	}
	matches, err := linker.Complete(ctx, text, options)
	if err != nil {
		return nil, err
	}
	c := &Completions{Matches: []Candidate{}}
	return c, v.Index.Read(func() error {
		for _, m := range matches {
			shown := v.candidate(m.Item, m.Score)
			if v.Index.IsPredicate(m.Item) {
				shown.Item = v.Predicate(m.Item)
			}
			c.Matches = append(c.Matches, shown)
		}
		return nil
	})
}
