package server

import (
	"net/http"
	"path"

	"github.com/labstack/echo/v4"
)

const (
	healthPath = "/healthz"
	readyPath  = "/readyz"
)

var plainContent = []string{"text/plain; charset=utf-8"}

// serveOK answers both probes: a server exists only once its datasets are open.
func serveOK(c echo.Context) error {
	c.Response().Header()["Cache-Control"] = noStore
	writeBody(c, http.StatusOK, plainContent, []byte("ok\n"))
	return nil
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
