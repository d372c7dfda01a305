package server

import (
	"fmt"
	"net/http"
	"path"
	"strings"

	"github.com/labstack/echo/v4"
)

const (
	healthPath = "/healthz"
	readyPath  = "/readyz"
)

var plainContent = []string{"text/plain; charset=utf-8"}

func serveHealth(c echo.Context) error { return sendProbe(c, http.StatusOK, "ok") }

// serveReadiness stays at 200 while any dataset is open, or a load balancer would
// take every replica away for one broken file. "?all" asks for every dataset.
func (s *site) serveReadiness(c echo.Context) error {
	failed, status := countFailed(s.all), http.StatusOK
	if failed == 0 {
		return serveHealth(c)
	} else if failed == len(s.all) || c.QueryParams().Has("all") {
		status = http.StatusServiceUnavailable
	}
	text := fmt.Sprintf("%d of %d datasets could not be opened; the log has the cause", failed, len(s.all))
	if names := namesOf(s.audienceOf(c.Request()).view().unavailable); names != "" {
		text += "\n" + names
	}
	return sendProbe(c, status, text)
}

func sendProbe(c echo.Context, status int, text string) error {
	c.Response().Header()["Cache-Control"] = noStore
	writeBody(c, status, plainContent, []byte(text+"\n"))
	return nil
}

func countFailed(datasets []*dataset) (failed int) {
	for _, d := range datasets {
		if d.Err != nil {
			failed++
		}
	}
	return failed
}

// namesOf lists the first few datasets, in a way that suits a header.
func namesOf(datasets []*dataset) string {
	const most = 10
	var names []string
	for _, d := range datasets[:min(len(datasets), most)] {
		names = append(names, d.path[1:])
	}
	if len(datasets) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

// A Gate stands in for a server whose datasets are still being opened, which
// can take minutes. Until then /healthz answers 200, /readyz answers 503, and
// other requests wait.
type Gate struct {
	opened  chan struct{}
	handler http.Handler
}

// NewGate returns a closed gate.
func NewGate() *Gate { return &Gate{opened: make(chan struct{})} }

// Open passes the waiting requests, and all later ones, to handler. Call it once.
func (g *Gate) Open(handler http.Handler) {
	g.handler = handler
	close(g.opened)
}

// ServeHTTP implements [http.Handler].
func (g *Gate) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	select {
	case <-g.opened:
		g.handler.ServeHTTP(w, r)
	default:
		g.hold(w, r)
	}
}

func (g *Gate) hold(w http.ResponseWriter, r *http.Request) {
	probe := "/" + path.Base(r.URL.Path) // under any base path
	if probe != healthPath && probe != readyPath {
		select {
		case <-g.opened:
			g.handler.ServeHTTP(w, r)
			return
		case <-r.Context().Done():
		}
	}
	status := http.StatusOK
	if probe != healthPath {
		status = http.StatusServiceUnavailable
		w.Header().Set("Retry-After", "1")
	}
	w.Header()["Cache-Control"] = noStore
	http.Error(w, "opening datasets", status)
}
