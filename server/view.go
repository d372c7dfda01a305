package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/internal/factview"
	"github.com/sherd/sherd/server/internal/clocq"
)

var (
	jsonContent = []string{"application/json"}
	jsonOrPage  = []string{jsonContent[0], htmlType}
)

// A reading of facts waits for a place at most this long.
const patience = 10 * time.Second

// withView calls work with a view of a dataset's facts, within the server's
// limits on time and concurrency. Its error is fit for a handler to return.
func (s *site) withView(c echo.Context, d *dataset, work func(context.Context, *factview.View) error) error {
	// The first request may wait for an index to be built, which is not its own work.
	view, err := factview.Open(c.Request().Context(), d.Dataset, requestedLanguages(c)...)
	if err != nil {
		return s.viewFailed(c, d, err)
	}
	d.factsOpened.Store(true)
	return s.withinLimits(c, d, s.readers, func(ctx context.Context) error { return work(ctx, view) })
}

func requestedLanguages(c echo.Context) []string {
	const most = 8
	languages := strings.FieldsFunc(c.QueryParam("lang"), func(r rune) bool { return r == ',' || r == ' ' })
	return languages[:min(len(languages), most)]
}

// withinLimits calls work once it has one of the places, and bounds its time.
func (s *site) withinLimits(c echo.Context, d *dataset, places chan struct{}, work func(context.Context) error) error {
	ctx := c.Request().Context()
	select {
	case places <- struct{}{}:
		defer func() { <-places }()
	case <-ctx.Done():
		return s.viewFailed(c, d, ctx.Err())
	case <-time.After(patience):
		c.Response().Header().Set("Retry-After", "2")
		return problemf(http.StatusServiceUnavailable, "The server is busy. Try again in a moment.")
	}
	if s.limits.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.limits.Timeout)
		defer cancel()
	}
	return s.viewFailed(c, d, work(ctx))
}

func (s *site) viewFailed(c echo.Context, d *dataset, err error) error {
	if _, shown := errors.AsType[*problem](err); err == nil || shown {
		return err
	}
	_, bad := errors.AsType[clocq.BadRequest](err)
	switch unknown, _ := errors.AsType[*factview.UnknownItem](err); {
	case unknown != nil:
		p := sentence(http.StatusNotFound, unknown)
		p.Near, p.unknown = unknown.Near, unknown.Text
		return p
	case errors.Is(err, facts.ErrNotLocal):
		return problemf(http.StatusUnprocessableEntity, "The dataset %q is remote, and this route needs one that is held in files. Download its data and serve that.", d.Name)
	case bad, errors.Is(err, link.ErrTooLong), errors.Is(err, factview.ErrTooDeep):
		return sentence(http.StatusBadRequest, err)
	}
	return s.sourceFailed(c, d, err)
}

// sentence returns an error as a problem, in the style of the others.
func sentence(status int, err error) *problem {
	detail := strings.TrimSuffix(err.Error(), ".")
	if !strings.HasSuffix(detail, "?") {
		detail += "."
	}
	return problemf(status, "%s%s", strings.ToUpper(detail[:1]), detail[1:])
}

func sendJSON(c echo.Context, answer any) error {
	body := newBuffer()
	defer freeBuffer(body)
	if err := encodeJSON(body, answer); err != nil {
		return err
	}
	return send(c, jsonContent, cacheBriefly, body.Bytes())
}

func encodeJSON(body *bytes.Buffer, answer any) error {
	encoder := json.NewEncoder(body)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(answer)
}

// longestParameter bounds an item or a question, in bytes.
const longestParameter = 8 << 10

// A form reads the parameters of a request, and keeps the first problem.
type form struct {
	url.Values
	err error
	// lacking says that a required parameter is empty. A person then gets the form.
	lacking bool
}

func (f *form) fail(format string, args ...any) {
	if f.err == nil {
		f.err = problemf(http.StatusBadRequest, format, args...)
	}
}

// required returns a parameter that must not be empty. what says what it is.
func (f *form) required(name, what string) string {
	text := f.Get(name)
	if strings.TrimSpace(text) == "" {
		f.lacking = true
		f.fail("The parameter %q is missing. Give %s.", name, what)
	} else if len(text) > longestParameter {
		f.fail("The parameter %q is longer than %d bytes.", name, longestParameter)
	}
	return text
}

func (f *form) integer(name string, def, least, most int64) int64 {
	if f.Get(name) == "" {
		return def
	}
	n, err := strconv.ParseInt(f.Get(name), 10, 64)
	if err != nil || n < least || n > most {
		f.fail("The parameter %q must be a whole number from %d to %d, not %.40q.", name, least, most, f.Get(name))
		return def
	}
	return n
}

// choice returns the place of a parameter's value among choices. The first is
// the default.
func (f *form) choice(name string, choices ...string) int {
	for i, choice := range choices {
		if f.Get(name) == choice || f.Get(name) == "" {
			return i
		}
	}
	f.fail("The parameter %q must be one of %s, not %.40q.", name, strings.Join(choices, ", "), f.Get(name))
	return 0
}
