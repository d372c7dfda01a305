package web

import (
	"io"
	"maps"
	"net/url"
	"slices"

	"github.com/sherd/sherd/internal/factview"
)

var factPages = map[string]func(io.Writer, any) error{
	"facts":   newPage("facts.html", "item.html"),
	"connect": newPage("connect.html", "item.html"),
	"path":    newPage("path.html", "item.html"),
	"link":    newPage("link.html", "item.html"),
}

// Facts is the page of a route that answers with facts: its form, above the answer.
type Facts struct {
	Root    string
	Dataset Dataset
	Route   string // facts, connect, path or link
	Query   url.Values
	// Answer is what the route has as JSON, or nil.
	Answer any
	// These are queries, each with its "?", or empty.
	Previous, Next, Unpruned string

	Problem string
	// Unknown is the text that names no item, if there are Near ones.
	Unknown string
	Near    []factview.Term
}

// Render writes the page.
func (p Facts) Render(w io.Writer) error { return factPages[p.Route](w, p) }

// Instead returns the query with a term in place of the Unknown text.
func (p Facts) Instead(term factview.Term) string {
	query := maps.Clone(p.Query)
	for _, name := range []string{"item", "from", "to"} {
		if i := slices.Index(query[name], p.Unknown); i >= 0 {
			query[name] = slices.Clone(query[name])
			query[name][i] = term.Parameter()
		}
	}
	return "?" + query.Encode()
}

// Thousands writes a count for people.
func (Facts) Thousands(n int64) string { return thousands(n) }
