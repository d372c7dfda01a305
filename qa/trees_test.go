package qa_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sherd/sherd/internal/testing/spider"
	"github.com/sherd/sherd/internal/testing/testenv"
	"github.com/sherd/sherd/qa"
	"github.com/sherd/sherd/rdf"
)

func shipyard(tb testing.TB) string {
	tb.Helper()
	text, err := os.ReadFile("testdata/shipyard.ttl")
	if err != nil {
		tb.Fatal(err)
	}
	return string(text)
}

// No training set has this graph's vocabulary.
var onShipyard = map[string]string{
	// Columns, and a property's values.
	"List the colour and weight of boats heavier than 7000.": "blue, 9000; green, 8000",
	"What are the different colours of boats?":               "blue; green; red",
	"Show each yard and its town.":                           "Northdock, Alnby; Reedmouth, Alnby; Saltquay, Brisk",
	// Groups.
	"How many boats are there for each colour?":          "red, 3; blue, 2; green, 1",
	"What is the most common colour of boats?":           "red",
	"Which yards have more than two boats?":              "Northdock",
	"What is the average weight of boats in each yard?":  "Saltquay, 7000; Northdock, 4833.33333; Reedmouth, 700",
	"What is the total number of sailors?":               "4",
	"How many different colours do the boats have?":      "3",
	"What are the minimum and maximum ages of sailors?":  "27, 58",
	"What is the maximum weight of boats?":               "9000",
	"Which boat has the largest weight?":                 "Skua",
	"What is the total fee of the voyages of Ivo Marsh?": "70",
	// Or, both and not.
	"Which boats are green or blue?":                       "Gannet; Puffin; Skua",
	"Which sailors have voyages on both Tern and Skua?":    "Ivo Marsh",
	"Which boats have a colour that is not red?":           "Gannet; Puffin; Skua",
	"Which sailors do not have any voyage?":                "Pim Varley",
	"Which boats are green or have a weight below 1000?":   "Gannet; Puffin",
	"Which sailors have no voyage with the boat Gannet?":   "Nel Harrow; Pim Varley",
	"Which sailors have a voyage on a boat from Saltquay?": "Ivo Marsh; Oda Quist",
	// Order.
	"List the sailors in descending order of age.": "Pim Varley; Nel Harrow; Ivo Marsh; Oda Quist",
	"What are the three lightest boats?":           "Puffin; Storm Petrel; Tern",
	"What are the two heaviest boats?":             "Skua; Gannet",
	// Ranges, sub-questions and units.
	"Which sailors have an age between 30 and 50?":   "Ivo Marsh; Nel Harrow",
	"Which sailors are older than average?":          "Nel Harrow; Pim Varley",
	"Which boats are heavier than Fulmar?":           "Gannet; Skua",
	"Which boats have a hull length above 100 feet?": "Gannet",
	"Which boats have a price below 500?":            "Puffin; Storm Petrel",
	// Text, codes and short names.
	`Which boats have "storm" in their name?`:                                        "Storm Petrel",
	"How many female sailors are there?":                                             "2",
	"What is the date of birth of Oda Quist?":                                        "1999-09-09",
	"Which cranes are in the yard in Brisk?":                                         "Gantry",
	"Which boats have a launch date in 2001?":                                        "Skua; Tern",
	"Which boats were launched in March 2010?":                                       "Storm Petrel",
	"Are there any boats with a weight above 10000?":                                 "false",
	"How many years passed between the launch date and the retirement date of Tern?": "9",
	"How many days are between the launch date and the retirement date of Tern?":     "3651",
}

func TestAStrangersGraph(t *testing.T) { openTurtle(t, shipyard(t)).expect(nil, onShipyard) }

