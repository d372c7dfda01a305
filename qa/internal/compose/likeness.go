package compose

import (
	"slices"
	"strings"
	"sync"

	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/grammar"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/meaning"
	"github.com/sherd/sherd/qa/internal/phrases"
	"github.com/sherd/sherd/qa/internal/question"
)

// A likeness is the closest way in which a word of a question is like one of a name.
type likeness uint8

const (
	unlike likeness = iota
	faint           // this and the next three by their vectors
	distant
	near
	veryNear
	looselyRelated // in WordNet
	usedOnce       // by people, for that word of a name
	skeleton       // "crs" and "course"
	part           // "fname" and "name"
	related        // in WordNet
	sameRoot       // "stu" and "student", "enrolment" and "enrolled"
	usedOften
	compound // "dob" and "date of birth", "firstname" and "first name", a slip of the pen
	inflected
	same
)

// weight says how well one word stands in for the other.
func (l likeness) weight() float32 {
	return [...]float32{0, .15, .25, .38, .5, .5, .55, .55, .6, .7, .75, .8, .92, 1, 1}[l]
}

// A like is how some words of a question are like one word of a name.
type like struct {
	likeness
	words  question.Mask
	cosine float32
}

// A term is a word, prepared for comparing.
type term struct {
	text, stem string
	keys       []string
	vector     []float32
	relatives  map[string]likeness // by stem
}

func newTerm(text string) *term {
	t := &term{text: text, stem: words.Stem(text), keys: phrases.Keys(text), vector: meaning.Of(text), relatives: map[string]likeness{}}
	// The base form of a noun is nearer in meaning to other nouns than its plural is.
	if lemmas := grammar.Lemmas(text); t.vector == nil || strings.HasSuffix(text, "s") && !words.IsStop(text) {
		if vector := meaning.Of(lemmas[0]); vector != nil {
			t.vector = vector
		}
	}
	for _, r := range grammar.Related(text, "") {
		l := looselyRelated
		if r.Kind <= grammar.Synonym && r.Sense <= 3 {
			l = related
		}
		t.relatives[words.Stem(r.Word)] = max(t.relatives[words.Stem(r.Word)], l)
	}
	return t
}

// terms remembers the words of a graph's names. It is safe for concurrent use.
type terms struct{ known sync.Map }

func (t *terms) of(text string) *term {
	known, ok := t.known.Load(text)
	if !ok {
		known, _ = t.known.LoadOrStore(text, newTerm(text))
	}
	return known.(*term) //nolint:forcetypeassert // nothing else is stored
}

// likes returns how each word of the question is like a word of a name.
func (s *Scene) likes(text string) []like {
	if known, ok := s.liked[text]; ok {
		return known
	}
	name, all := s.terms.of(text), make([]like, len(s.Words))
	for i, word := range s.own {
		l := like{words: question.Bit(i), cosine: meaning.Likeness(word.vector, name.vector)}
		if l.likeness = s.compare(word, name, l.cosine); words.IsStop(word.text) && l.likeness != same && !s.asks(i) {
			l.likeness = unlike
		}
		if spelled := s.spelling(i, text); spelled != 0 && l.likeness < compound {
			l.likeness, l.words = compound, spelled
		}
		all[i] = l
	}
	s.liked[text] = all
	return all
}

// asks reports whether a word is a question word that says what is wanted.
func (s *Scene) asks(i int) bool {
	return slices.Contains([]string{"who", "when", "where"}, s.Words[i].Text)
}

func (s *Scene) compare(word, name *term, cosine float32) (l likeness) {
	a, b := word.text, name.text
	if a == b {
		return same
	} else if slices.ContainsFunc(word.keys, func(key string) bool { return slices.Contains(name.keys, key) }) {
		return inflected
	}
	for _, least := range []float32{.3, .4, .5, .6} {
		if cosine >= least {
			l++
		}
	}
	if graphs := s.lore.Pairs[lore.Pair{Word: word.stem, Name: name.stem}]; graphs > 1 {
		l = usedOften
	} else if graphs == 1 {
		l = usedOnce
	}
	return max(l, word.relatives[name.stem], name.relatives[word.stem], inSpelling(word, name))
}

// inSpelling compares the letters of two words that differ.
func inSpelling(word, name *term) likeness {
	a, b := word.text, name.text
	common := 0
	for common < min(len(a), len(b)) && a[common] == b[common] {
		common++
	}
	// An abbreviation is no common word.
	odd := name.vector == nil || len(b) <= 4 && len(name.relatives) < 4
	switch {
	case a[0] <= '9':
	case min(len(a), len(b)) >= 5 && (word.vector == nil || name.vector == nil) && (oneSlip(a, b) || oneSlip(word.stem, name.stem)):
		return compound
	case common >= 5 && common+4 >= min(len(a), len(b)), common >= 3 && common == len(b) && odd, common >= 4 && common >= min(len(word.stem), len(name.stem)):
		return sameRoot
	case odd && isPart(word, b), len(b) >= 4 && len(a) >= len(b)+3 && (strings.HasPrefix(a, b) || strings.HasSuffix(a, b)):
		return part
	case odd && len(b) >= 2 && common >= 1 && len(a) > len(b)+1 && within(b, a) && !strings.ContainsAny(b[1:], "aiou"), b == "no" && a == "number":
		return skeleton
	}
	return unlike
}

// isPart reports whether a word begins or ends one that runs several together.
func isPart(word *term, joined string) bool {
	if word.text == "id" {
		return strings.HasSuffix(joined, word.text)
	}
	return len(word.text) >= 3 && (strings.HasPrefix(joined, word.stem) || strings.HasSuffix(joined, word.text) || strings.HasSuffix(joined, strings.TrimSuffix(word.text, "s")))
}

// oneSlip reports whether two words differ by one letter, or by two that are swapped.
func oneSlip(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return len(a) <= 1 && len(b) <= 1 || len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
}

// within reports whether a text has all letters of a short one, in order.
func within(short, text string) bool {
	for i := 0; i < len(text) && short != ""; i++ {
		if text[i] == short[0] {
			short = short[1:]
		}
	}
	return short == ""
}

// spelling returns the words up to the last one given that one word joins or shortens: by their
// initials, or by the start of the first and the whole of the second.
func (s *Scene) spelling(last int, text string) question.Mask {
	if words.IsStop(s.Words[last].Text) || last == 0 {
		return 0
	}
	for _, end := range []string{s.Words[last].Text, s.Words[last].Lemma} {
		start, ok := strings.CutSuffix(text, end)
		if before := s.Words[last-1].Text; ok && start != "" && strings.HasPrefix(before, start) && (start == before || !words.IsStop(before)) {
			return question.Range(last-1, last+1)
		}
	}
	all, content := "", ""
	for first := last; first >= 0 && first > last-5 && len(text) >= 3; first-- {
		word := s.Words[first].Text
		if all = word[:1] + all; !words.IsStop(word) {
			if content = word[:1] + content; (all == text || content == text) && len(s.terms.of(text).relatives) < 3 {
				return question.Range(first, last+1)
			}
		}
	}
	return 0
}
