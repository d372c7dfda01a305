// Package lexicon looks words up in a table made from WordNet: their parts of
// speech, base forms and related words. All words in and out are folded.
//
// The table is text, sorted and searched in place, so loading builds no index.
// A line has a word and the fields of its Entry, separated by tabs.
package lexicon

import (
	_ "embed"
	"fmt"
	"iter"
	"strings"
	"sync"

	"github.com/sherd/sherd/qa/internal/grammar/internal/archive"
)

// Format heads the table's file. Raise the version when its lines change shape.
const Format = "sherd lexicon 1"

// A Part is a part of speech, written with WordNet's letter for it.
type Part byte

// The parts of speech. Name is a noun that WordNet has only with a capital.
const (
	Noun      Part = 'n'
	Verb      Part = 'v'
	Adjective Part = 'a'
	Adverb    Part = 'r'
	Name      Part = 'p'
)

// A Kind says how two words are related. Package grammar describes each.
type Kind byte

// The kinds, closest first.
const (
	Pertainym Kind = iota
	Attribute
	Derivation
	Synonym
	Associate
	Hypernym
)

// An Entry is what the table has on one word.
type Entry struct {
	// Parts lists the word's parts of speech as a base form, commonest first.
	Parts string
	// Frequency is a letter that rises with the logarithm of the word's count.
	Frequency string
	// Field is a letter for the lexicographer file of the word's commonest
	// sense, such as people, places or verbs of motion.
	Field string
	// Bases lists what the word is an irregular form of, each after its Part,
	// separated by commas.
	Bases string
	// Relatives lists related words, each after a digit for its Kind, and the
	// Part and rank of the sense that leads to it, separated by commas.
	Relatives string
}

// Line returns the entry as the table holds it.
func (e Entry) Line(word string) string {
	line := strings.Join([]string{word, e.Parts, e.Frequency, e.Field, e.Bases, e.Relatives}, "\t")
	return strings.TrimRight(line, "\t") + "\n"
}

// Is reports whether the word is a base form of the given part of speech.
func (e Entry) Is(part Part) bool { return strings.IndexByte(e.Parts, byte(part)) >= 0 }

//go:embed wordnet.bin
var file []byte

var table = sync.OnceValue(func() string {
	content, err := archive.Read(file, Format)
	if err != nil {
		panic(fmt.Sprintf("embedded wordnet.bin: %v; docs/grammar.md says how to make it again", err))
	}
	return string(content)
})

// Lookup returns the entry of a word, which is empty if the table lacks it.
func Lookup(word string) (e Entry) {
	for lines := table(); lines != ""; {
		start := strings.LastIndexByte(lines[:len(lines)/2], '\n') + 1
		line, after, _ := strings.Cut(lines[start:], "\n")
		switch key, rest, _ := strings.Cut(line, "\t"); {
		case key < word:
			lines = after
		case key > word:
			lines = lines[:start]
		default:
			for _, field := range []*string{&e.Parts, &e.Frequency, &e.Field, &e.Bases, &e.Relatives} {
				*field, rest, _ = strings.Cut(rest, "\t")
			}
			return e
		}
	}
	return e
}

// A Relative is a word related to another through that word's sense of the
// given part of speech and rank, counted from 1.
type Relative struct {
	Word  string
	Kind  Kind
	Part  Part
	Sense int
}

// Related yields the relatives of a base form, by kind and then by sense.
func Related(word string) iter.Seq[Relative] {
	return func(yield func(Relative) bool) {
		for item := range strings.SplitSeq(Lookup(word).Relatives, ",") {
			if item == "" || !yield(Relative{item[3:], Kind(item[0] - '0'), Part(item[1]), int(item[2] - '0')}) {
				return
			}
		}
	}
}
