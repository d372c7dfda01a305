package jsonld

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

// A number is a JSON number as decimal text. Going through float64, as the
// specification does, would change an identifier of twenty digits.
type number struct {
	sign     string // "" or "-"
	digits   string // without zeros at either end, unless it is "0"
	exponent int64  // of the first digit
}

func parseNumber(text string) number {
	var n number
	if rest, ok := strings.CutPrefix(text, "-"); ok {
		n.sign, text = "-", rest
	}
	mantissa, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	significant := strings.TrimLeft(whole+fraction, "0")
	if significant == "" {
		n.digits = "0"
		return n
	}
	// No exponent gives 0, and one out of range the nearest in range.
	n.exponent, _ = strconv.ParseInt(exponent, 10, 62)
	n.exponent += int64(len(significant) - len(fraction) - 1)
	n.digits = strings.TrimRight(significant, "0")
	return n
}

// isInteger reports whether JSON-LD takes n for an integer.
func (n number) isInteger() bool { return int64(len(n.digits))-1 <= n.exponent && n.exponent < 21 }

// literal gives n the datatype that the document asks for, or its natural one.
func (n number) literal(datatype string) rdf.Term {
	if n.isInteger() && datatype != vocab.XSDDouble {
		return rdf.NewTypedLiteral(n.positional(), cmp.Or(datatype, vocab.XSDInteger))
	}
	lexical := fmt.Sprintf("%s%s.%sE%d", n.sign, n.digits[:1], cmp.Or(n.digits[1:], "0"), n.exponent)
	return rdf.NewTypedLiteral(lexical, cmp.Or(datatype, vocab.XSDDouble))
}

// positional writes n without an exponent, which must be small.
func (n number) positional() string {
	switch point := int(n.exponent) + 1; {
	case n.digits == "0":
		return "0"
	case point <= 0:
		return n.sign + "0." + strings.Repeat("0", -point) + n.digits
	case point < len(n.digits):
		return n.sign + n.digits[:point] + "." + n.digits[point:]
	default:
		return n.sign + n.digits + strings.Repeat("0", point-len(n.digits))
	}
}

// appendCanonicalJSON writes a prepared value in the form of RFC 8785, which is
// the lexical form of an rdf:JSON literal.
func appendCanonicalJSON(b []byte, value any) []byte {
	switch v := value.(type) {
	case nil:
		return append(b, "null"...)
	case string:
		return appendCanonicalString(b, unshield(v))
	case json.Number:
		// The RFC defines a number as a double, but this keeps the digits of one
		// that no double holds.
		n := parseNumber(string(v))
		if -7 < n.exponent && n.exponent < 21 {
			return append(b, n.positional()...)
		}
		return fmt.Appendf(b, "%s%se%+d", n.sign, strings.TrimSuffix(n.digits[:1]+"."+n.digits[1:], "."), n.exponent)
	case []any:
		b = append(b, '[')
		for i, item := range v {
			if i > 0 {
				b = append(b, ',')
			}
			b = appendCanonicalJSON(b, item)
		}
		return append(b, ']')
	case map[string]any:
		b = append(b, '{')
		for i, key := range slices.SortedFunc(maps.Keys(v), compareUTF16) {
			if i > 0 {
				b = append(b, ',')
			}
			b = appendCanonicalJSON(append(appendCanonicalJSON(b, key), ':'), v[key])
		}
		return append(b, '}')
	default:
		return fmt.Append(b, v)
	}
}

func appendCanonicalString(b []byte, s string) []byte {
	b = append(b, '"')
	for _, c := range []byte(s) {
		if i := strings.IndexByte("\b\t\n\f\r\"\\", c); i >= 0 {
			b = append(b, '\\', `btnfr"\`[i])
		} else if c < ' ' {
			b = fmt.Appendf(b, `\u%04x`, c)
		} else {
			b = append(b, c)
		}
	}
	return append(b, '"')
}

func compareUTF16(a, b string) int {
	return slices.Compare(utf16.Encode([]rune(unshield(a))), utf16.Encode([]rune(unshield(b))))
}
