package results_test

import (
	"strings"
	"testing"

	"github.com/sherd/sherd/sparql/results"
)

func TestAServerCannotFillTheMemory(t *testing.T) {
	for _, c := range []struct {
		format     results.Format
		text, want string
	}{
		{results.JSON, `{"results":{"bindings":[{"a":{"value":"` + strings.Repeat("x", 65<<20), "longer than 64 MiB"},
		{results.JSON, `{"other":` + strings.Repeat("[", 20_000), "depth"},
		{results.XML, "<sparql>" + strings.Repeat("<a>", 200), "nested more than 100 deep"},
		{results.XML, "<sparql><results><result><binding>" + strings.Repeat("<a>", 200), "nested more than 100 deep"},
		{results.XML, "<sparql>" + strings.Repeat("<variable/>", 100_001) + "<result/>", "more than 100000 variables"},
	} {
		if _, err := read(c.text, c.format); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.50s: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestTheLimitIsOnASolutionAndNotOnTheDocument(t *testing.T) {
	row := `{"a":{"type":"literal","value":"` + strings.Repeat("x", 1<<20) + `"}},`
	if solutions, _ := read(`{"results":{"bindings":[`+strings.Repeat(row, 65)+"{}]}}", results.JSON); len(solutions) != 66 {
		t.Errorf("got %d solutions", len(solutions))
	}
}
