package server_test

import (
	"compress/gzip"
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/klauspost/compress/zstd"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/server"
)

const comunicaAccept = "application/n-quads,application/trig;q=0.95,application/ld+json;q=0.9,application/n-triples;q=0.8," +
	"text/turtle;q=0.6,application/rdf+xml;q=0.5,text/n3;q=0.35,application/xml;q=0.3,image/svg+xml;q=0.3,text/xml;q=0.3," +
	"text/html;q=0.2,application/xhtml+xml;q=0.18,application/json;q=0.135,text/shaclc;q=0.1,text/shaclc-ext;q=0.05"

func TestNegotiation(t *testing.T) {
	s := start(t, server.Options{}, numbers("n", 1))
	for accept, want := range map[string]string{
		"":                              "application/trig",
		"*/*":                           "application/trig",
		comunicaAccept:                  "application/n-quads",
		"application/json":              "application/json",
		"text/turtle, application/trig": "application/trig",
		"text/n3, */*;q=0.1":            "text/n3",
		"text/html,*/*;q=0.8":           "text/html",
	} {
		s.get("/n", "Accept: "+accept).expect(200, "Content-Type: "+want, "Vary: Accept, Accept-Encoding")
	}
	s.get("/n", "Accept: application/rdf+xml").expect(406, "application/n-quads")
}

func TestConditionalRequests(t *testing.T) {
	opts := server.Options{BaseURL: "https://example.org"}
	s, replica, changed := start(t, opts, numbers("n", 5)), start(t, opts, numbers("n", 5)), start(t, opts, numbers("n", 6))
	tags := map[string]bool{}
	for _, header := range []string{"Accept: */*", "Accept: application/json", "Accept: application/ld+json", "Accept: text/html", "Accept-Encoding: gzip"} {
		first := s.get("/n", header).expect(200, "Cache-Control: public")
		tag := first.header.Get("ETag")
		if tags[tag] {
			t.Errorf("%s: another representation has the tag %s", header, tag)
		}
		tags[tag] = true
		for _, held := range []string{tag, `"other", W/` + tag, "*"} {
			replica.get("/n", header, "If-None-Match: "+held).expect(304, "Etag: "+tag, "Vary: ", "Cache-Control: "+first.header.Get("Cache-Control"))
		}
		changed.get("/n", header, "If-None-Match: "+tag).expect(200)
	}
}

func TestCompression(t *testing.T) {
	s := start(t, server.Options{}, numbers("n", 100))
	plain := s.get("/n")
	for name, decoder := range map[string]func(io.Reader) (io.Reader, error){
		"gzip": func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) },
		"zstd": func(r io.Reader) (io.Reader, error) { return zstd.NewReader(r) },
	} {
		r := s.get("/n", "Accept-Encoding: br, "+name).expect(200, "Content-Encoding: "+name)
		decoded, err := decoder(strings.NewReader(r.body))
		if err != nil {
			t.Fatal(err)
		}
		if body, err := io.ReadAll(decoded); err != nil || string(body) != plain.body || len(r.body) > len(body)/2 {
			t.Errorf("%s: %d bytes gave %d, want %d; %v", name, len(r.body), len(body), len(plain.body), err)
		}
	}
}

func TestMethods(t *testing.T) {
	handler := newServer(t, server.Options{}, numbers("n", 5))
	s := listen(t, handler)
	const cors, allow = "Access-Control-Allow-Origin: *", "Allow: GET, HEAD, OPTIONS"
	for _, target := range []string{"/", "/n", "/healthz", "/readyz", "/assets/style.css"} {
		got := s.get(target).expect(200, cors)
		s.do("HEAD", target).expect(200, cors, "Content-Length: "+strconv.Itoa(len(got.body)), got.header.Get("ETag"))
		s.do("OPTIONS", target, "Origin: https://app.example", "Access-Control-Request-Method: GET", "Access-Control-Request-Headers: accept").
			expect(204, cors, allow, "Access-Control-Allow-Headers: *", "Access-Control-Allow-Methods: GET")
		s.do("POST", target).expect(405, cors, allow)
		s.do("BREW", target).expect(501)
	}
	for _, target := range []string{"/other", "/n/", "/n/other", "//n", "/assets/", "/assets/../templates/layout.html"} {
		s.get(target).expect(404, cors, "application/problem+json")
	}
}

