package jsonld

import (
	"encoding/hex"
	"encoding/json"
	"strings"
	"unicode/utf8"
)

// prepare makes decoded JSON fit for json-gold, in place: it shields every
// string, and gives "@version" the one type that json-gold accepts there. Other
// numbers stay as text, with all their digits.
func prepare(value any) any {
	switch v := value.(type) {
	case string:
		if needsShield(v) {
			return shield(v)
		}
	case []any:
		for i, item := range v {
			v[i] = prepare(item)
		}
	case map[string]any:
		return prepareObject(v)
	}
	return value
}

func prepareObject(object map[string]any) map[string]any {
	rekey := false
	for key, value := range object {
		object[key], rekey = prepare(value), rekey || needsShield(key)
	}
	if object["@version"] == json.Number("1.1") {
		object["@version"] = 1.1
	}
	if !rekey {
		return object
	}
	shielded := make(map[string]any, len(object))
	for key, value := range object {
		shielded[shield(key)] = value
	}
	return shielded
}

// shield hides the bytes that net/url, with which json-gold resolves relative
// IRIs, would percent-encode. That would make "café" another IRI than it is in
// every other syntax. Each becomes '~' and two hexadecimal digits, which survive
// both resolution and concatenation.
func shield(s string) string {
	var b []byte
	for _, c := range []byte(s) {
		if isShielded(rune(c)) {
			b = hex.AppendEncode(append(b, '~'), []byte{c})
		} else {
			b = append(b, c)
		}
	}
	return string(b)
}

func isShielded(r rune) bool    { return r >= utf8.RuneSelf || r == '~' }
func needsShield(s string) bool { return strings.ContainsFunc(s, isShielded) }

// unshield is the inverse of shield.
func unshield(s string) string {
	if !strings.Contains(s, "~") {
		return s
	}
	b := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		if s[i] == '~' && i+2 < len(s) {
			if decoded, err := hex.AppendDecode(b, []byte(s[i+1:i+3])); err == nil {
				b, i = decoded, i+2
				continue
			}
		}
		b = append(b, s[i])
	}
	return string(b)
}
