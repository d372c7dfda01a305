package sparql_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/sherd/sherd/sparql"
	"github.com/sherd/sherd/sparql/syntax"
)

func expectAnswer(t *testing.T, engine *sparql.Engine, request sparql.Request, want ...string) {
	t.Helper()
	rows, warnings, err := warned(t, engine, request)
	if got := lines(rows, false); err != nil || !slices.Equal(got, want) || warnings != nil {
		t.Errorf("%s\ngot  %q (%v) %q\nwant %q", request.Query, got, err, warnings, want)
	}
}

func TestVirtuosoSyntaxNeedsLenient(t *testing.T) {
	engine := sparql.New(testOptions, indexOf(t, turtle(t, `:a :p :b, :c ; :n 1 . :b :p :d ; :n 2 . :d :p :e .`)))
	for _, test := range []struct {
		query, standard string
		want            []string
	}{
		{`SELECT COUNT(*) { ?s :p ?o }`, "(COUNT(*) AS ?count)", []string{"callret_0=4"}},
		{`SELECT count(DISTINCT ?s) AS ?n WHERE { ?s :p ?o }`, "(count(DISTINCT ?s) AS ?n)", []string{"n=3"}},
		{`SELECT (COUNT(*)) { ?s :p ?o }`, "AS ?count", []string{"callret_0=4"}},
		{`SELECT ?n * 2 AS ?x (?n + 1) * 2 AS ?y { :b :n ?n }`, "(?n * 2 AS ?x)", []string{"x=4 y=6"}},
		{`SELECT DISTINCT(?s) { ?s :n ?o }`, "write ?s", []string{"s=:a", "s=:b"}},
		{`SELECT ?s, ?n { ?s :n ?n } GROUP BY ?s, ?n ORDER BY DESC(?n), ?s LIMIT 1`, "no commas", []string{"n=2 s=:b"}},
		{`SELECT ?s (COUNT(?o) AS ?n) { ?s :p ?o }`, "GROUP BY", []string{"n=1 s=:b", "n=1 s=:d", "n=2 s=:a"}},
		{`SELECT (GROUP_CONCAT(?n, "+") AS ?all) { VALUES ?n { 1 2 } }`, "SEPARATOR", []string{"all=1+2"}},
		{`SELECT ?o { :a :p{2} ?o }`, "p/p?/p?", []string{"o=:d"}},
		{`SELECT ?o { :a :p{1,2} ?o }`, "p/p?/p?", []string{"o=:b", "o=:c", "o=:d"}},
		{`SELECT ?o { :a :p{2,} ?o }`, "p/p+", []string{"o=:d", "o=:e"}},
		{`SELECT ?o { :b (:p|:q){,1} ?o }`, "p/p?/p?", []string{"o=:b", "o=:d"}},
	} {
		expectAnswer(t, engine, sparql.Request{Query: test.query, Lenient: true}, test.want...)
		if _, err := engine.Query(t.Context(), test.query); !errors.Is(err, syntax.ErrNotStandard) || !strings.Contains(err.Error(), test.standard) {
			t.Errorf("%s\nwithout lenient: %v", test.query, err)
		}
	}
	for _, path := range []string{":p{1,99999999999}", "((:p{100}){100}){100}"} {
		if _, err := engine.Do(t.Context(), sparql.Request{Query: "ASK { ?s " + path + " ?o }", Lenient: true}); !errors.Is(err, syntax.ErrTooComplex) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestLenientAggregates(t *testing.T) {
	engine := sparql.New(testOptions, indexOf(t, turtle(t, `:a :from "2020-01-01"^^xsd:date ; :to "2020-01-04"^^xsd:date . :b :from "2020-01-01"^^xsd:date .`)))
	query := `SELECT (AVG(?to - ?from) AS ?days) (SUM(DISTINCT DAY(?to)) AS ?sum) { ?s :from ?from OPTIONAL { ?s :to ?to } }`
	expectAnswer(t, engine, sparql.Request{Query: query, Lenient: true}, "days=3.0 sum=4")
}

func TestUnionGraph(t *testing.T) {
	quads := turtle(t, `:a :p :b . :g { :a :p :b . :b :p :c } :h { :b :p :c . :c :p :d }`)
	for name, backend := range backends {
		engine := sparql.New(testOptions, backend(t, quads)...)
		for query, want := range map[string][]string{
			`SELECT (COUNT(*) AS ?n) { ?s ?p ?o }`:              {"n=3"},
			`SELECT ?p { ?s ?p :c }`:                            {"p=:p"},
			`SELECT ?z { :a :p ?x . ?x :p ?y . ?y :p ?z }`:      {"z=:d"},
			`SELECT (COUNT(*) AS ?n) { :a :p+ ?o }`:             {"n=3"},
			`SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } }`: {"n=4"},
			`SELECT (COUNT(*) AS ?n) FROM :h { ?s ?p ?o }`:      {"n=2"},
		} {
			t.Run(name, func(t *testing.T) { expectAnswer(t, engine, sparql.Request{Query: query, UnionGraph: true}, want...) })
		}
	}
	const all = `SELECT (COUNT(*) AS ?n) FROM <https://sherd.example/sparql#allGraphs> `
	engine := sparql.New(testOptions, indexOf(t, quads))
	expectAnswer(t, engine, sparql.Request{Query: all + `{ ?s ?p ?o }`}, "n=3")
	if _, err := engine.Query(t.Context(), all+`FROM NAMED <http://example.org/g> {}`); err == nil || !strings.Contains(err.Error(), "FROM NAMED") {
		t.Errorf("beside FROM NAMED: %v", err)
	}
	one := sparql.New(testOptions, sparql.UnionGraph(indexOf(t, quads)), indexOf(t, turtle(t, `:g { :x :p :y }`)))
	expectAnswer(t, one, sparql.Request{Query: `SELECT (COUNT(*) AS ?n) { ?s ?p ?o }`}, "n=3")
}

func TestQueriesForWikidatasService(t *testing.T) {
	for _, base := range []string{"http://www.wikidata.org/", "https://wikibase.example/"} {
		quads := turtle(t, `
			@prefix wd: <`+base+`entity/> . @prefix wdt: <`+base+`prop/direct/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
			wd:Q1 wdt:P31 wd:Q5 ; wdt:P26 wd:Q2 ; rdfs:label "Ann"@en, "Anne"@fr ; wdt:P1 7 ;
				<http://www.w3.org/2004/02/skos/core#altLabel> "Nan"@en, "Annie"@en, "Annette"@fr ; <http://schema.org/description> "person"@en .
			wd:Q2 wdt:P31 wd:Q5 ; rdfs:label "Bert"@de .
			wd:Q3 wdt:P31 wd:Q5 .`)
		const service = ` SERVICE wikibase:label { bd:serviceParam wikibase:language "[AUTO_LANGUAGE],en,de" } `
		for name, backend := range backends {
			engine := sparql.New(sparql.Options{}, backend(t, quads)...)
			for query, want := range map[string][]string{
				`SELECT ?xLabel {` + service + `?x wdt:P31 wd:Q5 }`:                                                {"xLabel=Ann", "xLabel=Bert", "xLabel=Q3"},
				`SELECT ?xAltLabel ?xDescription ?nLabel { ?x wdt:P1 ?n` + service + `}`:                           {"nLabel=7 xAltLabel=Annie, Nan xDescription=person"},
				`SELECT ?xLabel ?yLabel { ?x wdt:P31 wd:Q5 OPTIONAL { ?x wdt:P26 ?y }` + service + `}`:             {"xLabel=Ann yLabel=Bert", "xLabel=Bert", "xLabel=Q3"},
				`SELECT ?cLabel (COUNT(*) AS ?n) { ?x wdt:P31 ?c` + service + `} GROUP BY ?cLabel`:                 {"cLabel=Q5 n=3"},
				`SELECT (STR(?xLabel) AS ?name) { ?x wdt:P31 wd:Q5` + service + `} ORDER BY DESC(?xLabel) LIMIT 1`: {"name=Q3"},
				`SELECT ?xLabel { { SELECT ?x { ?x wdt:P26 ?y } LIMIT 5 } OPTIONAL {` + service + `} }`:            {"xLabel=Ann"},
				`SELECT ?xLabel { ?x wdt:P31 wd:Q5` + service + `FILTER(STRSTARTS(?xLabel, "B")) }`:                {"xLabel=Bert"},
				`SELECT ?n { hint:Query hint:optimizer "None" . ?x wdt:P1 ?n . hint:Prior hint:rangeSafe true }`:   {"n=7"},
				`SELECT ?fr ?de { ?x wdt:P26 ?y
					SERVICE wikibase:label { bd:serviceParam wikibase:language "fr" . ?x rdfs:label ?fr }
					SERVICE wikibase:label { bd:serviceParam wikibase:language "it", "de" . ?y rdfs:label ?de } }`: {"de=Bert fr=Anne"},
			} {
				t.Run(name, func(t *testing.T) { expectAnswer(t, engine, sparql.Request{Query: query}, want...) })
			}
		}
	}
	other := sparql.New(sparql.Options{}, indexOf(t, turtle(t, `:a :p :b .`)))
	if _, err := other.Query(t.Context(), `ASK { ?s wdt:P31 ?o }`); !errors.Is(err, syntax.ErrUnknownPrefix) {
		t.Errorf("on other data: got %v", err)
	}
}
