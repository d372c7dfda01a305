package qa_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/internal/testing/remotetest"
	"github.com/sherd/sherd/qa"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/sparql"
)

func TestMain(m *testing.M) { remotetest.Main(m) }

type fixture struct {
	*qa.Answerer
	tb      testing.TB
	dataset *catalog.Dataset
	index   *facts.Index
}

func open(tb testing.TB, path string) fixture {
	tb.Helper()
	f := fixture{tb: tb}
	var err error
	if f.dataset, err = catalog.OpenDataset(tb.Context(), path, catalog.Options{}); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { f.dataset.Close() })
	if f.Answerer, err = f.dataset.Answerer(tb.Context()); err != nil {
		tb.Fatal(err)
	}
	if f.index, err = f.dataset.Facts(tb.Context()); err != nil {
		tb.Fatal(err)
	}
	return f
}

func openTurtle(tb testing.TB, text string) fixture { return openFile(tb, "graph.ttl", text) }

func openFile(tb testing.TB, name, text string) fixture {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	return open(tb, path)
}

func openDemo(tb testing.TB) fixture {
	text, err := os.ReadFile("../catalog/internal/demo/demo.ttl")
	if err != nil {
		tb.Fatal(err)
	}
	return openTurtle(tb, string(text))
}

// ask also checks that the query of every reading has that reading's answers.
func (f fixture) ask(question string, m *qa.Model) *qa.Result {
	f.tb.Helper()
	result, err := f.Ask(f.tb.Context(), question, qa.Options{Model: m})
	if err != nil {
		f.tb.Fatalf("%q: %v", question, err)
	}
	for _, reading := range result.Readings {
		got, want := f.run(reading.SPARQL), linesOf(rowsOf(reading), valueOf)
		if !strings.Contains(reading.SPARQL, "ORDER BY") || reading.Table == nil {
			slices.Sort(got)
			slices.Sort(want)
			got, want = slices.Compact(got), slices.Compact(want)
		}
		if reading.Sentence == "" || !slices.Equal(got, want) {
			f.tb.Errorf("%q: the query gives %.20q, but the reading %.20q:\n%s", question, got, want, reading.SPARQL)
		}
	}
	return result
}

func (f fixture) run(query string) []string {
	f.tb.Helper()
	result, err := sparql.New(sparql.Options{}, f.dataset.Source).Query(f.tb.Context(), query)
	if err != nil {
		f.tb.Fatalf("%v in\n%s", err, query)
	}
	defer result.Close()
	var all [][]rdf.Term
	_, rows := result.Table()
	for row, err := range rows {
		if err != nil {
			f.tb.Fatalf("%v in\n%s", err, query)
		}
		all = append(all, slices.Clone(row))
	}
	return linesOf(all, valueOf)
}

func linesOf(rows [][]rdf.Term, text func(rdf.Term) string) (lines []string) {
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, term := range row {
			cells[i] = text(term)
		}
		lines = append(lines, strings.Join(cells, ", "))
	}
	return lines
}

func termsOf(reading qa.Reading) (terms []rdf.Term) {
	for _, answer := range reading.Answers {
		terms = append(terms, answer.Term)
	}
	return terms
}

// valueOf returns a text that is equal for equal numbers.
func valueOf(term rdf.Term) string {
	if n, err := strconv.ParseFloat(term.Value(), 64); err == nil {
		return strconv.FormatFloat(n, 'g', 9, 64)
	}
	return term.Value()
}

func valuesOf(terms []rdf.Term) (texts []string) {
	for _, term := range terms {
		texts = append(texts, valueOf(term))
	}
	slices.Sort(texts)
	return slices.Compact(texts)
}

// answers returns the labels in the best reading's rows, which are sorted unless they are a table.
func (f fixture) answers(question string, m *qa.Model) string {
	f.tb.Helper()
	result := f.ask(question, m)
	if len(result.Readings) == 0 {
		return fmt.Sprint("unknown ", result.Unknown)
	}
	labels := linesOf(rowsOf(result.Readings[0]), func(term rdf.Term) string {
		if term.Kind() == rdf.Literal {
			return valueOf(term)
		}
		return f.index.Label(f.index.Lookup(term))
	})
	if result.Readings[0].Table == nil {
		slices.Sort(labels)
	}
	return strings.Join(labels, "; ")
}

func (f fixture) expect(m *qa.Model, cases map[string]string) {
	f.tb.Helper()
	for question, want := range cases {
		if got := f.answers(question, m); got != want {
			f.tb.Errorf("%q: got %q, want %q", question, got, want)
		}
	}
}

