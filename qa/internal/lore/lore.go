// Package lore is what training has learned about single words, on any graph: which
// words people use for which names, which words ask for which operations, and which
// only frame a request.
package lore

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/question"
)

// Acts is a set of the things that a reading may do.
type Acts uint32

// The acts. Every reading does Frame.
const (
	Frame Acts = 1 << iota
	Count
	Sum
	Average
	Most // a maximum, or the things that have it
	Least
	More
	Less
	Between
	Contain
	Either
	Both
	Negate
	Group
	SortUp
	SortDown
	Top
	Span
	Every
	Same
	Whether
	Several // columns
	end
)

var actNames = strings.Fields(`frame count sum average most least more less between contain either both negate group
	sort-up sort-down top span every same whether several`)

// Each returns the single acts of a set.
func (a Acts) Each() (each []Acts) {
	for act := Frame; act < end; act <<= 1 {
		if a&act != 0 {
			each = append(each, act)
		}
	}
	return each
}

func (a Acts) String() string {
	var names []string
	for i, name := range actNames {
		if a&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, " ")
}

// A Pair is the stem of a word in a question, and that of a word in a name.
type Pair struct{ Word, Name string }

// Lore does not change once it is in use.
type Lore struct {
	// Pairs has the number of graphs for which people have used the word for the name.
	Pairs map[Pair]int
	// Cues has the acts of which a reading must do one to account for a word. The keys are
	// those of [Keys].
	Cues map[string]Acts
}

// Keys returns what a word may be known as: itself with the word before or after it,
// itself, its lemma, and its tag if that marks a comparative or a superlative.
func Keys(q *question.Question, i int) (keys []string) {
	w := q.Words[i]
	if i > 0 && (words.IsStop(q.Words[i-1].Text) || w.Text == "t") {
		keys = append(keys, q.Words[i-1].Text+" "+w.Text)
	}
	if i+1 < len(q.Words) && words.IsStop(q.Words[i+1].Text) {
		keys = append(keys, w.Text+" "+q.Words[i+1].Text)
	}
	if keys = append(keys, w.Text); slices.Contains([]string{"JJS", "RBS", "JJR", "RBR"}, w.Penn) {
		return append(keys, "JJ"+w.Penn[2:])
	} else if w.Lemma != w.Text {
		keys = append(keys, w.Lemma)
	}
	return keys
}

// Cue returns the acts that a word asks for, or 0 if it is not known to ask for any.
func (l *Lore) Cue(q *question.Question, i int) Acts {
	for _, key := range Keys(q, i) {
		if acts := l.Cues[key]; acts != 0 {
			return acts
		}
	}
	return 0
}

// Dropped returns the words that mean something, and that a reading neither uses as
// names and values nor obeys with one of its acts.
func (l *Lore) Dropped(q *question.Question, used question.Mask, done Acts) (dropped question.Mask) {
	for i := range (question.Range(0, len(q.Words)) &^ used).All() {
		asked := l.Cue(q, i)
		// The oldest has the most years or the least date, and a list may go from the highest to the lowest.
		if asked&(Most|Least) != 0 && q.Words[i].Temporal() {
			asked |= Most | Least
		}
		if asked&(Most|Least) != 0 {
			asked |= SortUp | SortDown
		}
		switch {
		case q.Capitals.Has(i) && q.Content.Has(i) && !strings.ContainsAny(q.Before(i), ".?!"):
			dropped |= question.Bit(i)
		case asked&(done|Frame) == 0 && (asked != 0 || q.Content.Has(i)):
			dropped |= question.Bit(i)
		}
	}
	return dropped
}

// Text returns what [Parse] reads.
func (l *Lore) Text() string {
	var lines []string
	for _, key := range slices.Sorted(maps.Keys(l.Cues)) {
		lines = append(lines, fmt.Sprintf("cue\t%s\t%s\n", key, l.Cues[key]))
	}
	for pair, graphs := range l.Pairs {
		lines = append(lines, fmt.Sprintf("pair\t%s\t%s\t%d\n", pair.Word, pair.Name, graphs))
	}
	slices.Sort(lines)
	return strings.Join(lines, "")
}

// Parse reads a line for each cue and each pair.
func Parse(text string) (*Lore, error) {
	l := &Lore{Pairs: map[Pair]int{}, Cues: map[string]Acts{}}
	for line := range strings.Lines(text) {
		var err error
		switch fields := strings.Split(strings.TrimRight(line, "\r\n"), "\t"); {
		case fields[0] == "pair" && len(fields) == 4:
			l.Pairs[Pair{fields[1], fields[2]}], err = strconv.Atoi(fields[3])
		case fields[0] == "cue" && len(fields) == 3:
			for name := range strings.FieldsSeq(fields[2]) {
				if !slices.Contains(actNames, name) {
					return nil, fmt.Errorf("%q: there is no act %q", line, name)
				}
				l.Cues[fields[1]] |= 1 << slices.Index(actNames, name)
			}
		default:
			err = strconv.ErrSyntax
		}
		if err != nil {
			return nil, fmt.Errorf("%q: %w", line, err)
		}
	}
	return l, nil
}
