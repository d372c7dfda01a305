// Package rdf holds the RDF 1.1 data model: terms, quads, and the interfaces
// that stream quads in and out of a syntax.
//
// A [Term] is an IRI, a blank node or a literal. Terms and quads are small
// immutable values: compare them with == and use them as map keys. A literal
// keeps its lexical form, so "01"^^xsd:integer and "1"^^xsd:integer are
// different terms. Only what RDF itself treats as one term is normalised:
// language tags are lower case, and a literal typed xsd:string is the simple
// literal.
//
// The syntaxes live in sub-packages. Most programs want rdfio, which opens a
// file in any of them.
package rdf
