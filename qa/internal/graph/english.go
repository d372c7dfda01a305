package graph

import (
	"slices"
	"strings"
	"unicode"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
)

// Noun returns the label of a predicate or a class as it reads within a sentence.
func (g *Graph) Noun(item facts.Item) string {
	parts := strings.Fields(g.Index.Label(item, "en"))
	if len(parts) > 1 && slices.Contains([]string{"has", "is"}, parts[0]) {
		parts = parts[1:]
	}
	for i, part := range parts {
		if strings.IndexFunc(part[1:], unicode.IsUpper) < 0 && len(part) > 1 {
			parts[i] = strings.ToLower(part)
		}
	}
	return strings.Join(parts, " ")
}

// IsVerbal reports whether a predicate's noun ends in a preposition, so that it
// reads as "born in Ulm" and not as "whose birthplace is Ulm".
func IsVerbal(noun string) bool {
	at := strings.LastIndexByte(noun, ' ')
	return at > 0 && words.IsStop(noun[at+1:]) && noun[at+1:] != "no"
}

// Spoken returns the names of some items, each once, with literals in quotation marks.
func (g *Graph) Spoken(set Set) string {
	const most = 4
	var names []string
	for _, item := range set {
		name := g.Index.Label(item, "en")
		if g.ValueOf(item).Kind == Text {
			name = "“" + name + "”"
		}
		if !slices.Contains(names, name) {
			if names = append(names, name); len(names) == most && len(set) > most {
				return strings.Join(names, ", ") + " or the like"
			}
		}
	}
	return List(names, "or")
}

// List joins phrases with commas, and the last two with a conjunction.
func List(phrases []string, conjunction string) string {
	if last := len(phrases) - 1; last > 0 {
		return strings.Join(phrases[:last], ", ") + " " + conjunction + " " + phrases[last]
	}
	return strings.Join(phrases, "")
}

// Sentence gives a phrase a capital and a full stop.
func Sentence(phrase string) string {
	letters := []rune(phrase + ".")
	letters[0] = unicode.ToUpper(letters[0])
	return string(letters)
}
