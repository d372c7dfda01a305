package treebank

import (
	"fmt"
	"strings"
)

// A Score counts the words that a parser got right. As in the CoNLL 2018 shared
// task, punctuation counts and the subtypes of relations do not.
type Score struct {
	words, tags, heads, labelled int
}

// Add compares a parse with the gold tree of the same words.
func (s *Score) Add(gold, parsed Sentence) {
	for i, want := range gold {
		got := parsed[i]
		s.words++
		if got.Tag == want.Tag {
			s.tags++
		}
		if got.Head == want.Head {
			s.heads++
			if Universal(got.Relation) == Universal(want.Relation) {
				s.labelled++
			}
		}
	}
}

// Universal returns a relation without its subtype.
func Universal(relation string) string {
	universal, _, _ := strings.Cut(relation, ":")
	return universal
}

// UPOS returns the percentage of words with the right universal tag.
func (s Score) UPOS() float64 { return s.percent(s.tags) }

// UAS returns the percentage of words with the right head.
func (s Score) UAS() float64 { return s.percent(s.heads) }

// LAS returns the percentage of words with the right head and relation.
func (s Score) LAS() float64 { return s.percent(s.labelled) }

func (s Score) percent(n int) float64 { return 100 * float64(n) / float64(max(s.words, 1)) }

func (s Score) String() string {
	return fmt.Sprintf("UPOS %.1f, UAS %.1f, LAS %.1f", s.UPOS(), s.UAS(), s.LAS())
}
