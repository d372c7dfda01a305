package fragments

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

// Limits on the table that [ParseValues] accepts.
const (
	MaxRows      = 1000
	MaxVariables = 256
)

// Values is the table of bindings in a brTPF request.
type Values struct {
	// Variables names the columns, without the "?". A selector ignores those
	// that are not in its pattern.
	Variables []string
	// Rows have one term for each variable. A zero term leaves it unbound. A
	// blank node belongs to the client's data, and so equals no term.
	Rows [][]rdf.Term
}

// String returns the table as [ParseValues] reads it.
func (v *Values) String() string {
	text := []byte{'('}
	for i, name := range v.Variables {
		if i > 0 {
			text = append(text, ' ')
		}
		text = append(append(text, '?'), name...)
	}
	text = append(text, "){"...)
	for _, row := range v.Rows {
		text = append(text, '(')
		for i, term := range row {
			if i > 0 {
				text = append(text, ' ')
			}
			if text = term.Append(text); term.IsZero() {
				text = append(text, "UNDEF"...)
			}
		}
		text = append(text, ')')
	}
	return string(append(text, '}'))
}

// ParseValues parses a SPARQL VALUES block without its keyword, such as
//
//	(?s ?o) { (<http://example.org/a> UNDEF) (UNDEF "text"@en) }
//
// Terms are in Turtle syntax, without prefixed names.
func ParseValues(text string) (*Values, error) {
	if !utf8.ValidString(text) {
		return nil, errors.New("the text is not valid UTF-8")
	}
	p := valuesParser{rest: text}
	if err := p.table(); err != nil {
		return nil, fmt.Errorf("at character %d: %w", 1+utf8.RuneCountInString(text[:len(text)-len(p.rest)]), err)
	}
	return &p.values, nil
}

const (
	spaces = " \t\r\n"
	// delimiters end a variable, a keyword, a number or a language tag.
	delimiters = spaces + `(){}<>"'?$`
)

// noRows is the only term of the one row that Comunica sends in place of none,
// however many variables there are.
var noRows = rdf.NewIRI("ex:comunica:unknown")

type valuesParser struct {
	rest   string
	values Values
}

func (p *valuesParser) table() error {
	// SPARQL has a short form for one variable, with no parentheses at all.
	header, row := p.variable, p.shortRow
	if p.accept("(") {
		header, row = p.variables, p.row
	}
	if err := header(); err != nil {
		return err
	}
	if !p.accept("{") {
		return p.expected("{")
	}
	for rows := 0; !p.accept("}"); rows++ {
		if rows == MaxRows {
			return fmt.Errorf("more than %d rows; send them in several requests", MaxRows)
		}
		if err := row(); err != nil {
			return err
		}
	}
	if p.skipSpaces(); p.rest != "" {
		return p.expected("nothing after }")
	}
	return nil
}

func (p *valuesParser) variables() error {
	for !p.accept(")") {
		if err := p.variable(); err != nil {
			return err
		}
	}
	return nil
}

func (p *valuesParser) variable() error {
	if !p.accept("?") && !p.accept("$") {
		return p.expected("a variable")
	}
	switch name := p.word(); {
	case name == "":
		return p.expected("a variable's name")
	case slices.Contains(p.values.Variables, name):
		return fmt.Errorf("?%.40s is listed twice", name)
	case len(p.values.Variables) == MaxVariables:
		return fmt.Errorf("more than %d variables; list only those of the pattern", MaxVariables)
	default:
		p.values.Variables = append(p.values.Variables, name)
		return nil
	}
}

func (p *valuesParser) shortRow() error {
	term, err := p.term()
	p.values.Rows = append(p.values.Rows, []rdf.Term{term})
	return err
}

func (p *valuesParser) row() error {
	if !p.accept("(") {
		return p.expected("( or }")
	}
	row := make([]rdf.Term, 0, len(p.values.Variables))
	for !p.accept(")") {
		term, err := p.term()
		if err != nil {
			return err
		}
		row = append(row, term)
	}
	switch {
	case len(row) == 1 && row[0] == noRows:
	case len(row) != len(p.values.Variables):
		return fmt.Errorf("expected %d terms in the row, one for each variable, found %d", len(p.values.Variables), len(row))
	default:
		p.values.Rows = append(p.values.Rows, row)
	}
	return nil
}

