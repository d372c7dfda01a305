package server_test

import (
	"encoding/json"
	"net/url"
	"strings"
	"testing"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/internal/app"
	"github.com/sherd/sherd/server"
)

func TestAsk(t *testing.T) {
	demo, err := catalog.Demo(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { demo.Close() })
	s := start(t, server.Options{}, demo.Dataset("demo"))
	ask := func(question string) (r app.AskAnswer) {
		t.Helper()
		if err := json.Unmarshal([]byte(s.get("/demo/ask?question="+url.QueryEscape(question)).expect(200).body), &r); err != nil {
			t.Fatal(err)
		}
		return r
	}

	r := ask("who was chancellor in 2010?")
	if len(r.Answers) != 1 || r.Approximate || r.Reading.Edges[0].Condition != "in 2010" {
		t.Fatalf("got %+v", r)
	}
	if a := r.Answers[0]; a.Term.Label != "Angela Merkel" || a.Score <= 0 || len(a.Evidence) != 1 || len(a.Evidence[0].Qualifiers) == 0 {
		t.Errorf("got %+v", a)
	}
	if rows, _ := s.get(asking("/demo/sparql", r.SPARQL)).solutions(); len(rows) != 1 {
		t.Errorf("the endpoint gives %v for\n%s", rows, r.SPARQL)
	}
	r = ask("List the rivers with their lengths, longest first.")
	if rows, _ := s.get(asking("/demo/sparql", r.SPARQL)).solutions(); r.Table == nil || len(rows) != len(r.Table.Rows) ||
		r.Table.Rows[0][0].Label != "Danube" || r.Table.Rows[0][1].Value != "2850" || r.Answers[0].Term.Label != "Danube" || r.Confidence <= 0 {
		t.Errorf("a table: got %+v, and %d rows from the endpoint", r, len(rows))
	}
	if r := ask("Who is the zorblax of Tom Hanks?"); r.Answers == nil || len(r.Answers) > 0 || !strings.Contains(r.Message, `"zorblax"`) {
		t.Errorf("not understood: got %+v", r)
	}
	if r := ask("Who debated with Albert Einstein?"); !r.Approximate || r.SPARQL != "" || len(r.Answers[0].Sentences) == 0 {
		t.Errorf("from the text: got %+v", r)
	}
	s.get("/demo/ask").expect(400)
	s.get("/demo/ask?question="+strings.Repeat("who+", 65)).expect(400, "at most 64 words")

	remote, err := catalog.OpenDataset(t.Context(), "demo=tpf@"+s.URL+"/demo", catalog.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { remote.Close() })
	start(t, server.Options{}, remote).get("/demo/ask?question=who").expect(422)
}
