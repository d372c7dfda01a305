package compose

import (
	"cmp"
	"slices"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/schema"
)

// A cover says how much of a name a match has.
type cover uint8

const (
	noHead    cover = iota // not its last word
	headOnly               // its last word, but not all others
	scattered              // all, some of them far off
	implied                // all but words that its class has too
	whole
)

// A match is where a name occurs in a question.
type match struct {
	// words stand together, and far has the other words of the name that occur.
	words, far question.Mask
	// faint has those among them that are only loosely like the name's.
	faint question.Mask
	// score is 1 if the words are just those of the name.
	score float32
	// best and worst are the likenesses of its words.
	best, worst likeness
	cover       cover
	alias       bool
	cosine      float32
	// head is the word of the name that is most like the question's.
	head string
}

// Scores from which a match is strong, and worth a mention.
const strong, fair = 0.7, 0.45

func (m *match) anchor() int { return m.words.Last() }

// matchesOf returns the best matches of an item's names. Its context is words that need not be said.
// A link gains nothing from them: "film starring" is not found in "film directed".
func (s *Scene) matchesOf(item facts.Item, context []string) (all []match) {
	p, isPredicate := s.schema.Predicates[item]
	for _, name := range s.schema.Names(item) {
		if isPredicate && p.Range == graph.Entity {
			if rest := slices.DeleteFunc(slices.Clone(name.Words), func(word string) bool { return slices.Contains(context, words.Stem(word)) }); len(rest) > 0 {
				name.Words = rest
			}
		}
		all = s.addMatches(all, name, context)
	}
	for _, m := range s.Relations[item] {
		if m.Listed && len(m.Path) == 1 {
			all = keep(all, match{words: m.Mask, score: float32(m.Strength), best: usedOften, worst: usedOften, cover: whole})
		}
	}
	return strongest(all)
}

func strongest(all []match) []match {
	const most = 4
	slices.SortStableFunc(all, func(a, b match) int { return cmp.Compare(b.score, a.score) })
	kept := all[:0]
	for _, m := range all {
		if len(kept) < most && !slices.ContainsFunc(kept, func(better match) bool { return m.words&^better.words == 0 }) {
			kept = append(kept, m)
		}
	}
	return kept
}

func keep(all []match, m match) []match {
	if i := slices.IndexFunc(all, func(old match) bool { return old.words == m.words }); i < 0 {
		return append(all, m)
	} else if m.score > all[i].score {
		all[i] = m
	}
	return all
}

func (s *Scene) addMatches(all []match, name schema.Name, context []string) []match {
	const weakest = 0.12
	likes := make([][]like, len(name.Words))
	for j, word := range name.Words {
		likes[j] = s.likes(word)
	}
	for i := range s.Words {
		first := 0
		for j := range likes {
			if likes[j][i].likeness >= likes[first][i].likeness {
				first = j
			}
		}
		if likes[first][i].likeness == unlike || words.IsStop(name.Words[first]) && len(likes) > 1 {
			continue
		}
		if m := s.place(name, likes, first, i, context); m.score >= weakest {
			all = keep(all, m)
		}
	}
	return all
}

// place puts one word of a name on one of the question, and the others as near as they fit.
func (s *Scene) place(name schema.Name, likes [][]like, first, at int, context []string) match {
	const ofFar, ofAlias, ofContext = 0.7, 0.95, 0.35
	start := likes[first][at]
	m := match{words: start.words, best: start.likeness, worst: start.likeness, cover: whole, alias: name.Alias, cosine: start.cosine, head: name.Words[first]}
	if start.weight() < strong {
		m.faint = start.words
	}
	sum, size := start.weight(), float32(len(likes))
	for j := range likes {
		if j == first {
			continue
		}
		found, weight, far := s.nearest(likes[j], m.words, m.words|m.far)
		if weight < strong {
			m.faint |= found.words
		}
		switch inContext := slices.Contains(context, words.Stem(name.Words[j])); {
		case weight > 0 && !far:
			m.words, m.worst, sum = m.words|found.words, min(m.worst, found.likeness), sum+weight
		case inContext:
			m.far, m.cover, size = m.far|found.words, min(m.cover, implied), size-0.92
		case weight > 0:
			m.far, m.cover, sum = m.far|found.words, min(m.cover, scattered), sum+ofFar*weight
		case j == len(likes)-1:
			m.cover = noHead
		default:
			m.cover = min(m.cover, headOnly)
		}
	}
	if m.score = sum / size; name.Alias {
		m.score *= ofAlias
	}
	// "Student" alone speaks of the class, not of its "student name".
	if m.cover <= scattered && m.words == start.words && slices.Contains(context, words.Stem(m.head)) {
		m.score *= ofContext
	}
	return m
}

// nearest returns the words that best stand for one more word of a name.
func (s *Scene) nearest(likes []like, phrase, taken question.Mask) (found like, weight float32, far bool) {
	best := float32(0)
	for i, l := range likes {
		if l.likeness == unlike || l.words&taken != 0 {
			continue
		}
		gap := question.Range(i+1, phrase.First()) | question.Range(phrase.Last()+1, i)
		gap &^= l.words
		apart, least := gap&^s.glue != 0 || gap.Len() > 2, float32(fair)
		if apart {
			least = strong
		} else if gap == 0 {
			least = distant.weight()
		}
		score := l.weight() - 0.02*float32(gap.Len())
		if apart {
			score /= 2
		}
		if l.weight() >= least && score > best {
			best, found, weight, far = score, l, l.weight(), apart
		}
	}
	return found, weight, far
}

// top returns the best of some matches, or a match of nothing.
func top(matches []match) *match {
	if len(matches) == 0 {
		return &noMatch
	}
	return &matches[0]
}

var noMatch match

// closest returns the match that best goes with a word, as "age" goes with the number in
// "age above 30", and how many content words lie between them.
func (s *Scene) closest(matches []match, word int, avoid question.Mask) (found *match, gap int) {
	found, best := &noMatch, float32(-1)
	for i := range matches {
		m := &matches[i]
		if m.words&avoid != 0 {
			continue
		}
		between := ((question.Range(word+1, m.words.First()) | question.Range(m.anchor()+1, word)) & s.Content &^ avoid).Len()
		if score := m.score - 0.06*float32(min(between, 6)); score > best {
			found, best, gap = m, score, between
		}
	}
	return found, gap
}

// claim returns the words that a match accounts for: not those that it is only loosely like, if
// they plainly name something else.
func (s *Scene) claim(m *match) question.Mask { return (m.words | m.far) &^ (m.faint & s.firm) }

// claims returns the words that the strong ones of some matches account for.
func (s *Scene) claims(matches []match) (all question.Mask) {
	for i := range matches {
		if matches[i].score >= strong {
			all |= s.claim(&matches[i])
		}
	}
	return all
}
