package server

import (
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
)

// A route is a handler and the methods that it takes, besides OPTIONS.
type route struct {
	methods []string
	handle  echo.HandlerFunc
}

// A datasetRoute is a route that reads one dataset.
type datasetRoute struct {
	name    string // in the metrics, as in the OpenAPI document
	methods []string
	handle  func(echo.Context, *dataset) error
}

var readOnly = []string{http.MethodGet, http.MethodHead}

func (s *site) newRouter() *echo.Echo {
	routes := map[string]route{
		"/":         {readOnly, s.serveIndex},
		sparqlPath:  {queryMethods, s.serveFederation},
		"/assets/*": {readOnly, s.serveAsset},
		healthPath:  {readOnly, serveHealth},
		readyPath:   {readOnly, s.serveReadiness},
		metricsPath: {readOnly, s.serveMetrics},
		openAPIPath: {readOnly, s.serveOpenAPI},
	}
	datasetRoutes := map[string]datasetRoute{}
	for _, r := range []datasetRoute{
		{"/{dataset}", readOnly, s.serveVersioned},
		{"/{dataset}/sparql", queryMethods, func(c echo.Context, d *dataset) error { return s.serveSPARQL(c, d.endpoint) }},
		{"/{dataset}/facts", readOnly, s.serveFacts},
		{"/{dataset}/connect", readOnly, s.serveConnect},
		{"/{dataset}/path", readOnly, s.servePath},
		{"/{dataset}/search", readOnly, s.serveSearch},
		{"/{dataset}/ask", readOnly, s.serveAsk},
		{"/{dataset}/link", readOnly, s.serveLink},
		{"/{dataset}/complete", readOnly, s.serveComplete},
	} {
		datasetRoutes[strings.TrimPrefix(r.name, "/{dataset}")] = r
	}

	// A name may hold characters that mean something to echo's router.
	underBase := s.withConceptNet(s.withCLOCQ(func(c echo.Context) error { return s.dispatch(c, datasetRoutes) }))
	handlers := map[string]echo.HandlerFunc{"/*": s.serveElsewhere}
	handlers[s.base.path+"/*"] = underBase
	for pattern, r := range routes {
		serve := func(c echo.Context) error { return r.serve(c, pattern) }
		switch handlers[s.base.path+pattern] = serve; pattern {
		case healthPath, readyPath, metricsPath:
			// Probes come straight to the port, and know nothing of a proxy's path.
			handlers[pattern] = serve
		case "/":
			handlers[s.base.path] = serve
		}
	}
	delete(handlers, "")
	return s.newEcho(handlers)
}

// newEcho returns a router that has each request pass all that guards the routes.
func (s *site) newEcho(handlers map[string]echo.HandlerFunc) *echo.Echo {
	guarded := func(handle echo.HandlerFunc) echo.HandlerFunc {
		return s.observed(s.withHeaders(s.withRateLimit(breakLoops(handle))))
	}
	e := echo.New()
	// Only what the router itself refuses comes here.
	e.HTTPErrorHandler = func(err error, c echo.Context) { _ = guarded(func(echo.Context) error { return err })(c) }
	for pattern, handle := range handlers {
		// echo's own middleware would wrap the handler anew for each request.
		e.Any(pattern, guarded(handle))
	}
	return e
}

func (r route) serve(c echo.Context, name string) error {
	if c.SetPath(name); !slices.Contains(r.methods, c.Request().Method) {
		return serveOtherMethod(c, r.methods)
	}
	return r.handle(c)
}

func (s *site) serveDataset(c echo.Context, d *dataset, r datasetRoute) error {
	// A preflight carries no token.
	if c.SetPath(r.name); !slices.Contains(r.methods, c.Request().Method) {
		return serveOtherMethod(c, r.methods)
	}
	if err := s.admit(c, d); err != nil {
		return err
	}
	return r.handle(c, d)
}

func (s *site) dispatch(c echo.Context, routes map[string]datasetRoute) error {
	name := s.relativePath(c, "/")
	d, suffix := s.datasets[name], ""
	if slash := strings.LastIndexByte(name, '/'); d == nil && slash > 0 {
		d, suffix = s.datasets[name[:slash]], name[slash:]
	}
	r, ok := routes[suffix]
	if d == nil || !ok {
		return s.serveElsewhere(c)
	}
	c.SetRequest(expandFamiliar(c.Request(), d))
	return s.serveDataset(c, d, r)
}

// serveElsewhere serves the routes that may lie outside the base path, and that
// give way to a dataset of the same name.
func (s *site) serveElsewhere(c echo.Context) error {
	r := c.Request()
	if d, label := s.blankNodeAt(r); d != nil {
		serve := func(c echo.Context, d *dataset) error { return s.serveGenid(c, d, label) }
		return s.serveDataset(c, d, datasetRoute{genidPath + "{dataset}/{label}", readOnly, serve})
	}
	if name := s.timegates.nameAt(r); len(s.timegates.versions[name]) > 0 {
		return route{readOnly, func(c echo.Context) error { return s.serveTimegate(c, name) }}.serve(c, "/timegate/{timegate}")
	}
	if d := s.datasets[s.summaries.nameAt(r)]; s.summaries.file(d) != "" {
		return s.serveDataset(c, d, datasetRoute{"/summaries/{dataset}", readOnly, s.serveSummary})
	}
	if d := s.dereferenced(r); d != nil {
		return s.serveDataset(c, d, datasetRoute{"dereference", readOnly, s.serveDereference})
	}
	return echo.ErrNotFound
}

// relativePath returns what follows the base path and prefix, unescaped.
func (s *site) relativePath(c echo.Context, prefix string) string {
	return strings.TrimPrefix(strings.TrimPrefix(c.Request().URL.Path, s.base.path), prefix)
}

// serveOtherMethod answers OPTIONS, CORS preflights included, and refuses any
// other method.
func serveOtherMethod(c echo.Context, methods []string) error {
	r, header := c.Request(), c.Response().Header()
	allowed := strings.Join(methods, ", ") + ", " + http.MethodOptions
	header.Set("Allow", allowed)
	if r.Method != http.MethodOptions {
		return problemf(http.StatusMethodNotAllowed, "This address takes only %s.", allowed)
	}
	header.Set("Access-Control-Allow-Methods", allowed)
	header.Set("Access-Control-Allow-Headers", "*, Authorization") // the one that "*" leaves out
	header.Set("Access-Control-Max-Age", "86400")
	return c.NoContent(http.StatusNoContent)
}
