package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/internal/factview"
	"github.com/sherd/sherd/server/internal/clocq"
)

const clocqPath = "/clocq/"

// withCLOCQ serves CLOCQ's API under each dataset. Its routes have one segment
// more than those in the table of the others.
func (s *site) withCLOCQ(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		name := s.relativePath(c, "/")
		if at := strings.LastIndex(name, clocqPath); at > 0 && s.datasets[name[:at]] != nil {
			return s.serveCLOCQ(c, s.datasets[name[:at]], name[at+len(clocqPath):])
		}
		return next(c)
	}
}

// newCLOCQRouter returns what [Server.CLOCQ] serves.
func (s *site) newCLOCQRouter() *echo.Echo {
	return s.newEcho(map[string]echo.HandlerFunc{"/*": func(c echo.Context) error {
		if len(s.all) == 0 {
			return problemf(http.StatusNotFound, "The server has no dataset.")
		}
		return s.serveCLOCQ(c, s.all[0], strings.TrimPrefix(c.Request().URL.Path, "/"))
	}})
}

func (s *site) serveCLOCQ(c echo.Context, d *dataset, name string) error {
	function, known := clocq.Routes[name]
	if !known {
		return problemf(http.StatusNotFound, "CLOCQ's API has no route %.80q.", "/"+name)
	}
	return s.serveDataset(c, d, datasetRoute{"/{dataset}/clocq/{route}", queryMethods, func(c echo.Context, d *dataset) error {
		arguments, err := clocqArguments(c)
		if err != nil {
			return err
		}
		body, contentType := newBuffer(), jsonContent
		defer freeBuffer(body)
		err = s.withView(c, d, func(ctx context.Context, v *factview.View) error {
			answer, err := function.Answer(ctx, v, arguments)
			if text, ok := answer.(clocq.Text); ok {
				contentType = plainContent
				body.WriteString(string(text))
			} else if err == nil {
				err = encodeJSON(body, answer)
			}
			return err
		})
		if err != nil {
			return err
		}
		// A body may have asked, which no cache would take into account.
		return send(c, contentType, noStore, body.Bytes())
	}})
}

// clocqArguments reads the JSON body, whatever its declared type, over the query.
func clocqArguments(c echo.Context) (clocq.Arguments, error) {
	const largest = 64 << 10
	body, err := io.ReadAll(http.MaxBytesReader(c.Response().Writer, c.Request().Body, largest))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, problemf(http.StatusRequestEntityTooLarge, "The body is longer than %d bytes.", largest)
	}
	arguments := clocq.Arguments{}
	for name := range c.QueryParams() {
		arguments[name] = c.QueryParam(name)
	}
	if err != nil || len(bytes.TrimSpace(body)) > 0 && json.Unmarshal(body, &arguments) != nil {
		return nil, problemf(http.StatusBadRequest, `The body must be a JSON object, such as {"item": "Q42"}.`)
	}
	return arguments, nil
}
