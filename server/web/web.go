// Package web renders the server's HTML pages from embedded templates, and
// holds their assets.
//
// Data stays text: no link is ever made from an IRI in the data, only to the
// fragments that mention it. Every page has a field Root, the escaped path of
// the base URL without its last slash.
package web

import (
	"embed"
	"html/template"
	"io"
	"path"
	"sync"
)

// ContentSecurityPolicy allows what the pages need and nothing else.
const ContentSecurityPolicy = "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

//go:embed assets templates
var files embed.FS

// The system's own table of types differs from machine to machine.
var assetTypes = map[string]string{".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}

// Asset returns the file that pages link to as ROOT/assets/NAME.
func Asset(name string) (body []byte, contentType string, ok bool) {
	body, err := files.ReadFile("assets/" + name)
	return body, assetTypes[path.Ext(name)], err == nil
}

// newPage returns the renderer of some templates inside the layout. It parses them
// on first use, so that commands which serve no page do not pay for it.
func newPage(names ...string) func(w io.Writer, data any) error {
	parse := sync.OnceValue(func() *template.Template {
		paths := []string{"templates/layout.html", "templates/term.html"}
		for _, name := range names {
			paths = append(paths, "templates/"+name)
		}
		return template.Must(template.ParseFS(files, paths...))
	})
	return func(w io.Writer, data any) error { return parse().Execute(w, data) }
}

var (
	indexPage    = newPage("index.html")
	fragmentPage = newPage("fragment.html")
	queryPage    = newPage("query.html")
	errorPage    = newPage("error.html")
)

// A Dataset is what pages show of one.
type Dataset struct {
	Name, Title, Description string
	Link                     string // the escaped path of its fragments
	Prefixes                 map[string]string
}

// Index is the list of datasets.
type Index struct {
	Root     string
	Datasets []Dataset
}

// Render writes the page.
func (p Index) Render(w io.Writer) error { return indexPage(w, p) }

// Error is the page of a failed request.
type Error struct {
	Root          string
	Status        int
	Title, Detail string
}

// Render writes the page.
func (p Error) Render(w io.Writer) error { return errorPage(w, p) }
