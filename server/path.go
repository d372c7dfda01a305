package server

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/pathview"
	"github.com/sherd/sherd/server/internal/web"
)

// Bounds on one search. A visit to a remote source costs another server's work.
const (
	mostJoined       = 8
	mostVisits       = 1000
	mostRemoteVisits = 200
)

func (s *site) servePath(c echo.Context, d *dataset) error {
	best, err := negotiate(c, jsonOrPage)
	if err != nil {
		return err
	}
	html := jsonOrPage[best] == htmlType
	if html && unfinished(c, "from", "to") {
		return show(c, web.Answer{Frame: s.frame(c, d, "path")}.Render)
	}
	answer, err := s.findPath(c, d)
	if html {
		return showAnswer(c, s.answerPage(c, d, "path", answer), err)
	} else if err != nil {
		return err
	}
	return sendJSON(c, answer)
}

// findPath returns an error that is fit for a handler to return.
func (s *site) findPath(c echo.Context, d *dataset) (answer *pathview.Answer, err error) {
	request, err := pathview.ParseRequest(c.QueryParams(), s.model)
	if err != nil {
		return nil, sentence(http.StatusBadRequest, err)
	}
	request.Options.Languages = requestedLanguages(c)
	if len(request.Items) > mostJoined || slices.ContainsFunc(request.Items, func(item string) bool { return len(item) > longestParameter }) {
		return nil, problemf(http.StatusBadRequest, "A path can join at most %d items, each given in at most %d bytes.", mostJoined, longestParameter)
	}

	// The first request may wait for the vectors to be built, which is not its own work.
	places, most := s.readers, int64(mostVisits)
	_, err = d.Vectors(c.Request().Context())
	remote := errors.Is(err, facts.ErrNotLocal)
	if remote {
		places, most = s.remoteReaders, mostRemoteVisits
	} else if err != nil {
		return nil, s.viewFailed(c, d, err)
	}
	f := form{Values: c.QueryParams()}
	if f.integer("limit", 0, 1, most); remote && request.Shortest {
		return nil, problemf(http.StatusUnprocessableEntity, "The dataset %q is remote, so it has only the semantic mode.", d.Name)
	} else if f.err != nil {
		return nil, f.err
	}
	err = s.withinLimits(c, d, places, func(ctx context.Context) (err error) {
		answer, err = request.Answer(ctx, d.Dataset)
		return err
	})
	return answer, err
}
