// Package accept chooses among a server's offers by a request's Accept or
// Accept-Encoding header, as RFC 9110 section 12 describes.
package accept

import (
	"strconv"
	"strings"
)

// Best returns the index of the offer that the lines of a header rate highest,
// or -1 if they accept none. Offers are media types or content codings, without
// parameters. Among equals, one that the client names beats one that only
// matches a wildcard, and then the earlier offer wins. An absent or empty
// header accepts everything.
func Best(header []string, offers []string) int {
	var few [16]rating
	ratings := few[:]
	if len(offers) > len(few) {
		ratings = make([]rating, len(offers))
	}
	empty := true
	for _, rest := range header {
		for rest != "" {
			var element string
			element, rest = cut(rest, ',')
			name, parameters := cut(element, ';')
			if name == "" {
				continue
			}
			empty = false
			for i, offer := range offers {
				if p := precision(name, offer); p > ratings[i].precision {
					ratings[i] = rating{weight(parameters), p}
				}
			}
		}
	}
	if empty && len(offers) > 0 {
		return 0
	}
	best := -1
	for i, r := range ratings[:len(offers)] {
		if r.weight > 0 && (best < 0 || r.beats(ratings[best])) {
			best = i
		}
	}
	return best
}

// A rating comes from the most precise element of the header that an offer matches.
type rating struct {
	weight    float32
	precision uint8
}

func (r rating) beats(other rating) bool {
	return r.weight > other.weight || r.weight == other.weight && r.precision > other.precision
}

func precision(name, offer string) uint8 {
	switch n := len(name); {
	case n == len(offer) && strings.EqualFold(name, offer):
		return 3
	case name[n-1] != '*':
		return 0
	case name == "*", name == "*/*":
		return 1
	case n < len(offer) && name[n-2] == '/' && strings.EqualFold(name[:n-1], offer[:n-1]):
		return 2
	default:
		return 0
	}
}

// weight returns the q among parameters. A malformed one counts as absent.
func weight(parameters string) float32 {
	for parameters != "" {
		var parameter string
		parameter, parameters = cut(parameters, ';')
		if name, value := cut(parameter, '='); name == "q" || name == "Q" {
			if q, err := strconv.ParseFloat(value, 32); err == nil && q >= 0 && q <= 1 {
				return float32(q)
			}
		}
	}
	return 1
}

// cut splits s at the first separator outside a quoted string, and trims the
// part before it.
func cut(s string, separator byte) (before, after string) {
	quoted := false
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case c == separator && !quoted:
			return strings.TrimSpace(s[:i]), s[i+1:]
		case c == '"':
			quoted = !quoted
		case c == '\\' && quoted:
			i++
		}
	}
	return strings.TrimSpace(s), ""
}
