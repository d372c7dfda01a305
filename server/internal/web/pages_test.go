package web_test

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/server"
)

// serve publishes datasets with their indexes built, so that pages have labels
// however busy the machine is.
func serve(t *testing.T, datasets ...*catalog.Dataset) (origin string) {
	t.Helper()
	cat, err := catalog.New(datasets...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cat.Close() })
	for _, d := range datasets {
		_ = d.Prepare(t.Context()) // one that is not in files has no indexes
	}
	handler, err := server.New(cat, server.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return listen(t, handler)
}

func serveDemo(t *testing.T) (origin string) {
	t.Helper()
	cat, err := catalog.Demo(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return serve(t, cat.Datasets()...)
}

func openSource(t *testing.T, source string) *catalog.Dataset {
	t.Helper()
	cat, err := catalog.Open(t.Context(), []string{source}, catalog.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return cat.Datasets()[0]
}

func TestEveryExampleHasAnAnswer(t *testing.T) {
	b := newTab(t, serveDemo(t))
	b.open("/")
	titles := strings.Split(b.eval(`[...document.querySelectorAll('.examples a')].map(a => a.textContent).join('\n')`), "\n")
	if len(titles) < 10 {
		t.Fatalf("the examples are %q", titles)
	}
	for _, title := range titles {
		b.open("/")
		b.follow(".examples a", title)
		if b.eval(`!!document.querySelector('tbody td, .facts dd, .chain, .answers li') && !document.querySelector('.problem, .empty')`) != "true" {
			t.Errorf("%s gives:\n%s", title, b.eval(`document.body.innerText`))
		}
	}
}

func TestFromTriplesToAnItemAndOn(t *testing.T) {
	b := newTab(t, serveDemo(t))
	b.open("/")
	b.see(".dataset", "Licence: MIT")
	b.follow(".dataset a", "Triples")
	b.follow("a[rel=next]", "Next")
	b.see(".summary", "Matches 101–200")

	b.fill("[name=subject]", "marie cu")
	b.see("[role=option]", "Marie Curie")
	b.press(input.ArrowDown, input.Enter)
	b.leaving(func() { b.press(input.Enter) })
	b.until(`document.querySelector('[name=subject]').value === 'demo:Marie_Curie'`)
	b.see("td", "place of birth demo:birthPlace")

	b.follow(".summary a", "read its page")
	b.see("h1", "Marie Curie")
	b.see(".facts dd", "Nobel Prize in Physics year 1903")
	b.see(".facts div:has(dt span)", "polonium")
	b.follow(".neighbourhood text", "Warsaw")
	b.see("h1", "Warsaw")

	b.follow(".chips a", "Connect it to")
	b.fill("[name=to]", "Pierre C")
	b.click("[role=option]", "Pierre Curie")
	b.follow("button", "Explain")
	b.see(".explanation", "Warsaw")
	b.follow("button", "All shortest paths")
	b.see(".chain li:nth-child(2):has(.backward) .node", "Marie Curie")

	b.open("/demo/facts?item=Marie+Kurie&mistake")
	b.follow(".problem a", "Marie Curie")
	b.see("h1", "Marie Curie")
}

func TestAskAndOpenTheQuery(t *testing.T) {
	b := newTab(t, serveDemo(t))
	b.open("/demo/ask")
	b.fill("[name=question]", "Who directed Inception?")
	b.leaving(func() { b.press(input.Enter) })
	b.see(".answer", "Christopher Nolan")
	b.see("[aria-label=Evidence]", "Inception director Christopher Nolan")
	b.see(".reading .on-edge", "director")
	b.follow(".chips a", "Open in the SPARQL editor")
	b.see("td", "Christopher Nolan")

	b.open("/demo/ask?question=number+of+films+per+director")
	b.see(".restated", "The number of films, for each director.")
	b.see(".tabular th", "number of films")
	b.see(".tabular td", "Alfred Hitchcock")

	b.open("/demo/ask?question=How+many+silent+films+are+there")
	b.see(".unsure", "Not understood: “silent”.")

	b.open("/demo/ask?question=zzz+qqq")
	b.see(".empty", "not understood")
}

func TestSearchByRows(t *testing.T) {
	b := newTab(t, serveDemo(t))
	b.open("/demo/search")
	b.fill("[name=s]", "?who")
	b.fill("[name=p]", "place of bi")
	b.click("[role=option]", "place of birth")
	b.fill("[name=o]", "demo:Germany")
	b.fill(".pattern:nth-child(2) [name=s]", "?who")
	b.fill(".pattern:nth-child(2) [name=p]", "a")
	b.fill(".pattern:nth-child(2) [name=o]", "demo:Physicist")
	b.follow("button", "Search")
	b.see(".answers li:has(.rule)", "Albert Einstein")

	b.click(".check", "Exact")
	b.follow("button", "Search")
	b.see(".empty", "Nothing matches")
}

func TestPagesWorkWithoutScripts(t *testing.T) {
	b := newTab(t, serveDemo(t))
	b.check(proto.EmulationSetScriptExecutionDisabled{Value: true}.Call(b.page))
	b.open("/demo/sparql")
	b.fill("textarea", "SELECT ?city { demo:France demo:capital ?city }")
	b.follow("button", "Explain")
	b.see(".plan[open] li li", "demo:capital")
	b.follow("button", "Run")
	b.until(`!document.querySelector('.mirror')`)
	b.follow("td a", "Paris")
	b.follow(".tabs a", "Connect")
	b.fill("[name=from]", "Paris")
	b.fill("[name=to]", "France")
	b.follow("button", "Explain")
	b.see(".node", "France")
}

// TestPagesAreAccessible sees each page light and wide, and then dark and narrow.
func TestPagesAreAccessible(t *testing.T) {
	b := newTab(t, serveDemo(t))
	for _, target := range []string{
		"/", "/demo?subject=demo:Ulm", "/demo/facts?item=Marie+Curie", "/demo/facts?item=Marie+Kurie&mistake", "/demo/link?question=Ulm&k=1",
		"/demo/path?from=Ulm&to=Paris", "/demo/search?s=?who&p=born+in&o=demo:Germany&k=2", "/mistake",
		"/demo/ask?question=Who+was+married+to+an+actor+that+played+in+Philadelphia", "/demo/ask?question=number+of+silent+films+per+director",
		"/demo/sparql?query=" + url.QueryEscape(`SELECT * { demo:Ulm ?p ?o FILTER (?o != "a") } # all`),
	} {
		b.resize(1200)
		b.prefer("light")
		b.open(target)
		b.audit()
		b.resize(360)
		b.prefer("dark")
		b.audit()
		if b.eval(`document.documentElement.scrollWidth > innerWidth`) == "true" {
			t.Errorf("%s is wider than a phone", target)
		}
	}
}

func TestHostileDataStaysInert(t *testing.T) {
	const attack = `<img src=x onerror=alert(1)></textarea></title></svg><script>alert(2)</script>`
	const item = "javascript:alert(3)"
	file := filepath.Join(t.TempDir(), "odd.ttl")
	data := fmt.Sprintf(`@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
		<%s> rdfs:label "Mallory %[2]s" ; rdfs:comment "%[2]s" ; <javascript:knows> <data:text/html,x>, <https://other.example/x.png>, "%[2]s" .
		<javascript:knows> rdfs:label "knows %[2]s" . <data:text/html,x> rdfs:label "Trudy %[2]s" .`, item, attack)
	if err := os.WriteFile(file, []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	d := openSource(t, file)
	d.Title, d.Description, d.License = "Odd", attack, item
	d.Examples = []catalog.Example{{Title: attack, Route: "sparql", Parameters: map[string]string{"query": attack}}}
	b := newTab(t, serve(t, d))
	inert := func() {
		t.Helper()
		b.see("main", "<img src=x")
		if found := b.eval(`[...document.querySelectorAll('main img, body script, [onerror], [href]')]
			.filter(e => !/^(#|\/(?!\/))/.test(e.getAttribute('href'))).map(e => e.outerHTML).join()`); found != "" {
			t.Errorf("%s has %s", b.eval(`location.href`), found)
		}
	}
	for _, target := range []string{
		"/", "/odd", "/odd/facts?item=" + item, "/odd/path?to=data:text/html,x&from=" + item, "/odd/connect?to=data:text/html,x&from=" + item,
		"/odd/ask?question=" + url.QueryEscape("Who knows Trudy "+attack),
		"/odd/link?question=Mallory", "/odd/search?s=?a&p=<javascript:knows>", "/odd/sparql?query=" + url.QueryEscape("SELECT * { ?s ?p ?o }"),
	} {
		b.open(target)
		inert()
	}
	b.run("SELECT * { ?s ?p ?o } # " + attack)
	b.see(".windowed td", "Trudy")
	inert()
	b.run(`SELECT "` + attack + `"`)
	b.see(".problem", "column")
	inert()
	b.fill("textarea", "ASK { Mallo")
	b.see("[role=option]", "Mallory <img")
	inert()
}