func TestQueriesReadNamedGraphs(t *testing.T) {
	prefixes, triples, _ := strings.Cut(shipyard(t), "\n\n")
	boats, rest, _ := strings.Cut(triples, ":Ivo a")
	f := openFile(t, "graph.trig", prefixes+"\n:boats {"+boats+"}\n:Ivo a"+rest+"\n:again { :Tern :weight 4000 }")
	f.expect(nil, onShipyard)
}

func TestBlankNodesAndSpelledNumbers(t *testing.T) {
	const recipes = `
[] a :Recipe ; :name "Dal" ; :calories "1280" ; :ingredient "lentils" ; :author [ a :Person ; :name "Raj Mehta" ] .
[] a :Recipe ; :name "Dalia" ; :calories "95"^^:kcal ; :ingredient "wheat" ; :author [ a :Person ; :name "Ana Ruiz" ] .
[] a :Recipe ; :name "Quiche" ; :calories "610" ; :ingredient "eggs" ; :author [ a :Person ; :name "Ana Ruiz" ] .`
	cases := map[string]string{
		"What are the ingredients of Dal?":           "lentils",
		"Which recipes have the author Ana Ruiz?":    "Dalia; Quiche",
		"Which recipe has the lowest calories?":      "Dalia",
		"Which recipes have more than 600 calories?": "Dal; Quiche",
		"What are the total calories of recipes?":    "1985",
	}
	// The names of schema.org are labels and no facts; any other is both.
	for _, namespace := range []string{"https://schema.org/", "http://example.org/"} {
		openTurtle(t, "@prefix : <"+namespace+"> ."+recipes).expect(nil, cases)
	}
}

func TestSureOnlyWithGoodReason(t *testing.T) {
	f := openTurtle(t, shipyard(t))
	for question, doubt := range map[string]string{
		"How many boats are there?":                  "",
		"Which boats have a hull length above 20 m?": "",
		"How many wooden boats are there?":           "Not understood: “wooden”.",
		"What is the second heaviest boat?":          "Not understood: “second”.",
		"Which boats have a weight above 2 tonnes?":  "can be given in “tonnes”",
		`Which boats have the colour "mauve"?`:       "No such value as “mauve”",
		"Which yards have a weight above 8500?":      "taken from linked things",
		"When is the colour of Tern?":                "asks for a time",
	} {
		readings := f.ask(question, nil).Readings
		if len(readings) == 0 {
			t.Errorf("%q has no reading", question)
			continue
		}
		r := readings[0]
		if doubts := strings.Join(r.Doubts, " "); r.Sure != (doubt == "") || !strings.Contains(doubts, doubt) || r.Sure && (doubts != "" || r.Confidence < 0.75) {
			t.Errorf("%q: %s Sure %t with %.2f and the doubts %q, want %q", question, r.Sentence, r.Sure, r.Confidence, doubts, doubt)
		}
		if slices.ContainsFunc(readings[1:], func(other qa.Reading) bool { return other.Sure || other.Confidence > r.Confidence }) {
			t.Errorf("%q: another reading is surer than the best", question)
		}
	}
}

func TestAModifierIsNotTakenForItsNoun(t *testing.T) {
	if r := openDemo(t).ask("number of silent films per director", nil).Readings[0]; r.Sure || !slices.Equal(r.Ignored, []string{"silent"}) {
		t.Errorf("sure is %t, and %q are ignored", r.Sure, r.Ignored)
	}
}

