package rdf

import "github.com/sherd/sherd/internal/rdfchars"

const hexDigits = "0123456789ABCDEF"

// stringEscapes maps a byte to the letter of its escape in a quoted string,
// to 'u' if it needs \u00XX, and to 0 if it stands for itself.
var stringEscapes = func() (table [256]byte) {
	for c := range 0x20 {
		table[c] = 'u'
	}
	table[0x7f] = 'u'
	table['\b'], table['\t'], table['\n'], table['\f'], table['\r'] = 'b', 't', 'n', 'f', 'r'
	table['"'], table['\\'] = '"', '\\'
	return table
}()

// notInIRI marks the bytes that may not stand between angle brackets.
var notInIRI = func() (table [256]bool) {
	for c := range 0x21 {
		table[c] = true
	}
	for _, c := range "<>\"{}|^`\\" {
		table[c] = true
	}
	return table
}()

func appendQuoted(dst []byte, s string) []byte {
	dst = append(dst, '"')
	start := 0
	for i := range len(s) {
		escape := stringEscapes[s[i]]
		if escape == 0 {
			continue
		}
		dst = append(append(dst, s[start:i]...), '\\', escape)
		if escape == 'u' {
			dst = append(dst, '0', '0', hexDigits[s[i]>>4], hexDigits[s[i]&15])
		}
		start = i + 1
	}
	return append(append(dst, s[start:]...), '"')
}

// appendIRI percent-encodes the characters that no IRI may hold. They occur in
// HDT files and remote data, and parsers refuse them even as \u escapes, which
// would cost a client the whole document.
func appendIRI(dst []byte, iri string) []byte {
	dst = append(dst, '<')
	start := 0
	for i := range len(iri) {
		if c := iri[i]; notInIRI[c] {
			dst = append(append(dst, iri[start:i]...), '%', hexDigits[c>>4], hexDigits[c&15])
			start = i + 1
		}
	}
	return append(append(dst, iri[start:]...), '>')
}

func appendBlankNode(dst []byte, label string) []byte {
	return rdfchars.AppendBlankLabel(append(dst, "_:"...), label)
}
