package factview

import (
	"context"
	"unicode/utf8"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
)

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
