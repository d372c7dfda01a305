package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/internal/factview"
	"github.com/sherd/sherd/server/internal/accept"
	"github.com/sherd/sherd/server/internal/web"
)

// A problem is an error that is fit to show to a client, in the shape of
// RFC 9457. A handler returns one to have it sent.
type problem struct {
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
	// Line and Column place a mistake in a query. They count from 1.
	Line   int `json:"line,omitzero"`
	Column int `json:"column,omitzero"`
	// Near lists the items that an unknown one may have been meant for.
	Near    []factview.Term `json:"near,omitzero"`
	unknown string
}

func problemf(status int, format string, args ...any) *problem {
	return &problem{Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

func (p *problem) Error() string { return p.Detail }

// sourceFailed logs the failure of a dataset and returns the problem to send.
// The cause stays in the log, since it can name files and private hosts.
func (s *site) sourceFailed(c echo.Context, d *dataset, err error) error {
	r := c.Request()
	if errors.Is(r.Context().Err(), context.Canceled) {
		return problemf(http.StatusServiceUnavailable, "The request was cancelled.")
	}
	s.log.ErrorContext(r.Context(), "dataset failed", "dataset", d.Name, "request", r.URL.RequestURI(), "error", err)
	if errors.Is(err, context.DeadlineExceeded) {
		return problemf(http.StatusGatewayTimeout, "The dataset %q did not answer in time.", d.Name)
	}
	return problemf(http.StatusInternalServerError, "The dataset %q could not be read. The server's log has the cause.", d.Name)
}

var problemTypes = []string{"application/problem+json", "application/json", htmlType}

// serveError sends the error that a handler returned.
func (s *site) serveError(err error, c echo.Context) {
	if c.Response().Committed {
		// Only a broken connection can still tell the client that the reply is
		// not whole.
		panic(http.ErrAbortHandler)
	}
	r, header := c.Request(), c.Response().Header()
	var p *problem
	switch {
	case errors.As(err, &p):
	case errors.Is(err, echo.ErrNotFound):
		p = problemf(http.StatusNotFound, "Nothing is at %.200q. The datasets are listed at %s/.", r.URL.Path, s.base.link)
	case errors.Is(err, echo.ErrMethodNotAllowed):
		// Routes check methods themselves: this one is unknown to the router.
		header.Del("Allow")
		p = problemf(http.StatusNotImplemented, "The server does not know the method %.40q.", r.Method)
	default:
		s.log.ErrorContext(r.Context(), "request failed", "request", r.URL.RequestURI(), "error", err)
		p = problemf(http.StatusInternalServerError, "The request failed. The server's log has the cause.")
	}

	header.Del("Content-Encoding")
	header["Cache-Control"] = noStore
	if best := accept.Best(r.Header["Accept"], problemTypes); best >= 0 && problemTypes[best] == htmlType {
		var page bytes.Buffer
		if (web.Error{Frame: web.Frame{Root: s.base.link, Problem: p.Detail}, Status: p.Status, Title: p.Title}).Render(&page) == nil {
			header["Content-Security-Policy"] = contentPolicy
			writeBody(c, p.Status, htmlContent, page.Bytes())
			return
		}
	}
	body, _ := json.Marshal(p) // strings and a number cannot fail
	writeBody(c, p.Status, problemTypes[:1:1], append(body, '\n'))
}
