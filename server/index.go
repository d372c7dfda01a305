package server

import (
	"cmp"
	"context"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/internal/urlescape"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/server/internal/accept"
)

// newIndex returns the dataset that describes the others. It has no source of
// its own, since its IRIs depend on the origin.
func newIndex() *dataset {
	return newDataset(&catalog.Dataset{Title: "Index of datasets", Prefixes: vocab.Prefixes()})
}

func (s *Server) serveIndex(c echo.Context) error {
	r := c.Request()
	best := accept.Best(r.Header["Accept"], fragmentTypes)
	if best >= 0 && fragmentTypes[best] == htmlType && (r.URL.RawQuery == "" || c.QueryParams().Has("find")) {
		return s.showDatasets(c)
	}
	return s.serveFragment(c, s.index)
}

// datasetIRI returns the IRI by which a dataset's controls name it.
func datasetIRI(root, name string) string { return root + "/" + urlescape.Path(name) + "#dataset" }

// A listing is the source of the index.
type listing struct {
	root    string // the base URL, with no slash at the end
	catalog *catalog.Catalog
}

var (
	voidDataset    = rdf.NewIRI(vocab.VoID + "Dataset")
	dctTitle       = rdf.NewIRI(vocab.DCT + "title")
	dctDescription = rdf.NewIRI(vocab.DCT + "description")
)

func (listing) HasNamedGraphs() bool { return false }

func (l listing) Match(_ context.Context, pattern datasources.Pattern, span datasources.Span) (datasources.Matches, error) {
	var quads []rdf.Quad
	var count int64
	for _, d := range l.catalog.Datasets() {
		subject := rdf.NewIRI(datasetIRI(l.root, d.Name))
		add := func(predicate, object rdf.Term) {
			q := rdf.Quad{Subject: subject, Predicate: predicate, Object: object}
			if !pattern.Matches(q) {
				return
			}
			if count++; count > span.Offset && (span.Limit == 0 || int64(len(quads)) < span.Limit) {
				quads = append(quads, q)
			}
		}
		add(vocab.Type, voidDataset)
		add(vocab.Label, text(d.Name))
		add(dctTitle, text(cmp.Or(d.Title, d.Name)))
		if d.Description != "" {
			add(dctDescription, text(d.Description))
		}
	}
	return datasources.Matches{Count: count, Exact: true, Quads: func(yield func(rdf.Quad, error) bool) {
		for _, q := range quads {
			if !yield(q, nil) {
				return
			}
		}
	}}, nil
}

// text makes a literal of a name, which comes from a file's and so may not be UTF-8.
func text(s string) rdf.Term { return rdf.NewLiteral(strings.ToValidUTF8(s, "\uFFFD")) }
