package rdf_test

import (
	"fmt"

	"github.com/sherd/sherd/rdf"
)

func ExampleQuad() {
	q := rdf.Quad{
		Subject:   rdf.NewIRI("https://example.org/Vienna"),
		Predicate: rdf.NewIRI("https://example.org/name"),
		Object:    rdf.NewLangLiteral("Wien", "de-AT"),
	}
	fmt.Println(q)
	q.Graph = rdf.NewBlankNode("atlas")
	fmt.Println(q)
	// Output:
	// <https://example.org/Vienna> <https://example.org/name> "Wien"@de-at .
	// <https://example.org/Vienna> <https://example.org/name> "Wien"@de-at _:atlas .
}

func ExampleNewTypedLiteral() {
	const xsd = "http://www.w3.org/2001/XMLSchema#"
	fmt.Println(rdf.NewTypedLiteral("1", xsd+"integer") == rdf.NewTypedLiteral("01", xsd+"integer"))
	fmt.Println(rdf.NewTypedLiteral("one", xsd+"string") == rdf.NewLiteral("one"))
	// Output:
	// false
	// true
}
