package paging

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/rdf"
)

// Check returns why a Match cannot begin, or nil.
func Check(ctx context.Context, span datasources.Span) error {
	if span.Offset < 0 || span.Limit < 0 {
		return fmt.Errorf("negative offset %d or limit %d", span.Offset, span.Limit)
	}
	return ctx.Err()
}

// None returns the matches of a pattern that has none.
func None() datasources.Matches {
	return datasources.Matches{Exact: true, Quads: func(func(rdf.Quad, error) bool) {}}
}

// IsPossible reports whether any RDF statement could match the pattern.
func IsPossible(p datasources.Pattern) bool {
	return p.Subject.Kind() != rdf.Literal && p.Graph.Kind() != rdf.Literal &&
		(p.Predicate.IsZero() || p.Predicate.Kind() == rdf.IRI) && (p.Graph.IsZero() || !p.DefaultGraph)
}

// Weigh returns about how many bytes a pattern takes.
func Weigh(p datasources.Pattern) int {
	return 72 + len(p.Subject.Key()) + len(p.Predicate.Key()) + len(p.Object.Key()) + len(p.Graph.Key())
}

// Seq turns a function that may fail into a sequence that ends with its error.
// The function must return nil at once if yield returns false.
func Seq[T any](run func(yield func(T) bool) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		if err := run(func(item T) bool { return yield(item, nil) }); err != nil {
			var zero T
			yield(zero, err)
		}
	}
}

// A Window passes on the items of a stream that lie within a span.
type Window struct {
	// Offset is that of the next item.
	Offset int64
	Span   datasources.Span
}

// Full reports whether the span has been passed.
func (w *Window) Full() bool { return w.Span.Limit > 0 && w.Offset-w.Span.Offset >= w.Span.Limit }

// Pass takes the next quads, and reports whether more are wanted.
func (w *Window) Pass(quads []rdf.Quad, yield func(rdf.Quad) bool) bool {
	for _, q := range quads {
		if w.Offset++; w.Offset > w.Span.Offset && !yield(q) || w.Full() {
			return false
		}
	}
	return true
}

// A Page is one link of a chain.
type Page struct {
	// Quads holds those of the page that are wanted.
	Quads []rdf.Quad
	// Next is the place of the next page, or "" after the last.
	Next string
}

// A Chain is the linked pages of one result.
type Chain struct {
	// Marks, unless nil, keeps the places of pages under Key.
	Marks *Marks[string, string]
	Key   string
	// First is the place of the first page.
	First string
	// Load fetches a page. It is called for one page after another.
	Load func(place string) (Page, error)
}

// NewChainMarks returns marks for the chains of one source.
func NewChainMarks() *Marks[string, string] {
	return NewMarks(func(_, place string) int { return 32 + len(place) })
}

// Open loads the last page that is known to start at or before the span. The
// function that it returns yields the span, and loads each further page only
// when all before it have been taken.
func (c *Chain) Open(ctx context.Context, span datasources.Span) (Mark[Page], func(func(rdf.Quad) bool) error, error) {
	at := Mark[string]{0, c.First}
	if c.Marks != nil {
		at = c.Marks.Before(c.Key, span.Offset, at)
	}
	page, err := c.Load(at.Place)
	if err != nil && at.Place != c.First && ctx.Err() == nil {
		// A link need not last as long as its mark.
		c.Marks.Forget(c.Key)
		at = Mark[string]{0, c.First}
		page, err = c.Load(c.First)
	}
	return Mark[Page]{at.Offset, page}, func(yield func(rdf.Quad) bool) error {
		return c.follow(ctx, Window{at.Offset, span}, at.Place, page, yield)
	}, err
}

var errCircle = errors.New("its pages are linked in a circle")

func (c *Chain) follow(ctx context.Context, window Window, place string, page Page, yield func(rdf.Quad) bool) (err error) {
	for visited := map[string]bool{c.First: true, place: true}; ; visited[place] = true {
		if err := ctx.Err(); err != nil {
			return err
		}
		if place = page.Next; place != "" && !visited[place] && c.Marks != nil {
			c.Marks.Add(c.Key, Mark[string]{window.Offset + int64(len(page.Quads)), place})
		}
		if !window.Pass(page.Quads, yield) || place == "" {
			return nil
		} else if visited[place] {
			return errCircle
		}
		if page, err = c.Load(place); err != nil {
			return err
		}
	}
}
