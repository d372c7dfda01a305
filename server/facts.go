package server

import (
	"context"
	"net/http"
	"strconv"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/internal/factview"
	"github.com/sherd/sherd/server/internal/web"
)

const anItem = "a name, an IRI, a prefixed name or a Wikidata id"

// A factRequest is a request of one of the routes that answer with facts.
type factRequest struct {
	form
	html bool
	page factview.Page
}

// newFactRequest reads the page, which holds up to most entries as JSON, and by
// default shown for people.
func newFactRequest(c echo.Context, shown, most int64) *factRequest {
	r := &factRequest{form: form{Values: c.QueryParams()}}
	best, err := negotiate(c, jsonOrPage)
	if r.html, r.err = jsonOrPage[best] == htmlType, err; !r.html {
		shown = most
	}
	const lastPage = 1 << 40
	r.page = factview.Page{Number: r.integer("page", 1, 1, lastPage), Limit: r.integer("limit", shown, 1, most)}
	return r
}

func (r *factRequest) p() int64 { return r.integer("p", factview.DefaultP, 0, 1<<53) }

// answerFacts answers with JSON or with a page. work returns the answer, and the
// number of its next page. A page shows a problem beside its form.
func (s *site) answerFacts(c echo.Context, d *dataset, r *factRequest, route string, work func(context.Context, *factview.View) (any, int64, error)) error {
	if r.html && r.lacking {
		return show(c, web.Answer{Frame: s.frame(c, d, route)}.Render)
	}
	var answer any
	var next int64
	err := r.err
	if err == nil {
		err = s.withView(c, d, func(ctx context.Context, v *factview.View) (err error) {
			answer, next, err = work(ctx, v)
			return err
		})
	}
	if !r.html {
		if err != nil {
			return err
		}
		return sendJSON(c, answer)
	}
	page := s.answerPage(c, d, route, answer)
	if next > 0 {
		page.Next = page.With("page", strconv.FormatInt(next, 10))
	}
	if r.page.Number > 1 {
		page.Previous = page.With("page", strconv.FormatInt(r.page.Number-1, 10))
	}
	return showAnswer(c, page, err)
}

func (s *site) serveFacts(c echo.Context, d *dataset) error {
	r := newFactRequest(c, 200, factview.MostFacts)
	item, hops, p := r.required("item", anItem), r.integer("hops", 1, 1, factview.MostHops), r.p()
	return s.answerFacts(c, d, r, "facts", func(ctx context.Context, v *factview.View) (any, int64, error) {
		about, err := v.About(ctx, item, int(hops), p, r.page)
		if err != nil {
			return nil, 0, err
		}
		return about, about.Next, nil
	})
}

func (s *site) serveConnect(c echo.Context, d *dataset) error {
	r := newFactRequest(c, 25, factview.MostPaths)
	from, to := r.required("from", anItem), r.required("to", anItem)
	options := facts.PathOptions{
		MaxHops:   int(r.integer("hops", factview.LongestPath, 1, factview.LongestPath)),
		EdgesOnly: r.choice("qualifiers", "true", "false") == 1,
	}
	return s.answerFacts(c, d, r, "connect", func(ctx context.Context, v *factview.View) (any, int64, error) {
		connection, err := v.Connect(ctx, from, to, options, r.page)
		if err != nil {
			return nil, 0, err
		}
		return connection, connection.Next, nil
	})
}

func (s *site) serveLink(c echo.Context, d *dataset) error {
	r := newFactRequest(c, 200, factview.MostFacts)
	question, p := r.required("question", "the text to link"), r.p()
	options := link.Options{K: int(r.integer("k", 0, 0, factview.MostK))}
	method := []factview.Method{(*link.Linker).Link, (*link.Linker).Entities, (*link.Linker).Relations}[r.choice("kind", "any", "entity", "predicate")]
	return s.answerFacts(c, d, r, "link", func(ctx context.Context, v *factview.View) (any, int64, error) {
		linking, err := v.Link(ctx, method, question, options, p, r.page)
		if err != nil {
			return nil, 0, err
		}
		return linking, linking.Next, nil
	})
}

func (s *site) serveComplete(c echo.Context, d *dataset) error {
	f := form{Values: c.QueryParams()}
	options := link.SearchOptions{Limit: int(f.integer("limit", 10, 1, factview.MostK))}
	kind := f.choice("kind", "any", "entity", "predicate", "class")
	if !f.Has("text") {
		return problemf(http.StatusBadRequest, `The parameter "text" is missing. Give the start of a name.`)
	} else if f.err != nil {
		return f.err
	}
	var answer *factview.Completions
	err := s.withView(c, d, func(ctx context.Context, v *factview.View) (err error) {
		options.Accept = []func(facts.Item) bool{nil, v.Index.IsEntity, v.Index.IsPredicate, v.Index.IsClass}[kind]
		answer, err = v.Complete(ctx, f.Get("text"), options)
		return err
	})
	if err != nil {
		return err
	}
	return sendJSON(c, answer)
}
