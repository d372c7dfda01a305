package conceptnet_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/sherd/sherd/conceptnet"
)

const line = "/a/[/r/IsA/,/c/en/cat/,/c/en/pet/]\t/r/IsA\t/c/en/cat\t/c/en/pet\t{\"weight\": 2.0}"

func ExampleReader() {
	q, err := conceptnet.NewReader(strings.NewReader(line), "assertions.csv").Read()
	fmt.Println(q, err)
	// Output: <http://conceptnet.io/c/en/cat> <http://conceptnet.io/r/IsA> <http://conceptnet.io/c/en/pet> . <nil>
}

func readEdges(r *conceptnet.Reader) (edges []conceptnet.Edge, err error) {
	for {
		e, err := r.ReadEdge()
		if err != nil {
			return edges, err
		}
		edges = append(edges, e)
	}
}

func TestAssertionsAsPeopleSaveThem(t *testing.T) {
	want := conceptnet.Edge{Start: "/c/en/cat", Relation: "/r/IsA", End: "/c/en/pet", Details: `{"weight": 2.0}`}
	for name, text := range map[string]string{
		"plain":       line + "\n" + line + "\n",
		"Windows":     "\uFEFF" + line + "\r\n\r\n\uFEFF" + line,
		"heading":     "ConceptNet\nuri\trel\tstart\tend\tinfo\n" + line + "\t\t\n\t\t\t\t\n" + line,
		"spreadsheet": strings.Repeat(strings.Replace(line, `{"weight": 2.0}`, `"{""weight"": 2.0}"`, 1)+"\n", 2),
	} {
		if got, err := readEdges(conceptnet.NewReader(strings.NewReader(text), name)); len(got) != 2 || got[0] != want || got[1] != want || !errors.Is(err, io.EOF) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestMalformedAssertions(t *testing.T) {
	for bad, want := range map[string]string{
		line[:len(line)-3]:                         "not a JSON object",
		strings.ReplaceAll(line, "\t", ","):        "this line has 1",
		strings.ReplaceAll(line, "\t/c/en/", "\t"): `"cat"`,
		strings.ReplaceAll(line, "pet", "caf\xe9"): "not valid UTF-8",
	} {
		text := line + "\n" + bad + "\n" + line
		if _, err := readEdges(conceptnet.NewReader(strings.NewReader(text), "a.csv")); !strings.HasPrefix(err.Error(), "a.csv:2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
		reader, skipped := conceptnet.NewReader(strings.NewReader(text), "a.csv"), 0
		reader.Skip = func(error) { skipped++ }
		if got, _ := readEdges(reader); len(got) != 2 || skipped != 1 {
			t.Errorf("%q: %d edges, %d skipped", bad, len(got), skipped)
		}
	}
}

func TestABrokenStreamIsNeverSkipped(t *testing.T) {
	reader := conceptnet.NewReader(io.MultiReader(strings.NewReader(line+"\n"), iotest.ErrReader(io.ErrUnexpectedEOF)), "a.csv")
	reader.Skip = func(error) {}
	if _, err := readEdges(reader); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v", err)
	}
}
