// Package web renders the server's HTML pages from embedded templates, and
// holds their style sheets and scripts. docs/web.md describes the pages.
//
// Each page is a type that embeds a [Frame] and has a method Render. Data stays
// text: no link is ever made from an IRI in the data, only to this server's pages
// about it.
package web

import (
	"embed"
	"html/template"
	"io"
	"path"
	"sync"

	"github.com/dustin/go-humanize"
)

// ContentSecurityPolicy allows what the pages need and nothing else.
const ContentSecurityPolicy = "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self'; img-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

//go:embed assets templates
var files embed.FS

// The system's own table of types differs from machine to machine.
var assetTypes = map[string]string{".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml"}

// Asset returns the file that pages link to as ROOT/assets/NAME.
func Asset(name string) (body []byte, contentType string, ok bool) {
	body, err := files.ReadFile("assets/" + name)
	return body, assetTypes[path.Ext(name)], err == nil
}

// newPage returns the template of a page inside the layout. It is parsed on first
// use, so that commands which serve no page do not pay for it.
func newPage(name string) func() *template.Template {
	return sync.OnceValue(func() *template.Template {
		functions := template.FuncMap{"thousands": humanize.Comma, "counted": counted, "field": newField}
		return template.Must(template.New("layout.html").Funcs(functions).
			ParseFS(files, "templates/layout.html", "templates/parts.html", "templates/"+name+".html"))
	})
}

var errorPage = newPage("error")

// Error is the page of a failed request. Its Problem says what went wrong.
type Error struct {
	Frame
	Status int
	Title  string
}

// Render writes the page.
func (p Error) Render(w io.Writer) error { return errorPage().Execute(w, p) }

// counted writes a number with its noun, which takes "s" in the plural.
func counted(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return humanize.Comma(n) + " " + noun + "s"
}
