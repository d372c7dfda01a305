package fragments

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/sherd/sherd/rdf"
)

// ParseTerm parses an IRI or a literal in Hydra's explicit representation:
//
//	http://example.org/a
//	"text"
//	"text"@en
//	"1"^^http://www.w3.org/2001/XMLSchema#integer
//
// Nothing is escaped, so a literal's text runs to the last quote. An IRI may
// also stand in angle brackets, and is then taken unchecked: real data holds
// IRIs that are relative or have spaces in them.
func ParseTerm(text string) (rdf.Term, error) {
	switch {
	case !utf8.ValidString(text):
		return rdf.Term{}, errors.New("the term is not valid UTF-8")
	case strings.HasPrefix(text, `"`):
		return parseLiteral(text)
	case strings.HasPrefix(text, "_:"):
		return rdf.Term{}, errors.New("a blank node cannot be selected; use the IRI that stands for it in the data")
	}
	iri, err := parseIRI(text)
	if err != nil {
		return rdf.Term{}, err
	}
	return rdf.NewIRI(iri), nil
}

// FormatTerm is the inverse of [ParseTerm]. It returns "" for the zero term,
// and for a blank node a "_:" label that ParseTerm refuses.
func FormatTerm(term rdf.Term) string {
	switch term.Kind() {
	case rdf.IRI:
		return formatIRI(term.Value())
	case rdf.Literal:
		quoted := `"` + term.Value() + `"`
		if language := term.Language(); language != "" {
			return quoted + "@" + language
		}
		if term != rdf.NewLiteral(term.Value()) {
			return quoted + "^^" + formatIRI(term.Datatype())
		}
		return quoted
	default:
		return term.String()
	}
}

func parseLiteral(text string) (rdf.Term, error) {
	end := strings.LastIndexByte(text, '"')
	if end == 0 {
		return rdf.Term{}, errors.New("the literal has no closing quote")
	}
	lexical, suffix := text[1:end], text[end+1:]
	switch {
	case suffix == "":
		return rdf.NewLiteral(lexical), nil
	case suffix[0] == '@':
		if !isLanguageTag(suffix[1:]) {
			return rdf.Term{}, fmt.Errorf("%.40q is not a language tag", suffix[1:])
		}
		return rdf.NewLangLiteral(lexical, suffix[1:]), nil
	case strings.HasPrefix(suffix, "^^"):
		datatype, err := parseIRI(suffix[2:])
		if err != nil {
			return rdf.Term{}, fmt.Errorf("datatype: %w", err)
		}
		return rdf.NewTypedLiteral(lexical, datatype), nil
	default:
		return rdf.Term{}, fmt.Errorf("%.40q follows the literal's closing quote, where only @language or ^^datatype may", suffix)
	}
}

// notInIRI marks the bytes that no RDF syntax allows in an IRI.
var notInIRI = func() (table [256]bool) {
	for c := range table {
		table[c] = c <= ' ' || strings.ContainsRune("<>\"{}|^`\\", rune(c))
	}
	return table
}()

func parseIRI(text string) (string, error) {
	if inner, ok := strings.CutPrefix(text, "<"); ok {
		if iri, ok := strings.CutSuffix(inner, ">"); ok {
			return iri, nil
		}
		return "", errors.New("the IRI has no closing angle bracket")
	}
	if !hasScheme(text) {
		return "", fmt.Errorf("%.80q is not an absolute IRI; if it is a literal, put it in double quotes", text)
	}
	for i := range len(text) {
		if notInIRI[text[i]] {
			return "", fmt.Errorf("the IRI %.80q holds the character %q, which must be percent-encoded", text, text[i])
		}
	}
	return text, nil
}

func formatIRI(iri string) string {
	if parsed, err := parseIRI(iri); err != nil || parsed != iri {
		return "<" + iri + ">"
	}
	return iri
}

// hasScheme also allows "_", so that any prefixed name reads as an IRI.
func hasScheme(text string) bool {
	for i := range len(text) {
		switch c := text[i]; {
		case isLetter(c):
		case i > 0 && (isDigit(c) || c == '+' || c == '-' || c == '.' || c == '_'):
		default:
			return i > 0 && c == ':'
		}
	}
	return false
}

func isLanguageTag(tag string) bool {
	first := true
	for subtag := range strings.SplitSeq(tag, "-") {
		for i := range len(subtag) {
			if c := subtag[i]; !isLetter(c) && (first || !isDigit(c)) {
				return false
			}
		}
		if subtag == "" {
			return false
		}
		first = false
	}
	return true
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
