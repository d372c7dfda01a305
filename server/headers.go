package server

import (
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
)

// Header values that many replies share. Nothing may write to them.
var (
	anyOrigin      = []string{"*"}
	exposedHeaders = []string{"ETag"}
	noSniff        = []string{"nosniff"}
	varyByToken    = []string{"Authorization"}
	cachePrivately = []string{"private, no-cache"}
)

// A fixedHeader is one of [Options.Headers]. It has no values if it is to be removed.
type fixedHeader struct {
	name   string
	values []string
}

func fixedHeaders(given map[string]string) (headers []fixedHeader) {
	describesBody := []string{"Content-Type", "Content-Length", "Content-Encoding", "Transfer-Encoding"}
	for name, value := range given {
		h := fixedHeader{name: http.CanonicalHeaderKey(name)}
		if value != "" {
			h.values = []string{value}
		}
		if !slices.Contains(describesBody, h.name) {
			headers = append(headers, h)
		}
	}
	return headers
}

func (h fixedHeader) apply(header http.Header) {
	switch own := header[h.name]; {
	case h.name == "Cache-Control" && !slices.Equal(own, cacheBriefly):
	case h.name == "Vary" || h.name == "Link":
		if h.values != nil {
			header[h.name] = slices.Concat(own, h.values)
		}
	case h.values == nil:
		delete(header, h.name)
	default:
		header[h.name] = h.values
	}
}

// withHeaders adds the headers that do not depend on the route.
func (s *site) withHeaders(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		header := c.Response().Header()
		header["Access-Control-Allow-Origin"], header["Access-Control-Expose-Headers"], header["X-Content-Type-Options"] = anyOrigin, exposedHeaders, noSniff
		// With a token, even an open dataset's reply can hold more, through SERVICE.
		private := s.audienceOf(c.Request()) != s.public
		if len(s.byToken) > 0 {
			addVary(header, varyByToken)
		}
		if private || s.headers != nil {
			c.Response().Before(func() {
				if private && !slices.Equal(header["Cache-Control"], noStore) {
					header["Cache-Control"] = cachePrivately
				}
				for _, h := range s.headers {
					h.apply(header)
				}
			})
		}
		return next(c)
	}
}

// addVary keeps to one line, since some caches read no other.
func addVary(header http.Header, names []string) {
	if earlier := header["Vary"]; earlier != nil {
		names = []string{strings.Join(slices.Concat(names, earlier), ", ")}
	}
	header["Vary"] = names
}
