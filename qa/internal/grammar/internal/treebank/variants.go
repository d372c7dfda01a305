package treebank

import (
	"slices"
	"strings"
)

// Bare returns the sentence as it is typed into a search box: in lower case
// and without punctuation. It returns nil if that leaves no tree.
func (s Sentence) Bare() Sentence {
	var kept []int
	for i, w := range s {
		if w.Tag != "PUNCT" {
			kept = append(kept, i)
		}
	}
	bare := s.pick(kept)
	for i := range bare {
		bare[i].Text = strings.ToLower(bare[i].Text)
	}
	return bare
}

// Named returns the sentence with each run of proper nouns that forms one name
// as a single word, as the parser sees it after mentions have been linked.
func (s Sentence) Named() Sentence {
	s = slices.Clone(s)
	var kept []int
	for i, w := range s {
		if w.Tag != "PROPN" {
			kept = append(kept, i)
			continue
		}
		inside := w.Relation == "flat" || w.Relation == "compound"
		for j := min(i, w.Head); inside && j <= max(i, w.Head); j++ {
			inside = s[j].Tag == "PROPN"
		}
		if !inside {
			s[i].Name, s[i].Penn = true, "NNP"
			kept = append(kept, i)
		}
	}
	return s.pick(kept)
}

// Projective returns the sentence with each arc that crosses another lifted to
// a higher head until none does.
func (s Sentence) Projective() Sentence {
	s = slices.Clone(s)
	for {
		shortest, length := -1, len(s)
		for i, w := range s {
			from, to := min(i, w.Head), max(i, w.Head)
			for j := from + 1; w.Head >= 0 && j < to && to-from < length; j++ {
				if !s.under(j, w.Head) {
					shortest, length = i, to-from
				}
			}
		}
		if shortest < 0 {
			return s
		}
		s[shortest].Head = s[s[shortest].Head].Head
	}
}
