package server

import (
	"math"
	"net/http"
	"strconv"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/server/internal/throttle"
)

// withRateLimit refuses a client's requests past its rate. Probes and scrapes do
// not count, so that a busy server does not look dead.
func (s *site) withRateLimit(next echo.HandlerFunc) echo.HandlerFunc {
	if s.throttle == nil {
		return next
	}
	return func(c echo.Context) error {
		r := c.Request()
		if path := s.relativePath(c, ""); path == healthPath || path == readyPath || path == metricsPath {
			return next(c)
		}
		client := throttle.Client{Address: s.proxies.First(r).Client}
		if a := s.audienceOf(r); a != s.public {
			client = throttle.Client{Token: a.token}
		}
		if wait := s.throttle.Take(client); wait > 0 {
			seconds := int(math.Ceil(wait.Seconds()))
			c.Response().Header().Set("Retry-After", strconv.Itoa(seconds))
			c.Response().Header().Set("Access-Control-Expose-Headers", "Retry-After")
			return problemf(http.StatusTooManyRequests, "You are sending requests faster than this server allows. Try again in %d s.", seconds)
		}
		return next(c)
	}
}
