package spider_test

import (
	"testing"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/testing/spider"
	"github.com/sherd/sherd/internal/testing/testgraph"
	"github.com/sherd/sherd/rdf"
)

func TestRight(t *testing.T) {
	index, err := facts.Open(t.Context(), testgraph.Parse(t, `<http://t/p/id=7> rdfs:label "Ada King" ; :age 36 .`), facts.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	defer index.Close()
	ada, a, b, c := rdf.NewIRI("http://t/p/id=7"), rdf.NewLiteral("A"), rdf.NewLiteral("b"), rdf.NewLiteral("1.50")
	sorted := spider.Question{Rows: [][]any{{"a"}, {"b"}, {1.5}}, Ordered: true, Runs: []int{2, 1}}
	for name, test := range map[string]struct {
		spider.Question
		table [][]rdf.Term
		want  bool
	}{
		"columns in another order": {spider.Question{Rows: [][]any{{1.5, "a"}}}, [][]rdf.Term{{a, c}, {a, c}}, true},
		"cells in other rows":      {spider.Question{Rows: [][]any{{"a", "b"}, {1.5, "a"}}}, [][]rdf.Term{{a, a}, {c, b}}, false},
		"a row too many":           {spider.Question{Rows: [][]any{{"a"}}}, [][]rdf.Term{{a}, {b}}, false},
		"a column too many":        {spider.Question{Rows: [][]any{{"a"}}}, [][]rdf.Term{{a, b}}, false},
		"an entity as its key":     {spider.Question{Rows: [][]any{{7.0}}}, [][]rdf.Term{{ada}}, true},
		"an entity as two names":   {spider.Question{Rows: [][]any{{"King", "Ada"}}}, [][]rdf.Term{{ada}}, true},
		"a tie in either order":    {sorted, [][]rdf.Term{{b}, {a}, {c}}, true},
		"rows out of order":        {sorted, [][]rdf.Term{{a}, {c}, {b}}, false},
	} {
		if got := test.Right(index, test.table); got != test.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}