func (p *valuesParser) term() (rdf.Term, error) {
	if p.accept("<") {
		iri, err := p.until(">")
		return rdf.NewIRI(iri), err
	}
	for _, quote := range [...]string{`"""`, `"`, `'''`, `'`} {
		if p.accept(quote) {
			return p.literal(quote)
		}
	}
	start := p.rest
	switch word := p.word(); {
	case strings.EqualFold(word, "UNDEF"):
		return rdf.Term{}, nil
	case word == "true", word == "false":
		return rdf.NewTypedLiteral(word, vocab.XSDBoolean), nil
	case strings.HasPrefix(word, "_:"):
		return rdf.NewBlankNode(word[2:]), nil
	case numberType(word) != "":
		return rdf.NewTypedLiteral(word, numberType(word)), nil
	}
	p.rest = start
	return rdf.Term{}, p.expected("an IRI in angle brackets, a literal or UNDEF")
}

func (p *valuesParser) literal(quote string) (rdf.Term, error) {
	text, err := p.until(quote)
	switch {
	case err != nil:
		return rdf.Term{}, err
	case p.accept("@"):
		tag := p.word()
		if !isLanguageTag(tag) {
			return rdf.Term{}, fmt.Errorf("%.40q is not a language tag", tag)
		}
		return rdf.NewLangLiteral(text, tag), nil
	case p.accept("^^"):
		if !p.accept("<") {
			return rdf.Term{}, p.expected("a datatype in angle brackets")
		}
		datatype, err := p.until(">")
		return rdf.NewTypedLiteral(text, datatype), err
	default:
		return rdf.NewLiteral(text), nil
	}
}

// until returns the unescaped text up to end, and moves past end.
func (p *valuesParser) until(end string) (string, error) {
	var unescaped []byte
	for i := 0; i < len(p.rest); {
		switch c := p.rest[i]; {
		case c == end[0] && strings.HasPrefix(p.rest[i:], end):
			text := p.rest[:i]
			p.rest = p.rest[i+len(end):]
			if unescaped != nil {
				text = string(unescaped) + text
			}
			return text, nil
		case c == '\\':
			unescaped, p.rest, i = append(unescaped, p.rest[:i]...), p.rest[i:], 0
			r, err := p.escape()
			if err != nil {
				return "", err
			}
			unescaped = utf8.AppendRune(unescaped, r)
		case end == ">" && notInIRI[c]:
			p.rest = p.rest[i:]
			return "", p.expected("> to end the IRI")
		default:
			i++
		}
	}
	return "", fmt.Errorf("the term has no closing %s", end)
}

func (p *valuesParser) escape() (rune, error) {
	const letters, meanings = `tbnrf"'\`, "\t\b\n\r\f\"'\\"
	if len(p.rest) > 1 {
		if i := strings.IndexByte(letters, p.rest[1]); i >= 0 {
			p.rest = p.rest[2:]
			return rune(meanings[i]), nil
		}
		if p.rest[1]|0x20 == 'u' {
			if r, _, rest, err := strconv.UnquoteChar(p.rest, 0); err == nil {
				p.rest = rest
				return r, nil
			}
		}
	}
	return 0, p.expected("a Turtle escape")
}

// numberType returns the datatype of a Turtle number, or "" if word is none.
func numberType(word string) string {
	digits := func(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
	unsigned := func(s string) string {
		if s != "" && (s[0] == '+' || s[0] == '-') {
			return s[1:]
		}
		return s
	}
	mantissa, exponent, double := strings.Cut(strings.ToLower(unsigned(word)), "e")
	whole, fraction, decimal := strings.Cut(mantissa, ".")
	switch {
	case !digits(whole + fraction):
		return ""
	case double && digits(unsigned(exponent)):
		return vocab.XSDDouble
	case !double && fraction != "":
		return vocab.XSDDecimal
	case !double && !decimal:
		return vocab.XSDInteger
	default:
		return ""
	}
}

func (p *valuesParser) skipSpaces() { p.rest = strings.TrimLeft(p.rest, spaces) }

func (p *valuesParser) accept(token string) (ok bool) {
	p.skipSpaces()
	p.rest, ok = strings.CutPrefix(p.rest, token)
	return ok
}

func (p *valuesParser) word() string {
	end := strings.IndexAny(p.rest, delimiters)
	if end < 0 {
		end = len(p.rest)
	}
	word := p.rest[:end]
	p.rest = p.rest[end:]
	return word
}

func (p *valuesParser) expected(what string) error {
	if p.rest == "" {
		return fmt.Errorf("expected %s, found the end", what)
	}
	return fmt.Errorf("expected %s, found %.20q", what, p.rest)
}
