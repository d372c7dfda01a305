package factview

import (
	"context"

	"github.com/sherd/sherd/facts"
)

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
