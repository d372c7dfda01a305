package server_test

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/config"
	"github.com/sherd/sherd/server"
)

const (
	alice = "Authorization: Bearer alice"
	bob   = "Authorization: Bearer bob"
)

func protected(d *catalog.Dataset, tokens ...string) *catalog.Dataset {
	d.Tokens = tokens
	return d
}

func queryAt(path, query string) string { return path + "?format=csv&query=" + url.QueryEscape(query) }

func (r reply) lacks(texts ...string) {
	r.t.Helper()
	for _, text := range texts {
		if strings.Contains(r.body, text) {
			r.t.Errorf("%q is in:\n%s", text, r.body)
		}
	}
}

func TestEveryRouteOfADatasetNeedsItsToken(t *testing.T) {
	t.Setenv("SHERD_CACHE", t.TempDir())
	d, err := catalog.OpenDataset(t.Context(), "secret=../catalog/testdata/version-1-all.sherd", catalog.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "secret.ttl"), []byte("<ex:a> <ex:b> <ex:c> ."), 0o600); err != nil {
		t.Fatal(err)
	}
	handler := newServer(t, server.Options{
		Summaries: folder, Dereference: map[string]string{"/id/": "secret"},
		Timegates: map[string][]config.Version{"t": {{Dataset: "secret", From: time.Unix(0, 0)}}},
	}, protected(d, "alice"), protected(numbers("other", 1), "bob"))
	s, clocq := listen(t, handler), listen(t, handler.CLOCQ())

	for _, target := range []string{
		"/secret", "/secret/sparql", queryAt("/secret/sparql", "ASK {}"), "/secret/facts?item=cat", "/secret/connect?from=cat&to=cat",
		"/secret/link?question=cat", "/secret/complete?text=c", "/secret/path?from=cat&to=cat", "/secret/ask?question=cat",
		"/secret/search?query=" + url.QueryEscape("SELECT * { ?s ?p ?o }"), "/secret/clocq/test", "/secret/query", "/secret/query/count", "/secret/c/en/cat",
		"/.well-known/genid/secret/b", "/summaries/secret", "/timegate/t", "/id/1",
	} {
		s.get(target).expect(401, "Www-Authenticate: Bearer", "Cache-Control: no-store").lacks("milk")
		s.get(target, bob).expect(401, "invalid_token")
		s.get(target, "Authorization: Bearer alic").expect(401)
		s.get(target, "Accept: text/html").expect(401, "Www-Authenticate: Basic")
		s.do(http.MethodOptions, target).expect(204, "Access-Control-Allow-Headers: *, Authorization")
		r := s.get(target, alice)
		if caching := r.header.Get("Cache-Control"); r.status >= 400 || caching != "private, no-cache" && caching != "no-store" {
			t.Errorf("%s: %d with Cache-Control %q\n%s", target, r.status, caching, r.body)
		}
	}
	clocq.get("/test").expect(401)
	clocq.get("/test", alice).expect(200)
	s.get("/secret", "Authorization: Basic "+base64.StdEncoding.EncodeToString([]byte("anyone:alice"))).expect(200)
}

func TestWhatSpansDatasetsShowsOnlyTheClientsOwn(t *testing.T) {
	hidden, behind := numbers("unlisted", 1000), protected(numbers("secret", 10), "alice")
	hidden.Hidden, behind.URL, behind.Prefixes = true, "http://backend.invalid/sparql", map[string]string{"classified": ex}
	s := start(t, server.Options{Headers: map[string]string{"Cache-Control": "public, max-age=9"}},
		numbers("open", 1), behind, protected(numbers("shared", 100), "alice", "bob"), hidden)

	for _, accept := range []string{"Accept: text/turtle", "Accept: text/html"} {
		s.get("/", accept).expect(200, "open", "Cache-Control: public", "Authorization").lacks("secret", "shared", "unlisted")
		s.get("/", accept, bob).expect(200, "shared", "Cache-Control: private").lacks("secret", "unlisted")
		s.get("/", accept, alice).expect(200, "secret", "shared").lacks("unlisted")
	}
	for _, target := range []string{"/metrics", "/openapi.json", "/readyz", "/sparql", "/sparql?format=html", "/nothing"} {
		s.get(target).lacks("secret", "classified")
	}
	s.get("/unlisted").expect(200)

	const count = "SELECT (COUNT(*) AS ?n) "
	all := queryAt("/sparql", count+"{ ?s ?p ?o }")
	s.get(all).expect(200, "n\r\n1\r\n", "Vary: Accept, Accept-Encoding, Authorization")
	s.get(all, "Authorization: Bearer unknown").expect(200, "n\r\n1\r\n")
	s.get(all, bob).expect(200, "n\r\n100\r\n", "Cache-Control: private")
	for _, service := range []string{s.URL + "/secret", s.URL + "/secret/sparql", s.URL + "/%73ecret", behind.URL} {
		query := queryAt("/open/sparql", count+"{ SERVICE <"+service+"> { ?s ?p ?o } }")
		s.get(query).expect(403)
		s.get(query, bob).expect(403)
		s.get(query, alice).expect(200, "n\r\n10\r\n", "Cache-Control: private")
	}
}
