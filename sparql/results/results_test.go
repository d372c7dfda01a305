package results_test

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/sparql/results"
)

type solution = map[string]rdf.Term

var awkward = []solution{
	{"a": rdf.NewIRI("urn:a?b=1&c=é"), "b": rdf.NewLangLiteral("\"<&>\\\r\n\t 😀", "en-GB")},
	{"b": rdf.NewTypedLiteral("01", "http://www.w3.org/2001/XMLSchema#integer")},
	{},
	{"a": rdf.NewBlankNode("x"), "b": rdf.NewLiteral("")},
	{"a": rdf.NewBlankNode("x"), "b": rdf.NewLiteral("1,5")},
}

func write(t testing.TB, format results.Format, solutions []solution) string {
	var out bytes.Buffer
	w, err := results.NewWriter(&out, format, []string{"a", "b"})
	for _, s := range solutions {
		err = errors.Join(err, w.Write([]rdf.Term{s["a"], s["b"]}))
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func read(text string, format results.Format) (solutions []solution, err error) {
	r, err := results.NewReader(strings.NewReader(text), format)
	for err == nil {
		var s solution
		if s, err = r.Read(); err == nil {
			solutions = append(solutions, s)
		}
	}
	if err == io.EOF { //nolint:errorlint // Read promises the very value
		return solutions, nil
	}
	return solutions, err
}

func TestWrittenResultsAreReadBack(t *testing.T) {
	want := slices.Repeat(awkward, 2000)
	for _, format := range []results.Format{results.JSON, results.XML} {
		if got, err := read(write(t, format, want), format); err != nil || !slices.EqualFunc(got, want, maps.Equal) {
			t.Errorf("%s: got %d solutions, %v", format, len(got), err)
		}
	}
}

func TestCutOffResultsAreRefused(t *testing.T) {
	for _, format := range []results.Format{results.JSON, results.XML} {
		whole := strings.TrimSpace(write(t, format, awkward))
		for end := range len(whole) {
			if _, err := read(whole[:end], format); err == nil || errors.Is(err, io.EOF) {
				t.Fatalf("%s: %q gives %v", format, whole[:end], err)
			}
		}
	}
}

func TestSeparatedValues(t *testing.T) {
	for format, want := range map[results.Format]string{
		results.CSV: "a,b\r\nurn:a?b=1&c=é,\"\"\"<&>\\\r\n\t 😀\"\r\n,01\r\n,\r\n_:x,\"\"\r\n_:x,\"1,5\"\r\n",
		results.TSV: "?a\t?b\n<urn:a?b=1&c=é>\t\"\\\"<&>\\\\\\r\\n\\t 😀\"@en-gb\n\t01\n\t\n_:x\t\"\"\n_:x\t\"1,5\"\n",
	} {
		if got := write(t, format, awkward); got != want {
			t.Errorf("%s is\n%q, want\n%q", format, got, want)
		}
	}
}

func TestXMLStaysWellFormed(t *testing.T) {
	got, err := read(write(t, results.XML, []solution{{"a": rdf.NewLiteral("\x00\x1b\uFFFF")}}), results.XML)
	if err != nil || got[0]["a"] != rdf.NewLiteral("\uFFFD\uFFFD\uFFFD") {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestOtherServersJSON(t *testing.T) {
	got, err := read(`{"results": {"distinct": false, "bindings": [{"a": {"type": "typed-literal", "datatype": "urn:t", "value": "1"}}]},
		"head": {"link": [], "vars": ["a"]}}`, results.JSON)
	if err != nil || len(got) != 1 || got[0]["a"] != rdf.NewTypedLiteral("1", "urn:t") {
		t.Errorf("got %v, %v", got, err)
	}
	for text, format := range map[string]results.Format{`{"error": "busy"}`: results.JSON, `[]`: results.JSON, `<html></html>`: results.XML} {
		if _, err := read(text, format); err == nil {
			t.Errorf("%s passes for results", text)
		}
	}
}

// FuzzReader checks that whatever is read can be written and read again.
func FuzzReader(f *testing.F) {
	f.Add(write(f, results.JSON, awkward), true)
	f.Add(write(f, results.XML, awkward), false)
	f.Fuzz(func(t *testing.T, text string, isJSON bool) {
		solutions, _ := read(text, map[bool]results.Format{true: results.JSON, false: results.XML}[isJSON])
		again, err := read(write(t, results.JSON, solutions), results.JSON)
		if err != nil || !slices.EqualFunc(solutions, again, func(x, y solution) bool { return x["a"] == y["a"] && x["b"] == y["b"] }) {
			t.Fatalf("read %v, and then %v (%v)", solutions, again, err)
		}
	})
}
