package rdf_test

import (
	"errors"
	"io"
	"testing"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

func TestTerms(t *testing.T) {
	for _, c := range []struct {
		term                                 rdf.Term
		kind                                 rdf.Kind
		key, value, language, datatype, text string
	}{
		{term: rdf.Term{}, kind: rdf.None},
		{rdf.NewIRI("x:a"), rdf.IRI, "<x:a", "x:a", "", "", "<x:a>"},
		{rdf.NewIRI("x:a b>"), rdf.IRI, "<x:a b>", "x:a b>", "", "", "<x:a%20b%3E>"},
		{rdf.NewBlankNode("b"), rdf.BlankNode, "_b", "b", "", "", "_:b"},
		{rdf.NewLiteral(""), rdf.Literal, `"`, "", "", vocab.XSDString, `""`},
		{rdf.NewLiteral("é\"\\\n\x01"), rdf.Literal, "\"é\"\\\n\x01", "é\"\\\n\x01", "", vocab.XSDString, `"é\"\\\n\u0001"`},
		{rdf.NewTypedLiteral("a", vocab.XSDString), rdf.Literal, `"a`, "a", "", vocab.XSDString, `"a"`},
		{rdf.NewLangLiteral("a", ""), rdf.Literal, `"a`, "a", "", vocab.XSDString, `"a"`},
		{rdf.NewLangLiteral("a", "en-GB"), rdf.Literal, "@en-gb\x00a", "a", "en-gb", vocab.RDFLangString, `"a"@en-gb`},
		{rdf.NewTypedLiteral("0\x001", "x:t"), rdf.Literal, "^x:t\x000\x001", "0\x001", "", "x:t", `"0\u00001"^^<x:t>`},
	} {
		got := [5]string{c.term.Key(), c.term.Value(), c.term.Language(), c.term.Datatype(), c.term.String()}
		if want := [5]string{c.key, c.value, c.language, c.datatype, c.text}; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		if c.term.Kind() != c.kind || c.term.IsZero() != (c.kind == rdf.None) || rdf.FromKey(c.key) != c.term {
			t.Errorf("%s: wrong kind (%v), or its key gives another term", c.text, c.term.Kind())
		}
	}
}

func TestSyntaxError(t *testing.T) {
	for want, err := range map[string]*rdf.SyntaxError{
		"input: EOF":    {Err: io.EOF},
		"a.nt:3: EOF":   {File: "a.nt", Line: 3, Err: io.EOF},
		"a.nt:3:7: EOF": {File: "a.nt", Line: 3, Column: 7, Err: io.EOF},
	} {
		if err.Error() != want || !errors.Is(err, io.EOF) {
			t.Errorf("got %q, want %q with its cause", err, want)
		}
	}
}
