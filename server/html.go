package server

import (
	"io"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/fragments"
	"github.com/sherd/sherd/server/web"
)

const htmlType = "text/html"

var (
	htmlContent   = []string{htmlType + "; charset=utf-8"}
	contentPolicy = []string{web.ContentSecurityPolicy}
)

// show answers with a page. Browsers revalidate pages, so that a person who
// restarts the server on other data sees it at once.
func show(c echo.Context, render func(io.Writer) error) error {
	body := newBuffer()
	defer freeBuffer(body)
	if err := render(body); err != nil {
		return err
	}
	c.Response().Header()["Content-Security-Policy"] = contentPolicy
	return send(c, htmlContent, revalidate, body.Bytes())
}

// showProblem answers with a page that shows a problem beside its form.
func showProblem(c echo.Context, status int, render func(io.Writer) error) error {
	body := newBuffer()
	defer freeBuffer(body)
	if err := render(body); err != nil {
		return err
	}
	header := c.Response().Header()
	header["Content-Security-Policy"], header["Cache-Control"] = contentPolicy, noStore
	writeBody(c, status, htmlContent, body.Bytes())
	return nil
}

func (s *Server) describe(d *dataset) web.Dataset {
	return web.Dataset{Name: d.Name, Title: d.title(), Description: d.Description, Link: s.base.link + d.path, Prefixes: d.Prefixes}
}

func (s *Server) showDatasets(c echo.Context) error {
	page := web.Index{Root: s.base.link}
	for _, d := range s.catalog.Datasets() {
		page.Datasets = append(page.Datasets, s.describe(s.datasets[d.Name]))
	}
	return show(c, page.Render)
}

func (s *Server) showFragment(c echo.Context, d *dataset, page *fragments.Page, namedGraphs bool) error {
	return show(c, web.Fragment{
		Root:        s.base.link,
		Dataset:     s.describe(d),
		NamedGraphs: namedGraphs,
		Page:        page,
		Links:       page.Links(requestURL("", c.Request())),
	}.Render)
}

func (s *Server) serveAsset(c echo.Context) error {
	body, contentType, ok := web.Asset(s.relativePath(c, "/assets/"))
	if !ok {
		return echo.ErrNotFound
	}
	return send(c, []string{contentType}, cacheBriefly, body)
}