func TestLinksFollowTheHostHeaderOnly(t *testing.T) {
	s := start(t, server.Options{}, numbers("n", 1))
	for _, host := range []string{"data.example", "Data_1.example:8080", "[::1]:3000"} {
		doc := s.get("/n", "Host: "+host, "X-Forwarded-Host: other.example", "X-Forwarded-Proto: https", "Forwarded: host=other.example").document()
		if got := doc.about("http://"+host+"/n", vocab.DCT+"source"); got != "http://"+host+"/n#dataset" {
			t.Errorf("%s: the dataset is %q", host, got)
		}
	}
	s.get("/n", "Host: ").expect(200, s.URL+"/n#dataset")
	for _, host := range []string{"a>b", "a'b", "a%zz", "a:b", "a:1:2", "[::1", "[a]", ":80"} {
		s.get("/n", "Host: "+host).expect(400)
	}
}

func TestMountedUnderABaseURL(t *testing.T) {
	mux := http.NewServeMux()
	mux.Handle("/", newServer(t, server.Options{BaseURL: "https://Example.org:443/open data/"}, people(t)))
	s := listen(t, mux)
	const path, base = "/open%20data", "https://example.org/open%20data"
	skolem := s.get(path+"/people?object=%22Yann%22").expect(200, "<"+base+"/people?object=%22Yann%22>", base+"/people{?").document().data[0].Subject
	target, ok := strings.CutPrefix(skolem.Value(), "https://example.org")
	if !ok {
		t.Fatalf("the blank node is %v", skolem)
	}
	s.get(target).expect(303, "Location: "+base+"/people?subject=")
	s.get(path).expect(200, "<"+base+">", base+"/people#dataset")
	s.get(path+"/", "Accept: text/html").expect(200, `href="`+path+`/people"`, `href="`+path+`/assets/style.css"`)
	for _, target := range []string{path + "/assets/style.css", path + "/readyz", "/readyz"} {
		s.get(target).expect(200)
	}
	s.get("/people").expect(404, path+"/")
	s.get(path + "people").expect(404)
}

func TestDatasetNames(t *testing.T) {
	names := map[string]string{
		"a": "/a", "a/b": "/a/b", "metrics/2020": "/metrics/2020", "b/query": "/b/query", "assets2": "/assets2",
		":x*": "/:x*", "50% #1?": "/50%25%20%231%3F", `{"\}`: "/%7B%22%5C%7D", "日本": "/%E6%97%A5%E6%9C%AC",
	}
	var datasets []*catalog.Dataset
	for name := range names {
		datasets = append(datasets, numbers(name, len(name)))
	}
	s := start(t, server.Options{}, datasets...)
	for name, target := range names {
		if got := s.get(target).document().about(s.URL+target, vocab.VoID+"triples"); got != strconv.Itoa(len(name)) {
			t.Errorf("%s has %q triples", target, got)
		}
	}

	for _, name := range []string{"", "sparql", "b/sparql", "healthz", "metrics", "assets", "assets/x", ".well-known/x", "a/ask", "a/clocq/x", "/a", "a/", "a/../b"} {
		cat, err := catalog.New(numbers("a", 1), numbers(name, 1))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := server.New(cat, server.Options{}); err == nil || !strings.Contains(err.Error(), "cannot be named "+strconv.Quote(name)) {
			t.Errorf("%q: got error %v", name, err)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, opts := range []server.Options{
		{PageSize: -1}, {PageSize: 1 << 30},
		{BaseURL: "example.org"}, {BaseURL: "//example.org/data"}, {BaseURL: "ftp://example.org"}, {BaseURL: "https://me@example.org"},
		{BaseURL: "https://example.org/?"}, {BaseURL: "https://example.org/a/../b"}, {BaseURL: "https://example.org/:a"},
	} {
		if _, err := server.New(&catalog.Catalog{}, opts); err == nil {
			t.Errorf("%+v was accepted", opts)
		}
	}
}

func TestGateHoldsRequestsUntilItOpens(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gate := server.NewGate()
		ask := func(ctx context.Context, target string) <-chan int {
			status := make(chan int, 1)
			go func() {
				w := httptest.NewRecorder()
				gate.ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodGet, target, nil))
				status <- w.Code
			}()
			synctest.Wait()
			return status
		}
		impatient, giveUp := context.WithCancel(t.Context())
		held, abandoned := ask(t.Context(), "/n"), ask(impatient, "/n")
		giveUp()
		if got := [...]int{<-ask(t.Context(), "/healthz"), <-ask(t.Context(), "/readyz"), <-abandoned, len(held)}; got != [...]int{200, 503, 503, 0} {
			t.Errorf("while closed: %v", got)
		}
		gate.Open(newServer(t, server.Options{}, numbers("n", 1)))
		if got := [...]int{<-held, <-ask(t.Context(), "/readyz")}; got != [...]int{200, 200} {
			t.Errorf("once open: %v", got)
		}
	})
}
