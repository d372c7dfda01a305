package main

import (
	"cmp"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"github.com/sherd/sherd/qa/internal/grammar/internal/lexicon"
)

const (
	// Later senses of a word mislead more often than they help.
	maxSenses    = 6
	commonSenses = 4
)

// table returns the lines of the lexicon, one for each single word.
func (db *database) table() []byte {
	words := map[string]bool{}
	for l := range db.senses {
		words[l.word] = true
	}
	for l := range db.bases {
		words[l.word] = true
	}
	related := relatives{}
	for l := range db.senses {
		db.relate(l, related)
	}
	var table []byte
	for _, word := range slices.Sorted(maps.Keys(words)) {
		if strings.Trim(word, "abcdefghijklmnopqrstuvwxyz") == "" {
			entry := db.entry(word)
			entry.Relatives = related.list(word)
			table = append(table, entry.Line(word)...)
		}
	}
	return table
}

func (db *database) entry(word string) (e lexicon.Entry) {
	var lemmas []lemma
	var bases []string
	total := 0
	for _, p := range parts {
		l := lemma{word, p.part}
		if len(db.senses[l].synsets) > 0 {
			lemmas = append(lemmas, l)
			total += db.counts[l]
		}
		if base := db.bases[l]; base != "" && !strings.ContainsAny(base, "_-") {
			bases = append(bases, string(p.part)+base)
		}
	}
	e.Bases = strings.Join(bases, ",")
	if len(lemmas) == 0 {
		return e
	}
	slices.SortStableFunc(lemmas, func(a, b lemma) int { return db.counts[b] - db.counts[a] })
	for _, l := range lemmas {
		lowerCase := func(s *synset) bool { return slices.Contains(s.words, word) }
		if l.part == lexicon.Noun && !slices.ContainsFunc(db.senses[l].synsets, lowerCase) {
			l.part = lexicon.Name
		}
		e.Parts += string(l.part)
	}
	e.Frequency = string(rune('a' + bits.Len(uint(total))))
	e.Field = string(rune('A' + db.senses[lemmas[0]].synsets[0].file))
	return e
}

// isCommon reports whether s is the word's first sense, or an early one that
// the tagged corpus attests. Names have no common senses.
func (db *database) isCommon(word string, s *synset) bool {
	list := db.senses[lemma{word, s.part}]
	rank := slices.Index(list.synsets, s)
	return slices.Contains(s.words, word) && (rank == 0 || rank > 0 && rank < min(list.attested, commonSenses))
}

// relate adds the relatives of each early sense of l.
func (db *database) relate(l lemma, related relatives) {
	list := db.senses[l].synsets
	for rank, s := range list[:min(len(list), maxSenses)] {
		common := db.isCommon(l.word, s)
		addAll := func(kind lexicon.Kind, target *synset) {
			for _, word := range target.words {
				if common && db.isCommon(word, target) && !strings.ContainsAny(word, "_-") {
					related.add(l, word, kind, rank+1)
				}
			}
		}
		addAll(lexicon.Synonym, s)
		for _, p := range s.pointers {
			target := db.synsets[p.target]
			if target == nil || p.from > len(s.words) || p.to > len(target.words) ||
				p.from > 0 && !strings.EqualFold(s.words[p.from-1], l.word) {
				continue
			}
			switch word := target.words[max(p.to-1, 0)]; {
			case p.symbol == "+", p.symbol == "<", p.symbol == `\` && l.part == lexicon.Adverb:
				related.add(l, word, lexicon.Derivation, rank+1)
				addAll(lexicon.Associate, target)
			case p.symbol == `\`:
				related.add(l, word, lexicon.Pertainym, rank+1)
				noun := lemma{strings.ToLower(word), target.part}
				related.add(noun, l.word, lexicon.Pertainym, 1+max(0, slices.Index(db.senses[noun].synsets, target)))
				for _, other := range target.words {
					if !strings.ContainsAny(other, ".,'-") {
						related.add(l, other, lexicon.Associate, rank+1)
					}
				}
			case p.symbol == "=":
				for _, word := range target.words {
					related.add(l, word, lexicon.Attribute, rank+1)
				}
			case p.symbol == "@" && db.counts[l] > 0:
				addAll(lexicon.Hypernym, target)
			}
		}
	}
}

// relatives holds, for each lemma and word, the closest way in which they are related.
type relatives map[lemma]map[string]lexicon.Relative

func (r relatives) add(from lemma, to string, kind lexicon.Kind, sense int) {
	to = strings.ToLower(strings.ReplaceAll(to, "_", " "))
	if from.word == to || sense > maxSenses {
		return
	}
	if r[from] == nil {
		r[from] = map[string]lexicon.Relative{}
	}
	relative := lexicon.Relative{Word: to, Kind: kind, Part: from.part, Sense: sense}
	if old, ok := r[from][to]; !ok || closer(relative, old) < 0 {
		r[from][to] = relative
	}
}

func (r relatives) list(word string) string {
	var all []lexicon.Relative
	for _, p := range parts {
		all = slices.AppendSeq(all, maps.Values(r[lemma{word, p.part}]))
	}
	slices.SortFunc(all, closer)
	var items []string
	for _, relative := range all {
		items = append(items, fmt.Sprintf("%d%c%d%s", relative.Kind, relative.Part, relative.Sense, relative.Word))
	}
	return strings.Join(items, ",")
}

func closer(a, b lexicon.Relative) int {
	return cmp.Or(cmp.Compare(a.Kind, b.Kind), a.Sense-b.Sense, strings.Compare(a.Word, b.Word), cmp.Compare(a.Part, b.Part))
}
