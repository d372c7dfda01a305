package lexicon

import "strings"

// An ending is a regular inflection, and what stands for it in the base form.
type ending struct{ inflected, base string }

// endings lists the likelier reading first, as that one wins a tie.
var endings = map[Part][]ending{
	Noun: {
		{"s", ""}, {"ies", "y"}, {"ses", "s"}, {"xes", "x"}, {"zes", "z"},
		{"ches", "ch"}, {"shes", "sh"}, {"oes", "o"}, {"men", "man"},
	},
	Verb:      {{"s", ""}, {"ies", "y"}, {"es", ""}, {"ied", "y"}, {"ed", "e"}, {"ed", ""}, {"ing", "e"}, {"ing", ""}},
	Adjective: degrees,
	Adverb:    degrees,
}

var degrees = []ending{{"er", "e"}, {"er", ""}, {"est", "e"}, {"est", ""}, {"ier", "y"}, {"iest", "y"}}

// Base returns the base form of which word is an inflection as the given part
// of speech, or "" if the table knows none.
func Base(word string, part Part) string {
	if base := irregular(word, part); base != "" {
		return base
	}
	var best, frequency string
	for _, e := range endings[part] {
		stem, ok := strings.CutSuffix(word, e.inflected)
		if !ok || len(stem+e.base) < 2 || e.inflected == "s" && strings.HasSuffix(stem, "s") {
			continue
		}
		base := stem + e.base
		entry := Lookup(base)
		if !entry.Is(part) || best != "" && entry.Frequency <= frequency {
			continue
		}
		// "Taped" is not from "tap", which would double its last letter.
		if best != "" && e.base == "" && irregular(stem+stem[len(stem)-1:]+e.inflected, part) == base {
			continue
		}
		best, frequency = base, entry.Frequency
	}
	return best
}

func irregular(word string, part Part) string {
	for item := range strings.SplitSeq(Lookup(word).Bases, ",") {
		if item != "" && Part(item[0]) == part {
			return item[1:]
		}
	}
	return ""
}
