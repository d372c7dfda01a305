package server

import (
	"errors"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/catalog"
)

// A route is a handler and the methods that it takes, besides OPTIONS.
type route struct {
	methods []string
	handle  echo.HandlerFunc
}

// A datasetRoute is a route under the name of every dataset.
type datasetRoute struct {
	methods []string
	handle  func(echo.Context, *dataset) error
}

var readOnly = []string{http.MethodGet, http.MethodHead}

func (s *Server) newRouter() *echo.Echo {
	routes := map[string]route{
		"/":             {readOnly, s.serveIndex},
		sparqlPath:      {queryMethods, func(c echo.Context) error { return s.serveSPARQL(c, s.federation) }},
		"/assets/*":     {readOnly, s.serveAsset},
		genidPath + "*": {readOnly, s.serveGenid},
		healthPath:      {readOnly, serveOK},
		readyPath:       {readOnly, serveOK},
	}
	datasetRoutes := map[string]datasetRoute{
		"":          {readOnly, s.serveFragment},
		sparqlPath:  {queryMethods, func(c echo.Context, d *dataset) error { return s.serveSPARQL(c, d.endpoint) }},
		"/facts":    {readOnly, s.serveFacts},
		"/connect":  {readOnly, s.serveConnect},
		"/path":     {readOnly, s.servePath},
		"/search":   {readOnly, s.serveSearch},
		"/ask":      {readOnly, s.serveAsk},
		"/link":     {readOnly, s.serveLink},
		"/complete": {readOnly, s.serveComplete},
	}

	e := echo.New()
	e.HTTPErrorHandler = s.serveError
	e.Use(breakLoops)
	for pattern, r := range routes {
		e.Any(s.base.path+pattern, r.serve)
	}
	// A name may hold characters that mean something to echo's router.
	e.Any(s.base.path+"/*", s.withConceptNet(s.withCLOCQ(func(c echo.Context) error { return s.dispatch(c, datasetRoutes) })))
	if s.base.path != "" {
		e.Any(s.base.path, routes["/"].serve)
		// Probes come straight to the port, and know nothing of a proxy's path.
		e.Any(healthPath, routes[healthPath].serve)
		e.Any(readyPath, routes[readyPath].serve)
	}
	return e
}

func (r route) serve(c echo.Context) error {
	if !slices.Contains(r.methods, c.Request().Method) {
		return serveOtherMethod(c, r.methods)
	}
	return r.handle(c)
}

func (s *Server) dispatch(c echo.Context, routes map[string]datasetRoute) error {
	name := s.relativePath(c, "/")
	d, suffix := s.datasets[name], ""
	if slash := strings.LastIndexByte(name, '/'); d == nil && slash > 0 {
		d, suffix = s.datasets[name[:slash]], name[slash:]
	}
	r, ok := routes[suffix]
	switch {
	case d == nil || !ok:
		return echo.ErrNotFound
	case !slices.Contains(r.methods, c.Request().Method):
		return serveOtherMethod(c, r.methods)
	default:
		c.SetRequest(expandFamiliar(c.Request(), d))
		return r.handle(c, d)
	}
}

// relativePath returns what follows the base path and prefix, unescaped.
func (s *Server) relativePath(c echo.Context, prefix string) string {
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
	header.Set("Access-Control-Allow-Headers", "*")
	header.Set("Access-Control-Max-Age", "86400")
	return c.NoContent(http.StatusNoContent)
}

// Names that no dataset may have. They include the routes that are not served
// yet, so that an upgrade never takes a published URL away.
var (
	reservedNames    = []string{"healthz", "readyz", "metrics", "openapi.json", "favicon.ico"}
	reservedFolders  = []string{"assets", ".well-known"}
	reservedSuffixes = []string{"facts", "connect", "link", "complete", "path", "ask", "search", "query", "clocq"}
)

func checkName(name string, cat *catalog.Catalog) error {
	segments := strings.Split(name, "/")
	switch {
	case slices.Contains(reservedNames, name), slices.Contains(reservedFolders, segments[0]):
		return fmt.Errorf("/%s is one of the server's own routes", segments[0])
	case path.Base(name) == "sparql":
		return errors.New("a URL that ends in /sparql is a SPARQL endpoint")
	}
	for i, segment := range segments {
		if segment == "" || segment == "." || segment == ".." {
			return errors.New(`no part of a URL's path can be empty, "." or ".."`)
		}
		if parent := strings.Join(segments[:i], "/"); slices.Contains(reservedSuffixes, segment) && cat.Dataset(parent) != nil {
			return fmt.Errorf("/%s/%s is a route of the dataset %q", parent, segment, parent)
		}
	}
	return nil
}
