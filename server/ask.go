package server

import (
	"context"
	"net/url"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/internal/askview"
	"github.com/sherd/sherd/server/internal/web"
)

func (s *site) serveAsk(c echo.Context, d *dataset) error {
	html := wantsPage(c)
	if html && unfinished(c, "question") {
		return show(c, web.Answer{Frame: s.frame(c, d, "ask")}.Render)
	}
	response, err := s.ask(c, d, c.QueryParams())
	if html {
		return showAnswer(c, s.answerPage(c, d, "ask", response), err)
	} else if err != nil {
		return err
	}
	return sendJSON(c, response)
}

// ask answers the parameters of the route. Its error is fit for a handler to return.
func (s *site) ask(c echo.Context, d *dataset, parameters url.Values) (response *askview.Response, err error) {
	f := form{Values: parameters}
	question := f.required("question", "a question in English")
	if f.err != nil {
		return nil, f.err
	}
	// The first request may wait for an index to be built, which is not its own work.
	if _, err := d.Answerer(c.Request().Context()); err != nil {
		return nil, s.viewFailed(c, d, err)
	}
	err = s.withinLimits(c, d, s.readers, func(ctx context.Context) (err error) {
		response, err = askview.Ask(ctx, d.Dataset, s.model, question, requestedLanguages(c)...)
		return err
	})
	return response, err
}
