package phrases

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/storage/container"
	"github.com/sherd/sherd/internal/storage/derived"
	"github.com/sherd/sherd/internal/testing/testgraph"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/stored"
)

func survey(t *testing.T, turtle string) (*graph.Graph, *Lexicon) {
	t.Helper()
	index, err := facts.Open(t.Context(), testgraph.Parse(t, turtle), facts.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { index.Close() })
	sections, err := derived.Load(t.Context(), index.Source(), derived.Spec{
		Name: "names",
		Build: func(ctx context.Context, w *derived.Workspace) ([]container.Section, error) {
			out := stored.NewWriter(w)
			g, classes, err := graph.Survey(ctx, index, out)
			if err != nil {
				return nil, err
			}
			WriteNames(g, classes, out)
			return out.Finish(ctx)
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { sections.Close() })
	table, err := stored.Open(sections)
	if err != nil {
		t.Fatal(err)
	}
	return graph.Load(index, table), NewLexicon(table)
}

// Many classes of a large graph end in the same word, such as "protein".
func TestClassesThatShareAWordCostLinearWork(t *testing.T) {
	const classes = 10_000
	var turtle strings.Builder
	for i := range classes {
		fmt.Fprintf(&turtle, ":x%d a :C%[1]d . :C%[1]d rdfs:label 'p%[1]d protein' .\n", i)
	}
	_, l := survey(t, turtle.String())
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	found := len(l.With("protein"))
	runtime.ReadMemStats(&after)
	if found != classes {
		t.Errorf("%d of %d classes are found by their last word", found, classes)
	}
	if each := (after.TotalAlloc - before.TotalAlloc) / classes; each > 10_000 {
		t.Errorf("a class allocates %d bytes", each)
	}
}

func TestExtensionsDoNotShareEntries(t *testing.T) {
	g, names := survey(t, `:a :homeTown :b ; :homeCounty :c ; :homeState :d .`)
	key := words.Stem("home")
	extend := func(confidence float64) *Lexicon {
		return names.Extended(g, []Entry{{"home", "<http://example.org/homeTown>", confidence}})
	}
	first, second := extend(0.25).With(key), extend(0.5).With(key)
	if len(names.With(key)) != 3 || len(first) != 4 || len(second) != 4 {
		t.Fatalf("the lexicons have %d, %d and %d senses", len(names.With(key)), len(first), len(second))
	}
	if first[3].Confidence != 0.25 || second[3].Confidence != 0.5 {
		t.Errorf("the added senses have the confidences %g and %g", first[3].Confidence, second[3].Confidence)
	}
}