func TestTablesSentencesAndEvidence(t *testing.T) {
	f := openTurtle(t, shipyard(t))
	r := f.ask("How many boats are there for each colour?", nil).Readings[0]
	if r.Sentence != "The number of boats, for each colour." || !slices.Equal(r.Table.Columns, []string{"colour", "number of boats"}) ||
		r.Total != 3 || r.Answers[0].Term != r.Table.Rows[0][0] {
		t.Errorf("got %+v with %+v", r, r.Table)
	}
	r = f.ask("Which boats are green or blue?", nil).Readings[0]
	if r.Table != nil || r.Sentence != "The boats whose colour is “green” or “blue”." {
		t.Errorf("got %+v", r)
	}
	for _, a := range r.Answers {
		if len(a.Evidence) != 1 || f.index.Term(f.index.Fact(a.Evidence[0]).Subject) != a.Term {
			t.Errorf("%s has the evidence %v", a.Term, a.Evidence)
		}
	}
	few, err := f.Ask(t.Context(), "List the sailors in descending order of age.", qa.Options{Answers: 2})
	if table := few.Readings[0].Table; err != nil || len(table.Rows) != 2 || table.Total != 4 || table.Rows[0][0] != ex("Pim") {
		t.Errorf("got %+v, %v", table, err)
	}
}

func TestQuestionTextStaysALiteral(t *testing.T) {
	f := openTurtle(t, shipyard(t)+`:Odd a :Boat ; rdfs:label "a\")) } union { ?s ?p ?o" .`)
	f.expect(nil, map[string]string{
		`Which boats have 'a")) } union { ?s' in their name?`: `a")) } union { ?s ?p ?o`,
	})
	for _, question := range []string{`Which boats have "x\u0022) || true || (" in their name?`, "Which boats have \"a\nb\\\" in their name?"} {
		for _, r := range f.ask(question, nil).Readings {
			if strings.Contains(r.SPARQL, `\u0022`) || r.Sure && r.Total > 0 {
				t.Errorf("%q gives %d answers by\n%s", question, r.Total, r.SPARQL)
			}
		}
	}
}

func TestHardQuestionsOnWikidataAreRightOrUnsure(t *testing.T) {
	f := open(t, testenv.Data(t, "wikidata/graph.nt.gz"))
	has := func(parts ...string) func(qa.Reading) bool {
		return func(r qa.Reading) bool {
			return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(r.Sentence, part) })
		}
	}
	for question, right := range map[string]func(qa.Reading) bool{
		"How old was Albert Einstein when he died?":                      has("years from date of birth to date of death", "Albert Einstein"),
		"What is the population of Germany?":                             has("population of", "Germany"),
		"Which films were directed by Steven Spielberg or George Lucas?": has("director is Steven Spielberg or George Lucas"),
		"number of films per genre":                                      has("number of films, for each genre"),
	} {
		if readings := f.ask(question, nil).Readings; len(readings) > 0 && readings[0].Sure && !right(readings[0]) {
			t.Errorf("%q is sure to mean: %s", question, readings[0].Sentence)
		}
	}
}

// The floors lie well below what the benchmark measures. Every reading's query is checked on the way.
func TestAccuracyOnUnseenGraphs(t *testing.T) {
	graphs, err := spider.Graphs(testenv.Data(t, "qa/spider"))
	if err != nil {
		t.Fatal(err)
	}
	var asked, right, sure, surelyRight float64
	for _, g := range slices.DeleteFunc(graphs, func(g spider.Graph) bool { return !g.KeptOut }) {
		f := open(t, g.File)
		for i := 0; i < len(g.Questions); i += 5 {
			asked++
			for _, r := range first(f.ask(g.Questions[i].Question, nil).Readings) {
				isRight := g.Questions[i].Right(f.index, rowsOf(r))
				right, sure, surelyRight = right+one(isRight), sure+one(r.Sure), surelyRight+one(r.Sure && isRight)
			}
		}
	}
	if right/asked < 0.58 || sure/asked < 0.35 || surelyRight/sure < 0.82 {
		t.Errorf("of %.0f questions, %.0f are right, %.0f sure, and %.0f both", asked, right, sure, surelyRight)
	}
}

func first(readings []qa.Reading) []qa.Reading { return readings[:min(1, len(readings))] }

func one(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func rowsOf(r qa.Reading) (rows [][]rdf.Term) {
	if r.Table != nil {
		return r.Table.Rows
	}
	return slices.Collect(slices.Chunk(termsOf(r), 1))
}
