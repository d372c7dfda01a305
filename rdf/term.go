package rdf

import (
	"strings"
)

// Kind tells the sorts of term apart.
type Kind uint8

// The kinds of term. None is the kind of the zero [Term].
const (
	None Kind = iota
	IRI
	BlankNode
	Literal
)

// String returns the kind's name as an error message would use it.
func (k Kind) String() string {
	switch k {
	case IRI:
		return "IRI"
	case BlankNode:
		return "blank node"
	case Literal:
		return "literal"
	default:
		return "no term"
	}
}

// A Term is an IRI, a blank node or a literal. The zero Term is no term: the
// default graph in a [Quad], a wildcard in a pattern, an unbound variable in a
// solution.
type Term struct {
	key string
}

const (
	xsdString     = "http://www.w3.org/2001/XMLSchema#string"
	rdfLangString = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"
)

// NewIRI returns the term for an IRI. It neither checks nor resolves it.
func NewIRI(iri string) Term { return Term{"<" + iri} }

// NewBlankNode returns the blank node with the given label, which has no "_:".
func NewBlankNode(label string) Term { return Term{"_" + label} }

// NewLiteral returns a simple literal, whose datatype is xsd:string.
func NewLiteral(text string) Term { return Term{`"` + text} }

// NewLangLiteral returns a literal with a language tag, which it puts in lower
// case. An empty tag gives a simple literal.
func NewLangLiteral(text, language string) Term {
	if language == "" {
		return NewLiteral(text)
	}
	return Term{"@" + withoutNUL(strings.ToLower(language)) + "\x00" + text}
}

// NewTypedLiteral returns a literal of the datatype with the given IRI. The
// lexical form is kept as it is, valid for the datatype or not. An empty
// datatype gives a simple literal.
func NewTypedLiteral(lexical, datatype string) Term {
	if datatype == "" || datatype == xsdString {
		return NewLiteral(lexical)
	}
	return Term{"^" + withoutNUL(datatype) + "\x00" + lexical}
}

// withoutNUL keeps a malformed tag or datatype from being cut short at the
// separator of the key. No valid one holds a NUL.
func withoutNUL(s string) string { return strings.ReplaceAll(s, "\x00", "%00") }

// Key returns the term as one string, for stores and caches. Equal terms have
// equal keys. The encoding is fixed, since index files hold it:
//
//	"text                  simple literal
//	<iri                   IRI
//	@tag NUL text          literal with a language tag
//	^datatype NUL lexical  any other literal
//	_label                 blank node
//
// In byte order, the terms of one kind, language or datatype are therefore
// adjacent and sorted by their [Term.Value]. The zero Term has the empty key.
func (t Term) Key() string { return t.key }

// FromKey is the inverse of [Term.Key]. It does not copy or check key, so a
// string that no term has as its key gives a meaningless term.
func FromKey(key string) Term { return Term{key} }

// IsZero reports whether t is no term.
func (t Term) IsZero() bool { return t.key == "" }

// Kind returns what sort of term t is.
func (t Term) Kind() Kind {
	if t.key == "" {
		return None
	}
	switch t.key[0] {
	case '<':
		return IRI
	case '_':
		return BlankNode
	default:
		return Literal
	}
}

// Value returns the IRI, the blank node's label or the literal's lexical form.
func (t Term) Value() string {
	if t.key == "" {
		return ""
	}
	if t.key[0] == '@' || t.key[0] == '^' {
		_, lexical, _ := strings.Cut(t.key, "\x00")
		return lexical
	}
	return t.key[1:]
}

// Language returns a literal's language tag in lower case, or "".
func (t Term) Language() string {
	if t.key == "" || t.key[0] != '@' {
		return ""
	}
	tag, _, _ := strings.Cut(t.key[1:], "\x00")
	return tag
}

// Datatype returns the IRI of a literal's datatype: xsd:string for a simple
// literal and rdf:langString for one with a language tag. It returns "" for
// other terms.
func (t Term) Datatype() string {
	if t.key == "" {
		return ""
	}
	switch t.key[0] {
	case '"':
		return xsdString
	case '@':
		return rdfLangString
	case '^':
		datatype, _, _ := strings.Cut(t.key[1:], "\x00")
		return datatype
	default:
		return ""
	}
}

// String returns the term in N-Triples syntax, or "" for the zero Term.
func (t Term) String() string { return string(t.Append(make([]byte, 0, len(t.key)+8))) }

// Append appends the term in N-Triples syntax to dst.
func (t Term) Append(dst []byte) []byte {
	switch t.Kind() {
	case None:
		return dst
	case IRI:
		return appendIRI(dst, t.key[1:])
	case BlankNode:
		return appendBlankNode(dst, t.key[1:])
	}
	dst = appendQuoted(dst, t.Value())
	switch t.key[0] {
	case '@':
		dst = append(append(dst, '@'), t.Language()...)
	case '^':
		dst = appendIRI(append(dst, "^^"...), t.Datatype())
	}
	return dst
}
