package server_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/datasources/sourcetest"
	"github.com/sherd/sherd/fragments"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/server"
)

var (
	quadTypes   = []string{"application/trig", "application/n-quads", "application/ld+json"}
	tripleTypes = []string{"text/turtle", "application/n-triples"}
)

func lines(quads []rdf.Quad) string {
	var all []string
	for _, q := range quads {
		all = append(all, q.String())
	}
	slices.Sort(all)
	return strings.Join(all, "\n")
}

func TestEverySyntaxPagesThroughTheData(t *testing.T) {
	d := people(t)
	// The data fills its last page exactly, which must not link to another.
	s := start(t, server.Options{PageSize: 1}, d)
	for _, mediaType := range slices.Concat(quadTypes, tripleTypes) {
		want := slices.Clone(d.Source.(sourcetest.List))
		for i := range want {
			for _, term := range []*rdf.Term{&want[i].Subject, &want[i].Object, &want[i].Graph} {
				if term.Kind() == rdf.BlankNode {
					*term = rdf.NewIRI(s.URL + "/.well-known/genid/people/" + term.Value())
				}
			}
			if slices.Contains(tripleTypes, mediaType) {
				want[i].Graph = rdf.Term{}
			}
		}
		var got []rdf.Quad
		for page := s.URL + "/people"; page != ""; {
			doc := s.get(page, "Accept: "+mediaType).expect(200, "Content-Type: "+mediaType).document()
			if count := doc.about(page, vocab.Hydra+"totalItems"); len(doc.data) != 1 || count != fmt.Sprint(len(want)) {
				t.Fatalf("%s as %s: count %s, data %v", page, mediaType, count, doc.data)
			}
			got, page = append(got, doc.data...), doc.about(page, vocab.Hydra+"next")
		}
		if lines(got) != lines(want) {
			t.Errorf("%s: got\n%s\nwant\n%s", mediaType, lines(got), lines(want))
		}
	}
}

func TestControls(t *testing.T) {
	s := start(t, server.Options{PageSize: 2}, numbers("n", 5), people(t))
	n, fragment := s.URL+"/n", s.URL+"/n?predicate=http://ex.org/next"
	page := n + "?page=2&predicate=http://ex.org/next"
	tpf, qpf := s.get(page).document(), s.get("/people").document()
	for _, test := range []struct {
		doc                      document
		subject, predicate, want string
	}{
		{tpf, n + "#metadata", vocab.FOAF + "primaryTopic", fragment},
		{tpf, s.URL + "/#dataset", vocab.Hydra + "member", n + "#dataset"},
		{tpf, n + "#dataset", vocab.VoID + "subset", page + " " + fragment},
		{tpf, n + "#dataset", vocab.Hydra + "search", n + "#pattern " + n + "#bindings"},
		{tpf, n + "#dataset", vocab.SD + "defaultGraph", ""},
		{tpf, n + "#pattern", vocab.Hydra + "template", n + "{?subject,predicate,object}"},
		{tpf, n + "#bindings", vocab.Hydra + "template", n + "{?subject,predicate,object,values}"},
		{tpf, n + "#values", vocab.Hydra + "property", fragments.ValuesProperty},
		{tpf, fragment, vocab.Hydra + "view", page},
		{tpf, page, vocab.VoID + "triples", "5"},
		{tpf, page, vocab.Hydra + "itemsPerPage", "2"},
		{tpf, page, vocab.Hydra + "first", fragment + "&page=1"},
		{tpf, page, vocab.Hydra + "previous", fragment + "&page=1"},
		{tpf, page, vocab.Hydra + "next", fragment + "&page=3"},
		{qpf, s.URL + "/people#dataset", vocab.SD + "defaultGraph", fragments.DefaultGraph},
		{qpf, s.URL + "/people#pattern", vocab.Hydra + "template", s.URL + "/people{?subject,predicate,object,graph}"},
		{qpf, s.URL + "/people", vocab.Hydra + "previous", ""},
	} {
		if got := test.doc.about(test.subject, test.predicate); got != test.want {
			t.Errorf("<%s> <%s>: got %q, want %q", test.subject, test.predicate, got, test.want)
		}
	}
}

func TestSelectors(t *testing.T) {
	s := start(t, server.Options{}, numbers("n", 5), people(t))
	values := url.QueryEscape(`(?s ?g) { (<http://ex.org/ann> <http://ex.org/work>) (UNDEF <http://ex.org/work>) (<http://ex.org/bob> UNDEF) }`)
	for target, want := range map[string]int{
		"/n?graph=urn%3Aldf%3AdefaultGraph":                                 5,
		"/n?graph=@default":                                                 5,
		"/n?graph=http://ex.org/work":                                       0,
		"/n?subject=%22a+literal%22":                                        0,
		"/n?page=2":                                                         0,
		"/people?predicate=ex:knows":                                        6,
		"/people?predicate=ex:knows&graph=@default":                         3,
		"/people?predicate=ex:knows&graph=ex:work":                          2,
		"/people?subject=?s&graph=?g&values=" + values:                      4,
		"/people?subject=?s&values=(?s)%7B%7D":                              0,
		"/people?object=%2207%22%5E%5E" + url.QueryEscape(vocab.XSDInteger): 1,
	} {
		if got := s.get(target).document().data; len(got) != want {
			t.Errorf("%s: got %d quads, want %d", target, len(got), want)
		}
	}
	s.get("/n?subject=Alice").expect(400, "application/problem+json", "parameter subject", "not an absolute IRI", "Cache-Control: no-store")
	s.get("/n?page=two").expect(400, "parameter page")
	s.get("/n?values=(").expect(400, "parameter values")
	s.get("/n?subject=ex:"+strings.Repeat("a", 256<<10)).expect(414, "256 KiB")
}

