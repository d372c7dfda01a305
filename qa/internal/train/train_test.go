package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/reader"
	"github.com/sherd/sherd/rdf"
)

// Two tables, as the Direct Mapping writes them.
const league = `@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix t: <http://t/team#> . @prefix p: <http://t/player#> .
<http://t/team/id=1> a <http://t/team> ; rdfs:label "Owls" ; t:id 1 ; t:name "Owls" ; t:town "Aby" .
<http://t/team/id=2> a <http://t/team> ; rdfs:label "Elks" ; t:id 2 ; t:name "Elks" ; t:town "Aby" .
<http://t/team/id=3> a <http://t/team> ; rdfs:label "Bats" ; t:id 3 ; t:name "Bats" ; t:town "Bexby" .
<http://t/player/id=7> a <http://t/player> ; p:id 7 ; p:age 20 ; p:team_id 1 ; p:ref-team_id <http://t/team/id=1> .
<http://t/player/id=8> a <http://t/player> ; p:id 8 ; p:age 40 ; p:team_id 1 ; p:ref-team_id <http://t/team/id=1> .
<http://t/player/id=9> a <http://t/player> ; p:id 9 ; p:age 33 ; p:team_id 2 ; p:ref-team_id <http://t/team/id=2> .`

func TestGoldQueriesBecomeReadings(t *testing.T) {
	t.Setenv("SHERD_CACHE", t.TempDir())
	path := filepath.Join(t.TempDir(), "tables.ttl")
	if err := os.WriteFile(path, []byte(league), 0o600); err != nil {
		t.Fatal(err)
	}
	w, err := (&trainer{}).openFile(t.Context(), "tables", path)
	if err != nil {
		t.Fatal(err)
	}
	const join = " FROM team AS T1 JOIN player AS T2 ON T1.id = T2.team_id "
	for _, c := range []struct {
		question, sql, rows string
		acts                lore.Acts
	}{
		{"What is the name of the team with the most players?", "SELECT T1.name" + join + "GROUP BY T1.id ORDER BY count(*) DESC LIMIT 1", "Owls", lore.Count | lore.Most | lore.Group},
		{"Give the names of teams without players.", "SELECT name FROM team WHERE id NOT IN (SELECT team_id FROM player)", "Bats", lore.Negate},
		{"Which ages are above the average?", "SELECT age FROM player WHERE age > (SELECT avg(age) FROM player)", "33 40", lore.More | lore.Average},
		{"Names of teams with both an age over 35 and an age under 25", "SELECT name" + join + "WHERE age > 35 INTERSECT SELECT name" + join + "WHERE age < 25", "Owls", lore.Both | lore.More | lore.Less},
		{"Which towns have a team name with 'at' in it?", "SELECT town FROM team WHERE name LIKE '%at%'", "Bexby", lore.Contain},
		{"What is twice the age?", "SELECT age * 2 FROM player", "", 0},
	} {
		e := &example{world: w, text: c.question, sql: c.sql, right: func(rows [][]rdf.Term) bool {
			return strings.ReplaceAll(strings.Join(valuesOf(rows), " "), "\x00", "") == c.rows
		}}
		if err := e.prepare(t.Context(), &lore.Lore{}); err != nil || e.acts != c.acts || (e.choices == nil) != (c.rows == "") {
			t.Errorf("%q does %q, want %q: %s, %v", c.question, e.acts, c.acts, e.why, err)
		}
	}
}

// This is the command's whole way, on the demo's templates alone.
func TestASmallModelIsTrainedAndReadBack(t *testing.T) {
	demo, err := catalog.Demo(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer demo.Close()
	tr := &trainer{pairs: map[*world]map[lore.Pair]int{}}
	// A feature counts only if several graphs have it.
	for _, name := range []string{"a", "b", "c"} {
		w, err := tr.open(t.Context(), name, demo.Dataset("demo"))
		if err != nil {
			t.Fatal(err)
		}
		w.make(100, templates, func(i int) bool { return i%5 == 0 })
	}
	all := tr.examples()
	if err := each(t.Context(), all, func(_ int, e *example) error { return e.prepare(t.Context(), &lore.Lore{}) }); err != nil {
		t.Fatal(err)
	}
	seen := slices.DeleteFunc(slices.Clone(all), func(e *example) bool { return e.choices == nil || e.tuning })
	if len(seen) < 200 {
		t.Fatalf("only %d of 240 questions from templates have their reading", len(seen))
	}
	*epochs, *networks, *out = 5, 1, t.TempDir()
	m := &reader.Model{Networks: trainNetworks(seen), Lore: &lore.Lore{Pairs: tr.pairsBut(nil), Cues: cuesOf(seen)}, Judge: linear.NewWeights()}
	hearings, err := tr.hear(t.Context(), m)
	if err == nil {
		m.Judge, err = fitJudge(t.Context(), hearings)
	}
	if err == nil {
		err = write(m)
	}
	if err != nil {
		t.Fatal(err)
	}
	var files [3][]byte
	for i, name := range []string{reader.NetworksFile, reader.LoreFile, reader.JudgeFile} {
		if files[i], err = os.ReadFile(filepath.Join(*out, name)); err != nil {
			t.Fatal(err)
		}
	}
	if m, err = reader.ParseModel(files[0], string(files[1]), string(files[2])); err != nil {
		t.Fatal(err)
	}
	if hearings, err = tr.hear(t.Context(), m); err != nil {
		t.Fatal(err)
	}
	right := slices.DeleteFunc(hearings, func(h hearing) bool { return len(h.Candidates) == 0 || !h.right[h.Candidates[0]] })
	if len(right) < 24 {
		t.Errorf("%d of 60 unseen questions are right", len(right))
	}
}
