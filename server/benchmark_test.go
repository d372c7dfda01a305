package server_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/datasources/index"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/server"
)

// A sink is a reply that costs nothing.
type sink struct {
	header       http.Header
	status, size int
}

func (s *sink) Header() http.Header              { return s.header }
func (s *sink) WriteHeader(status int)           { s.status = status }
func (s *sink) Write(p []byte) (int, error)      { s.size = len(p); return len(p), nil }
func (s *sink) SetWriteDeadline(time.Time) error { return nil }

// BenchmarkFragment measures the handler over an index, without the network.
func BenchmarkFragment(b *testing.B) {
	var quads []rdf.Quad
	for i := range 100_000 {
		quads = append(quads, rdf.Quad{Subject: iri(fmt.Sprint("item/", i/5)), Predicate: iri(fmt.Sprint("property/", i%5)), Object: iri(fmt.Sprint("item/", i*7919%20_000))})
	}
	source, err := index.FromQuads(b.Context(), quads)
	if err != nil {
		b.Fatal(err)
	}
	handler := newServer(b, server.Options{}, &catalog.Dataset{Name: "data", Source: source})

	var rows strings.Builder
	for i := range 64 {
		fmt.Fprintf(&rows, "(%v ) ", iri(fmt.Sprint("item/", i*300)))
	}
	predicate := "/data?predicate=" + url.QueryEscape(ex+"property/1")
	for _, request := range []struct{ name, target string }{
		{"one", predicate + "&subject=" + url.QueryEscape(ex+"item/42")},
		{"full", predicate + "&page=150"},
		{"bindings", predicate + "&subject=%3Fs&values=" + url.QueryEscape("(?s) { "+rows.String()+"}")},
	} {
		for _, client := range []struct{ name, accept, encoding string }{
			{"trig", "application/trig", ""},
			{"nquads", comunicaAccept, ""},
			{"nquads+gzip", comunicaAccept, "br,gzip,deflate"},
			{"nquads+zstd", comunicaAccept, "zstd"},
		} {
			b.Run(request.name+"/"+client.name, func(b *testing.B) {
				r := httptest.NewRequest(http.MethodGet, request.target, nil)
				r.Header = http.Header{"Accept": {client.accept}, "Accept-Encoding": {client.encoding}}
				w := &sink{header: http.Header{}}
				b.ReportAllocs()
				for b.Loop() {
					clear(w.header)
					if handler.ServeHTTP(w, r); w.status != http.StatusOK {
						b.Fatalf("status %d", w.status)
					}
				}
				b.ReportMetric(float64(w.size), "B/reply")
			})
		}
	}
}