func TestPageIRIIsTheRequestedURL(t *testing.T) {
	s := start(t, server.Options{PageSize: 1}, numbers("é(1)", 2))
	for target, want := range map[string]string{
		"/%C3%A9%281%29":                  "",
		"/%c3%a9(1)?":                     "",
		"/é(1)?x=é'(*)+;&&subject=%3fs&y": "",
		"/é(1)?x=<\"{|}>\\^`#[%\xff":      "/é(1)?x=%3C%22%7B%7C%7D%3E%5C%5E%60%23%5B%25%FF",
	} {
		if want == "" {
			want = target
		}
		for _, mediaType := range slices.Concat(quadTypes, tripleTypes) {
			next := s.get(target, "Accept: "+mediaType).document().about(s.URL+want, vocab.Hydra+"next")
			if !strings.HasPrefix(next, s.URL+want) {
				t.Fatalf("%q as %s: the next page is %q", target, mediaType, next)
			}
			if got := s.get(next).document().data; len(got) != 1 || got[0].Subject != iri(1) {
				t.Errorf("%s holds %v", next, got)
			}
		}
	}
}

func TestBlankNodesRedirectToTheirFragment(t *testing.T) {
	blank := rdf.NewBlankNode("a/b é%")
	source := sourcetest.List{{Subject: blank, Predicate: iri("p"), Object: iri("o")}}
	s := start(t, server.Options{}, &catalog.Dataset{Name: "x/y z", Source: source}, &catalog.Dataset{Name: "x", Source: source})
	want := s.get("/x/y%20z").document().data
	skolem := want[0].Subject.Value()
	location := s.get(skolem).expect(http.StatusSeeOther).header.Get("Location")
	if got := s.get(location).document().data; !slices.Equal(got, want) {
		t.Errorf("%s leads to %v", skolem, got)
	}
	if got := s.get("/x?subject=" + url.QueryEscape(skolem)).document().data; got != nil {
		t.Errorf("another dataset has %v", got)
	}
	s.get("/.well-known/genid/other/b").expect(404)
	s.get("/.well-known/genid/").expect(404)
}

func TestIndexIsADataset(t *testing.T) {
	d := numbers("a b\xff", 1)
	d.Title, d.Description = "Numbers", "Some numbers."
	s := start(t, server.Options{PageSize: 2}, d, people(t), numbers("c", 1))
	var got []string
	for page := s.URL + "/?predicate=dcterms:title"; page != ""; {
		doc := s.get(page).document()
		for _, q := range doc.data {
			got = append(got, strings.TrimPrefix(q.Subject.Value(), s.URL)+" "+q.Object.Value())
		}
		page = doc.about(page, vocab.Hydra+"next")
	}
	if want := []string{"/a%20b%FF#dataset Numbers", "/people#dataset people", "/c#dataset c"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if count := s.get("/").document().about(s.URL+"/", vocab.Hydra+"totalItems"); count != "10" {
		t.Errorf("the index holds %s triples", count)
	}
}

// A failing source breaks after its first quad, or before it.
type failing struct {
	err   error
	early bool
}

func (f failing) Match(context.Context, datasources.Pattern, datasources.Span) (datasources.Matches, error) {
	if f.early {
		return datasources.Matches{}, f.err
	}
	return datasources.Matches{Count: 5, Exact: true, Quads: func(yield func(rdf.Quad, error) bool) {
		_ = yield(rdf.Quad{Subject: iri("s"), Predicate: iri("p"), Object: iri("o")}, nil) && yield(rdf.Quad{}, f.err)
	}}, nil
}

func TestSourceFailuresAreReportedAndLogged(t *testing.T) {
	cause := errors.New("/private/file is damaged")
	for _, test := range []struct {
		source datasources.Source
		status int
		logged string
	}{
		{failing{cause, true}, 500, "is damaged"},
		{failing{cause, false}, 500, "is damaged"},
		{failing{context.DeadlineExceeded, false}, 504, "deadline"},
		{sourcetest.List{{Subject: rdf.NewLiteral("s"), Predicate: iri("p"), Object: iri("o")}}, 500, "the subject must be"},
	} {
		var log bytes.Buffer
		opts := server.Options{Log: slog.New(slog.NewTextHandler(&log, nil))}
		handler := newServer(t, opts, &catalog.Dataset{Name: "broken", Source: test.source})
		served := make(chan struct{})
		s := listen(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			defer close(served)
			handler.ServeHTTP(w, r)
		}))
		r := s.get("/broken").expect(test.status, `dataset \"broken\"`, "Cache-Control: no-store")
		<-served
		if strings.Contains(r.body, "private") || r.header.Get("ETag") != "" {
			t.Errorf("sent %v %s", r.header, r.body)
		}
		if !strings.Contains(log.String(), "dataset=broken") || !strings.Contains(log.String(), test.logged) {
			t.Errorf("logged %q", &log)
		}
	}
}
