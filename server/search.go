package server

import (
	"context"
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/internal/searchview"
)

func (s *site) serveSearch(c echo.Context, d *dataset) error {
	if wantsPage(c) {
		return s.showSearch(c, d)
	}
	result, err := s.search(c, d, c.QueryParams())
	if err != nil {
		return err
	}
	return sendJSON(c, result)
}

// search answers the parameters of the route. Its error is fit for a handler to return.
func (s *site) search(c echo.Context, d *dataset, parameters url.Values) (result *searchview.Result, err error) {
	request, err := searchview.ParseRequest(parameters, d.Prefixes, s.model)
	if err != nil {
		return nil, problemf(http.StatusBadRequest, "The search cannot be run: %v", err)
	}
	request.Languages = requestedLanguages(c)
	// The first request may wait for an index to be built, which is not its own work.
	if _, err := d.Searcher(c.Request().Context()); err != nil {
		return nil, s.viewFailed(c, d, err)
	}
	err = s.withinLimits(c, d, s.readers, func(ctx context.Context) (err error) {
		result, err = request.Answer(ctx, d.Dataset)
		return err
	})
	return result, err
}
