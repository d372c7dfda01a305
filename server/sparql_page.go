package server

import (
	"context"
	"errors"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/server/web"
	"github.com/sherd/sherd/sparql"
)

// shownRows is the most rows of a result that a page shows.
const shownRows = 1000

func (s *Server) queryPage(e *endpoint, query string) *web.Query {
	page := &web.Query{Root: s.base.link, Title: e.title, Link: s.base.link + e.path, Text: query}
	if len(e.datasets) == 1 {
		page.Fragments = s.base.link + e.datasets[0].path
	}
	return page
}

// showQuery answers a query with a page. A failure is shown beside the query,
// so that it can be mended.
func (s *Server) showQuery(ctx context.Context, c echo.Context, e *endpoint, request sparql.Request) error {
	page := s.queryPage(e, request.Query)
	err := s.queryFailed(ctx, c, e, fillPage(ctx, page, e, request))
	failure, shown := errors.AsType[*problem](err)
	if err == nil {
		return show(c, page.Render)
	} else if !shown {
		return err
	}
	page.Problem, page.Heading, page.Rows = failure.Detail, nil, nil
	return showProblem(c, failure.Status, page.Render)
}

func fillPage(ctx context.Context, page *web.Query, e *endpoint, request sparql.Request) error {
	result, err := e.engine().Do(ctx, request)
	if err != nil {
		return err
	}
	defer result.Close()
	if request.Explain {
		err := result.Discard()
		page.Plan = result.Plan().String()
		return err
	}
	heading, rows := result.Table()
	page.Heading, page.Prefixes, page.Downloads = heading, result.Prefixes(), []string{"json", "csv", "tsv", "xml"}
	if yieldsGraph(result) {
		page.Downloads = []string{"ttl", "nt", "jsonld"}
	}
	for row, err := range rows {
		if page.More = len(page.Rows) == shownRows; err != nil || page.More {
			return err
		}
		page.Rows = append(page.Rows, row)
	}
	return nil
}
