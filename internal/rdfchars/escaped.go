package rdfchars

import "github.com/sherd/sherd/internal/byteset"

// The bytes that a writer escapes in an IRI, and in a quoted string.
var (
	NotInIRI    = byteset.Of(func(c byte) bool { return !InIRI(rune(c)) })
	NotInString = byteset.Of(func(c byte) bool { return c < 0x20 || c == 0x7f || c == '"' || c == '\\' })
)
