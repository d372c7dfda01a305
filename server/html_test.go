package server_test

import (
	"fmt"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/datasources/sourcetest"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/server"
)

const (
	browser = "Accept: text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"
	policy  = "Content-Security-Policy: default-src 'none'"
)

var (
	linkPattern = regexp.MustCompile(`(?:href|src|action)="([^"#]+)"`)
	ownScript   = regexp.MustCompile(`<script type="module" src="/assets/\w+\.js">`)
)

// crawl follows every link from the index, and returns the pages by address.
func crawl(s site) map[string]string {
	s.t.Helper()
	pages := map[string]string{}
	for queue := []string{"/"}; len(queue) > 0; queue = queue[1:] {
		target := queue[0]
		if _, seen := pages[target]; seen {
			continue
		}
		if !strings.HasPrefix(target, "/") || strings.HasPrefix(target, "//") {
			s.t.Fatalf("the link %q leaves the server", target)
		}
		r := s.get(target, browser).expect(200)
		if strings.Contains(target, "format=") {
			continue // RDF, which a browser does not run
		}
		if pages[target] = r.body; !strings.HasPrefix(target, "/assets/") {
			r.expect(200, policy)
		}
		for _, match := range linkPattern.FindAllStringSubmatch(r.body, -1) {
			queue = append(queue, html.UnescapeString(match[1]))
		}
	}
	return pages
}

func TestPagesLinkTogether(t *testing.T) {
	pages := crawl(start(t, server.Options{PageSize: 5}, people(t)))
	for target, want := range map[string]string{
		"/people?page=2": "Matches 6–10 of 13.",
		"/people?subject=http%3A%2F%2Fex.org%2Fann":     `name="subject" value="ex:ann"`,
		"/people?predicate=http%3A%2F%2Fex.org%2Fknows": `<span class="dim">ex:</span>knows`,
		"/people?object=%22Yann%22":                     "Matches 1–1 of 1.",
		"/people?object=http%3A%2F%2Fex.org%2Fann":      "Nothing matches",
		"/people?graph=urn%3Aldf%3AdefaultGraph":        "of 8.",
		"/assets/style.css":                             "prefers-color-scheme",
	} {
		if !strings.Contains(pages[target], want) {
			t.Errorf("no %q in %s:\n%s", want, target, pages[target])
		}
	}
}

func TestHostileDataStaysText(t *testing.T) {
	const attack = `"><script>alert(1)</script>`
	s := start(t, server.Options{}, &catalog.Dataset{
		Name: "javascript:" + strings.ReplaceAll(attack, "/", ""), Title: attack, Description: attack,
		Prefixes: map[string]string{attack: "javascript:"},
		Source: sourcetest.List{
			{Subject: rdf.NewIRI("javascript:alert(1)"), Predicate: rdf.NewIRI("data:text/html," + attack), Object: rdf.NewLiteral(attack)},
			{Subject: rdf.NewBlankNode(attack), Predicate: rdf.NewIRI("//other.example/"), Object: rdf.NewTypedLiteral("", "ex:a b")},
		},
	})
	pages := crawl(s)
	pages["not found"] = s.get("/<script>", browser).expect(404, policy, "Not Found").body
	pages["invalid"] = s.get("/?subject=<script", browser).expect(400, policy, "parameter subject").body
	for target, body := range pages {
		if strings.Contains(ownScript.ReplaceAllString(body, ""), "<script") {
			t.Errorf("%s has a script:\n%s", target, body)
		}
	}
	if len(pages) < 10 {
		t.Errorf("only %d pages were reached", len(pages))
	}
}

func TestHomeIsPagedAndSearchable(t *testing.T) {
	var datasets []*catalog.Dataset
	for i := range 25 {
		datasets = append(datasets, numbers(fmt.Sprint("n", i), i))
	}
	datasets[23].Description, datasets[23].License = "Odd Numbers", "https://example.org/terms"
	s := start(t, server.Options{}, datasets...)
	for target, want := range map[string]int{"/": 20, "/?find=&page=2": 5, "/?find=&page=3": 0, "/?find=numbers+ODD": 1, "/?find=none": 0} {
		if got := strings.Count(s.get(target, browser).expect(200).body, "<article"); got != want {
			t.Errorf("%s lists %d datasets, want %d", target, got, want)
		}
	}
	s.get("/", browser).expect(200, `href="/?find=&amp;page=2"`)
	s.get("/?find=odd", browser).expect(200, "23 triples", `href="https://example.org/terms"`)
}

func TestFragmentPageLinksToFormats(t *testing.T) {
	s := start(t, server.Options{}, people(t))
	s.get("/people?subject=ex:bob", browser).expect(200, `href="/people?subject=ex:bob&amp;format=ttl"`)
	s.get("/people?subject=ex:bob&format=ttl", browser).expect(200, "text/turtle", `"Bob"`)
	s.get("/people?format=ttl", "Accept: application/n-quads").expect(200, "application/n-quads")
	s.get("/people?object=%22open", browser).expect(400, `value="&#34;open"`, "parameter object")
}

func TestSpreadsheetDefusesFormulas(t *testing.T) {
	s := start(t, server.Options{}, people(t))
	query := asking("/sparql", `SELECT ?v { VALUES ?v { "=1+1" "+A1" "-A1" "@SUM(A1)" "\t=1" "a;=1" -5 "a-b" } }`)
	for format, want := range map[string]string{
		"spreadsheet": "\uFEFFv '=1+1 '+A1 '-A1 '@SUM(A1) '\t=1 a;'=1 -5 a-b ",
		"csv":         "v =1+1 +A1 -A1 @SUM(A1) \t=1 a;=1 -5 a-b ",
	} {
		if got := s.get(query+"&format="+format).expect(200, "text/csv").body; got != strings.ReplaceAll(want, " ", "\r\n") {
			t.Errorf("%s is %q", format, got)
		}
	}
}
