package grammar

import (
	"strings"

	"github.com/sherd/sherd/qa/internal/grammar/internal/lexicon"
)

// inflect changes the head of a noun phrase: its last word, or the last before "of".
func inflect(phrase string, change func(string) string) string {
	front, back, _ := strings.Cut(phrase, " of ")
	if back != "" {
		back = " of " + back
	}
	start := strings.LastIndexByte(front, ' ') + 1
	if word := front[start:]; word != "" && strings.Trim(word[1:], "abcdefghijklmnopqrstuvwxyz") == "" {
		return front[:start] + change(word) + back
	}
	return phrase
}

func singular(word string) string {
	if base := lexicon.Base(strings.ToLower(word), lexicon.Noun); base != "" && strings.HasSuffix(word, "s") && !strings.HasSuffix(word, "ss") {
		return word[:1] + base[1:]
	}
	return word
}

// Singular returns a noun phrase as it names one thing: "order item" for "order items".
func Singular(phrase string) string { return inflect(phrase, singular) }

// Plural returns a noun phrase as it names several things. It knows few irregular nouns.
func Plural(phrase string) string {
	return inflect(phrase, func(word string) string {
		ends := func(endings ...string) bool {
			for _, ending := range endings {
				if strings.HasSuffix(word, ending) {
					return true
				}
			}
			return false
		}
		switch {
		case singular(word) != word, ends("s") && !ends("ss", "us", "is", "as"), ends("eople", "staff", "hildren", "aircraft", "ed", "series", "ware", "quipment"):
			return word
		case ends("erson"):
			return strings.TrimSuffix(word, "rson") + "ople"
		case ends("hild"):
			return word + "ren"
		case ends("s", "x", "ch", "sh"):
			return word + "es"
		case ends("y") && !ends("ay", "ey", "oy", "uy"):
			return word[:len(word)-1] + "ies"
		}
		return word + "s"
	})
}
