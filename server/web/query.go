package web

import (
	"io"
	"net/url"

	"github.com/sherd/sherd/rdf"
)

// ExampleQuery is what the form of an endpoint starts with. It suits any dataset.
const ExampleQuery = `SELECT ?predicate (COUNT(*) AS ?triples)
WHERE { ?subject ?predicate ?object }
GROUP BY ?predicate
ORDER BY DESC(?triples)
LIMIT 100`

// Query is the form of a SPARQL endpoint, above the outcome of its query.
type Query struct {
	Root, Title string
	// Link is the endpoint's escaped path, and Fragments that of its dataset, if
	// it has just one.
	Link, Fragments string
	Text            string

	Heading  []string
	Rows     [][]rdf.Term
	More     bool // there are more rows than these
	Prefixes map[string]string
	// Downloads names the formats in which the whole result can be had.
	Downloads     []string
	Plan, Problem string
}

type download struct{ Format, Link string }

// Render writes the page.
func (p *Query) Render(w io.Writer) error {
	view := struct {
		*Query
		Cells [][]cell
		Count string
		Links []download
	}{Query: p, Count: thousands(int64(len(p.Rows)))}
	terms := Fragment{Dataset: Dataset{Link: p.Fragments, Prefixes: p.Prefixes}}
	for _, row := range p.Rows {
		cells := make([]cell, len(row))
		for i, term := range row {
			switch {
			case term.Kind() == rdf.BlankNode:
				cells[i] = cell{Prefix: "_:", Name: term.Value()}
			case !term.IsZero():
				if cells[i] = terms.cell(term, subject); p.Fragments == "" {
					cells[i].Link = ""
				}
			}
		}
		view.Cells = append(view.Cells, cells)
	}
	for _, format := range p.Downloads {
		view.Links = append(view.Links, download{format, p.Link + "?" + url.Values{"query": {p.Text}, "format": {format}}.Encode()})
	}
	return queryPage(w, view)
}
