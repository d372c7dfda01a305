package server_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/datasources/sourcetest"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/rdf/rdfio"
	"github.com/sherd/sherd/server"
)

const ex = "http://ex.org/"

func iri(name any) rdf.Term { return rdf.NewIRI(fmt.Sprint(ex, name)) }

// triples is a source that is known to have no named graphs.
type triples struct{ datasources.Source }

func (triples) HasNamedGraphs() bool { return false }

// numbers returns a dataset of n triples.
func numbers(name string, n int) *catalog.Dataset {
	var list sourcetest.List
	for i := range n {
		list = append(list, rdf.Quad{Subject: iri(i), Predicate: iri("next"), Object: iri(i + 1)})
	}
	return &catalog.Dataset{Name: name, Source: triples{list}}
}

// people returns a dataset with named graphs, blank nodes and awkward literals.
func people(t testing.TB) *catalog.Dataset {
	t.Helper()
	list := parse(t, rdfio.TriG, `
		@prefix : <http://ex.org/> .
		:ann :knows :bob, _:x ; :name "Ann \"the\\one\"\né & more + 100%"@en .
		_:x :name "Xavier" ; :knows _:y .
		_:y :name "Yann" ; :age 07 .
		:bob :name "Bob" .
		:work { :ann :knows :cat . :bob :knows :cat . :cat :name "Cat" }
		:club { :ann :knows :dan . }
		_:g { :dan :name "Dan" }`)
	return &catalog.Dataset{Name: "people", Prefixes: map[string]string{"ex": ex}, Source: list}
}

func parse(t testing.TB, format rdfio.Format, text string) (quads sourcetest.List) {
	t.Helper()
	reader, err := rdfio.NewReader(strings.NewReader(text), "reply", rdfio.Options{Format: format})
	for err == nil {
		var q rdf.Quad
		if q, err = reader.Read(); err == nil {
			quads = append(quads, q)
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatalf("%v in\n%s", err, text)
	}
	return quads
}

func newServer(t testing.TB, opts server.Options, datasets ...*catalog.Dataset) *server.Server {
	t.Helper()
	cat, err := catalog.New(datasets...)
	if err != nil {
		t.Fatal(err)
	}
	s, err := server.New(cat, opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// A site is a handler that listens on loopback.
type site struct {
	t   *testing.T
	URL string
}

func listen(t *testing.T, handler http.Handler) site {
	t.Helper()
	running := httptest.NewServer(handler)
	t.Cleanup(running.Close)
	return site{t, running.URL}
}

func start(t *testing.T, opts server.Options, datasets ...*catalog.Dataset) site {
	t.Helper()
	return listen(t, newServer(t, opts, datasets...))
}

type reply struct {
	t      *testing.T
	status int
	header http.Header
	body   string
}

func (s site) get(target string, headers ...string) reply {
	s.t.Helper()
	return s.do(http.MethodGet, target, headers...)
}

// do sends a request exactly as given, which net/http's client would not.
func (s site) do(method, target string, headers ...string) reply {
	s.t.Helper()
	address := strings.TrimPrefix(s.URL, "http://")
	conn, err := net.Dial("tcp", address)
	if err != nil {
		s.t.Fatal(err)
	}
	defer conn.Close()
	if len(headers) == 0 || !strings.HasPrefix(headers[0], "Host:") {
		headers = append(headers, "Host: "+address)
	}
	fmt.Fprintf(conn, "%s %s HTTP/1.1\r\n%s\r\n\r\n", method, strings.TrimPrefix(target, s.URL), strings.Join(headers, "\r\n"))
	response, err := http.ReadResponse(bufio.NewReader(conn), &http.Request{Method: method})
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	return reply{s.t, response.StatusCode, response.Header, string(body)}
}

// expect checks the status, and that the body or a "Name: value" header holds each text.
func (r reply) expect(status int, texts ...string) reply {
	r.t.Helper()
	var whole strings.Builder
	_ = r.header.Write(&whole)
	whole.WriteString(r.body)
	if r.status != status {
		r.t.Fatalf("status %d, want %d:\n%s", r.status, status, &whole)
	}
	for _, text := range texts {
		if !strings.Contains(whole.String(), text) {
			r.t.Errorf("no %q in:\n%s", text, &whole)
		}
	}
	return r
}

// A document is a reply in RDF, split as QPF tells clients to.
type document struct{ data, metadata []rdf.Quad }

func (r reply) document() (d document) {
	r.t.Helper()
	format, ok := rdfio.FormatOfMediaType(r.expect(http.StatusOK).header.Get("Content-Type"))
	if !ok {
		r.t.Fatalf("the reply is %s", r.header.Get("Content-Type"))
	}
	quads := parse(r.t, format, r.body)
	var graph rdf.Term
	for _, q := range quads {
		if q.Predicate == rdf.NewIRI(vocab.FOAF+"primaryTopic") && q.Subject == q.Graph {
			graph = q.Graph
		}
	}
	for _, q := range quads {
		if graph.IsZero() && !strings.HasPrefix(q.Predicate.Value(), ex) || !graph.IsZero() && q.Graph == graph {
			d.metadata = append(d.metadata, q)
		} else {
			d.data = append(d.data, q)
		}
	}
	return d
}

// about returns the values of a property in the metadata, joined by spaces.
func (d document) about(subject, predicate string) string {
	var values []string
	for _, q := range d.metadata {
		if q.Subject.Value() == subject && q.Predicate.Value() == predicate {
			values = append(values, q.Object.Value())
		}
	}
	return strings.Join(values, " ")
}