func TestDocumentedExamples(t *testing.T) {
	page, err := os.ReadFile("../docs/questions.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "| Kind | Question | Answers |\n|---|---|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	cases := map[string]string{}
	for row := range strings.Lines(table) {
		cells := strings.Split(row, "|")
		cases[strings.TrimSpace(cells[2])] = strings.TrimSpace(cells[3])
	}
	if len(cases) < 7 {
		t.Fatalf("the page has %d examples", len(cases))
	}
	openDemo(t).expect(nil, cases)
}

func TestKindsOfQuestion(t *testing.T) {
	openDemo(t).expect(nil, map[string]string{
		"who discovered radium":                              "Marie Curie; Pierre Curie",
		"How high is Mount Everest?":                         "8849",
		"Who is Marie Curie?":                                "Marie Curie",
		"Which rivers are longer than 2,000 km?":             "Danube",
		"Which films were released in 1993?":                 "Philadelphia; Schindler's List",
		"What is the oldest film?":                           "Casablanca",
		"Who is the youngest actor?":                         "Dakota Johnson",
		"Is Berlin the capital of Germany?":                  "true",
		"Is Munich in Europe?":                               "true",
		"Is the Rhine longer than the Danube?":               "false",
		"Was Marie Curie a scientist?":                       "true",
		"Did Tom Hanks play in Casablanca?":                  "false",
		"Who won the Nobel Prize in Physics in 1921?":        "Albert Einstein",
		"When did Antonio Banderas marry Melanie Griffith?":  "1996",
		"Who did Angela Merkel replace?":                     "Gerhard Schröder",
		"Who is the spouse of Olaf Scholz?":                  "",
		"Who is the zorblax of Tom Hanks?":                   "unknown [zorblax]",
		"Who directed Zorblax?":                              "unknown [Zorblax]",
		"What is the population of the capital of Portugal?": "unknown [Portugal]",
	})
}

const towns = `@prefix : <http://example.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:Northshire a :County . :Southshire a :County . :Westshire a :County .
:Aby a :Town ; :county :Northshire ; :population 100 ; :founded "1201-05-01"^^xsd:date ; :mayor :Quillon .
:Bexby a :Town ; :county :Northshire ; :population 100 ; :founded "1350"^^xsd:gYear .
:Coxby a :Town ; :county :Northshire ; :population 2.5e2, "unknown" ; :founded "1350-02-01T00:00:00Z"^^xsd:dateTime .
:Dunby a :Town ; :county :Southshire ; :population 900 ; :mayor [ :age 50 ] .`

func TestMeasures(t *testing.T) {
	openTurtle(t, towns).expect(nil, map[string]string{
		"What is the total population of the towns in Northshire?": "450",
		"Which town in Northshire has the smallest population?":    "Aby; Bexby",
		"Which towns have a population of at least 250?":           "Coxby; Dunby",
		"Which towns have a population under 250?":                 "Aby; Bexby",
		"Which towns were founded before 1350?":                    "Aby",
		"Which town was founded last?":                             "Coxby",
		"Which county has the fewest towns?":                       "Westshire",
		"Which counties have more than two towns?":                 "Northshire",
		"Which towns have no mayor?":                               "Bexby; Coxby",
		"Which towns aren't in Northshire?":                        "Dunby",
		"How many towns are in Westshire?":                         "0",
	})
}

func TestWikibaseQualifiers(t *testing.T) {
	openTurtle(t, `@prefix wd: <http://www.wikidata.org/entity/> . @prefix wdt: <http://www.wikidata.org/prop/direct/> .
@prefix p: <http://www.wikidata.org/prop/> . @prefix ps: <http://www.wikidata.org/prop/statement/> .
@prefix pq: <http://www.wikidata.org/prop/qualifier/> . @prefix wikibase: <http://wikiba.se/ontology#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
wd:P6 rdfs:label "mayor" ; wikibase:directClaim wdt:P6 ; wikibase:claim p:P6 ; wikibase:statementProperty ps:P6 ; wikibase:qualifier pq:P6 .
wd:P580 rdfs:label "start time" ; wikibase:directClaim wdt:P580 ; wikibase:claim p:P580 ; wikibase:statementProperty ps:P580 ; wikibase:qualifier pq:P580 .
wd:P582 rdfs:label "end time" ; wikibase:directClaim wdt:P582 ; wikibase:claim p:P582 ; wikibase:statementProperty ps:P582 ; wikibase:qualifier pq:P582 .
wd:Q1 rdfs:label "Aby" ; wdt:P6 wd:Q3 ; p:P6 wd:s1, wd:s2 . wd:Q2 rdfs:label "Ann" . wd:Q3 rdfs:label "Bob" .
wd:s1 ps:P6 wd:Q2 ; pq:P580 "1990-01-01T00:00:00Z"^^xsd:dateTime ; pq:P582 "1999-01-01T00:00:00Z"^^xsd:dateTime .
wd:s2 ps:P6 wd:Q3 ; pq:P580 "1999-01-02T00:00:00Z"^^xsd:dateTime .`).expect(nil, map[string]string{
		"Who is the mayor of Aby?":          "Bob",
		"Who was the mayor of Aby in 1980?": "",
		"Who was the mayor of Aby in 1995?": "Ann",
		"Who was the mayor of Aby in 1999?": "Ann; Bob",
		"Who was the mayor of Aby in 2020?": "Bob",
	})
}

func TestEvidenceAndGraph(t *testing.T) {
	f := openDemo(t)
	reading := f.ask("Who was married to an actor that played in Philadelphia?", nil).Readings[0]
	var got []string
	for _, id := range reading.Answers[0].Evidence {
		fact := f.index.Fact(id)
		got = append(got, f.index.Label(fact.Subject)+" "+f.index.Label(fact.Predicate)+" "+f.index.Label(fact.Object))
	}
	if want := []string{"Philadelphia cast member Antonio Banderas", "Melanie Griffith spouse Antonio Banderas"}; !slices.Equal(got, want) {
		t.Errorf("evidence: got %q, want %q", got, want)
	}
	g := reading.Graph
	if len(g.Vertices) != 3 || g.Vertices[1].Words != "actor" || !g.Vertices[2].Answer || g.Edges[0].Words != "played" || g.Edges[1].Words != "married" {
		t.Errorf("graph: got %+v", g)
	}
	nested := f.ask("Is Munich in Europe?", nil).Readings[0].Answers[0].Evidence
	if len(nested) != 3 {
		t.Errorf("Munich is three steps within Europe, not %d", len(nested))
	}
	few, err := f.Ask(t.Context(), "Which films are there?", qa.Options{Readings: 1, Answers: 2})
	if err != nil || len(few.Readings) != 1 || len(few.Readings[0].Answers) != 2 || few.Readings[0].Total <= 2 {
		t.Errorf("got %+v, %v", few, err)
	}
}

func TestLimits(t *testing.T) {
	f := openDemo(t)
	if _, err := f.Ask(t.Context(), strings.Repeat("film ", 65), qa.Options{}); !errors.Is(err, link.ErrTooLong) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := f.Ask(ctx, "Who directed Philadelphia?", qa.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// Any text gives a result whose queries parse and agree with it.
func FuzzAsk(f *testing.F) {
	for _, seed := range []string{
		"", "?", "how many", "is", "not", "\xff\x00 who", "the most", "1e999 NaN 9999999999999999999999 films",
		`Who directed Philadelphia"> } ; DROP ALL #`, "WHO DIRECTED PHILADELPHIA", "北京 films in -3 million",
		strings.Repeat("largest film not in Germany 2010 Tom Hanks ", 8), strings.Repeat("spouse of ", 31) + "Tom Hanks",
	} {
		f.Add(seed)
	}
	demo := openDemo(f)
	f.Fuzz(func(t *testing.T, question string) {
		if _, err := demo.Ask(t.Context(), question, qa.Options{}); !errors.Is(err, link.ErrTooLong) {
			fixture{demo.Answerer, t, demo.dataset, demo.index}.ask(question, nil)
		}
	})
}

// Random runs of telling words reach chains of operations that no one would ask for.
func TestQueriesAgreeOnAnyChain(t *testing.T) {
	vocabulary := strings.Split(`which|who|is|how many|when|total|average|most|fewest|longest|oldest|not|no|more than 2|before 1950|in 2010|`+
		`or|and|for each|sorted by|top 3|between 90 and 130|than average|"the"|starts with|both|their|longer than|same|films|actors|rivers|cities|countries|people|directed|married|born|population|duration|capital|borders|won|role|in|`+
		`Tom Hanks|Germany|Europe|Philadelphia|Rhine|Angela Merkel|chancellor|Marie Curie`, "|")
	f, random, forms := openDemo(t), rand.New(rand.NewPCG(1, 2)), map[string]bool{}
	for range 700 {
		question := make([]string, 3+random.IntN(6))
		for i := range question {
			question[i] = vocabulary[random.IntN(len(vocabulary))]
		}
		for _, reading := range f.ask(strings.Join(question, " "), nil).Readings {
			forms[reading.Graph.Form] = true
		}
	}
	if len(forms) != 5 {
		t.Errorf("only these forms were reached: %v", forms)
	}
}
