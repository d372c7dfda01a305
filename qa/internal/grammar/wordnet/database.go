package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sherd/sherd/qa/internal/grammar/internal/lexicon"
)

// A database is WordNet, read from the files that wndb(5) and cntlist(5) describe.
type database struct {
	synsets map[address]*synset
	senses  map[lemma]senses
	counts  map[lemma]int
	bases   map[lemma]string // of irregular forms
}

type lemma struct {
	word string // lower case, with underscores for spaces
	part lexicon.Part
}

type address struct {
	offset string
	part   lexicon.Part
}

type senses struct {
	synsets  []*synset // commonest first
	attested int       // how many of them occur in WordNet's tagged corpus
}

type synset struct {
	part     lexicon.Part
	file     int
	words    []string // with their capitals
	pointers []pointer
}

// A pointer joins two synsets or, if from and to are not 0, one word of each.
type pointer struct {
	symbol   string
	target   address
	from, to int
}

var parts = []struct {
	part lexicon.Part
	name string
}{{lexicon.Noun, "noun"}, {lexicon.Verb, "verb"}, {lexicon.Adjective, "adj"}, {lexicon.Adverb, "adv"}}

func readDatabase(folder string) (*database, error) {
	db := &database{map[address]*synset{}, map[lemma]senses{}, map[lemma]int{}, map[lemma]string{}}
	for _, p := range parts {
		for _, file := range []struct {
			name string
			add  func(lexicon.Part, *record)
		}{{"data." + p.name, db.addSynset}, {"index." + p.name, db.addSenses}, {p.name + ".exc", db.addBase}} {
			if err := readRecords(filepath.Join(folder, file.name), func(r *record) { file.add(p.part, r) }); err != nil {
				return nil, err
			}
		}
	}
	return db, readRecords(filepath.Join(folder, "cntlist.rev"), db.addCount)
}

func (db *database) addSynset(part lexicon.Part, r *record) {
	s := &synset{part: part}
	db.synsets[address{r.next(), part}] = s
	s.file = r.number(10)
	r.next()
	for n := r.number(16); n > 0 && !r.bad; n-- {
		word, _, _ := strings.Cut(r.next(), "(") // an adjective may be marked for its position
		s.words = append(s.words, word)
		r.next()
	}
	for n := r.number(10); n > 0 && !r.bad; n-- {
		symbol, offset, letter, ends := r.next(), r.next(), r.next(), r.number(16)
		if letter == "s" {
			letter = "a"
		}
		s.pointers = append(s.pointers, pointer{symbol, address{offset, lexicon.Part(letter[0])}, ends >> 8, ends & 0xff})
	}
}

func (db *database) addSenses(part lexicon.Part, r *record) {
	word := r.next()
	r.next()
	count := r.number(10)
	for n := r.number(10) + 1; n > 0 && !r.bad; n-- {
		r.next()
	}
	list := senses{attested: r.number(10)}
	for ; count > 0 && !r.bad; count-- {
		s := db.synsets[address{r.next(), part}]
		r.bad = r.bad || s == nil
		list.synsets = append(list.synsets, s)
	}
	db.senses[lemma{word, part}] = list
}

func (db *database) addBase(part lexicon.Part, r *record) {
	if form := (lemma{r.next(), part}); db.bases[form] == "" {
		db.bases[form] = r.next()
	}
}

func (db *database) addCount(r *record) {
	word, key, _ := strings.Cut(r.next(), "%")
	r.next()
	if key == "" || key[0] < '1' || key[0] > '5' {
		r.bad = true
		return
	}
	db.counts[lemma{word, lexicon.Part("nvara"[key[0]-'1'])}] += r.number(10)
}

// A record is the unread fields of a line. It turns bad when one is amiss.
type record struct {
	fields []string
	bad    bool
}

func (r *record) next() string {
	if len(r.fields) == 0 {
		r.bad = true
		return "?"
	}
	field := r.fields[0]
	r.fields = r.fields[1:]
	return field
}

func (r *record) number(base int) int {
	n, err := strconv.ParseUint(r.next(), base, 31)
	r.bad = r.bad || err != nil
	return int(n)
}

func readRecords(path string, add func(*record)) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%w; name the folder of WordNet 3.0, which Debian has in the package wordnet-base", err)
	}
	for i, line := range strings.Split(string(text), "\n") {
		if line == "" || line[0] == ' ' { // the licence is indented
			continue
		}
		r := record{fields: strings.Fields(line)}
		if add(&r); r.bad {
			return fmt.Errorf("%s:%d: the line is not in the format of WordNet 3.0", path, i+1)
		}
	}
	return nil
}
