package compose

import (
	"slices"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/tree"
)

// sexes has the words for people of one sex, which data mostly has as a code.
var sexes = map[string]string{
	"female": "f", "woman": "f", "girl": "f", "lady": "f", "male": "m", "man": "m", "boy": "m", "gentleman": "m",
}

// codes returns the words that may stand for one of a property's few values, though they do not spell it.
func (s *Scene) codes(item facts.Item) (fits []fit) {
	const mostWords = 3
	parts := strings.Fields(words.Key(s.schema.Index.Term(item).Value()))
	code := strings.Join(parts, "")
	if code == "" || code[0] <= '9' || len(parts) > 2*mostWords {
		return nil
	}
	add := func(at question.Mask, q quality) {
		if (q == asShort || q == asRelated) && s.extent == 0 {
			s.coded |= at
		}
		fits = append(fits, fit{value: s.valueAt(at), quality: q, as: tree.Value{Kind: tree.Items, Items: graph.Set{item}}})
	}
	for i := range (s.Content &^ s.Cues).All() {
		w, at := s.Words[i], question.Bit(i)
		if sex := sexes[w.Lemma]; sex != "" {
			if sex == code || sexes[code] == sex {
				add(at, asRelated)
			}
			continue
		}
		joined, initials := w.Text, w.Text[:1]
		for j := i + 1; j < min(len(s.Words), i+mostWords) && s.Content.Has(j); j++ {
			if joined, initials = joined+s.Words[j].Text, initials+s.Words[j].Text[:1]; initials == code ||
				j == i+1 && len(code) >= 5 && code[0] == joined[0] && within(code, joined) && !within(code, w.Text) {
				add(question.Range(i, j+1), asShort)
			}
		}
		if q := s.codeFor(i, code, parts); q != asText {
			add(at, q)
		}
	}
	return fits
}

// codeFor says how one word stands for a value with some words, or returns asText if it does not.
func (s *Scene) codeFor(i int, code string, parts []string) quality {
	w := s.Words[i]
	switch starts := w.Text[0] == code[0] && !s.Schema.Has(i); {
	case s.Schema.Has(i) && len(parts) > 1, i == 0:
	case len(code) == 1 && starts && w.Tag != "VERB":
		return asInitial
	case len(parts) == 1 && len(code) >= 2 && len(code) <= 4 && starts && within(code, w.Text), len(parts) > 1 && s.Capitals.Has(i) && w.Text == initialsOf(parts):
		return asShort
	case len(parts) == 1 && len(code) > 2 && s.likes(code)[i].weight() >= related.weight():
		return asRelated
	case len(parts) > 1 && slices.ContainsFunc(parts, func(part string) bool { return words.Stem(part) == s.own[i].stem }):
		return asPart
	}
	return asText
}

func initialsOf(parts []string) (initials string) {
	for _, part := range parts {
		if !words.IsStop(part) {
			initials += part[:1]
		}
	}
	return initials
}
