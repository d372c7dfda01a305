package question

import (
	"slices"
	"strings"
)

// A Cue is a word's call for an operation.
type Cue uint8

// The cues. A Sameness is a word such as "share", which leads there and back.
const (
	None Cue = iota
	Counting
	Summing
	Averaging
	Superlative
	Comparative
	Negation
	Sameness
	Numeral
)

func (c Cue) String() string {
	return [...]string{"", "count", "sum", "average", "superlative", "comparative", "negation", "sameness", "numeral"}[c]
}

var cueWords = func() map[string]Cue {
	cues := map[string]Cue{}
	for cue, list := range map[Cue]string{
		Summing:     "total combined sum altogether",
		Averaging:   "average",
		Superlative: "most least fewest maximum minimum first last latest earliest",
		Comparative: "more less fewer before after since",
		Negation:    "not no never without none",
		Sameness:    "same share shares shared sharing also other else co",
	} {
		for word := range strings.FieldsSeq(list) {
			cues[word] = cue
		}
	}
	return cues
}()

// lesser has the words, or their lemmas, that ask for the low end of a scale.
var lesser = strings.Fields(`least less few fewer fewest little minimum small low short light cheap narrow thin shallow slow weak
	sparse poor near close cold young early earliest first before under below`)

func (q *Question) findCues() {
	for i := len(q.Words) - 1; i >= 0; i-- {
		if w := &q.Words[i]; !q.tree[w.node].Name || w.Text[0] <= '9' {
			if w.Cue, w.Sign = q.cueOf(i), 1; slices.Contains(lesser, w.Text) || slices.Contains(lesser, w.Lemma) {
				w.Sign = -1
			}
			if w.Cue == Comparative && q.textAt(i-1) == "at" {
				w.Sign = -w.Sign // at least, at most
			}
			if w.Cue != None {
				q.Content, q.Cues = q.Content|Bit(i), q.Cues|Bit(i)
			}
		}
	}
}

func (q *Question) textAt(i int) string {
	if i < 0 || i >= len(q.Words) {
		return ""
	}
	return q.Words[i].Text
}

// cueOf needs the cues of the words that follow.
func (q *Question) cueOf(i int) Cue {
	w, node := &q.Words[i], q.tree[q.Words[i].node]
	before, after := q.textAt(i-1), q.textAt(i+1)
	beforeNumber := after != "" && q.Words[i+1].Cue == Numeral
	switch {
	case q.readNumber(i):
		return Numeral
	case w.Text == "many" && before == "how", w.Text == "count" && i == 0, w.Text == "number" && after == "of" && !q.follows(i, Superlative):
		return Counting
	case before == "at" && (w.Text == "least" || w.Text == "most"),
		beforeNumber && slices.Contains([]string{"over", "above", "under", "below", "exceeding"}, w.Text):
		return Comparative
	case w.Text == "t" && strings.HasSuffix(before, "n"):
		return Negation
	case cueWords[w.Text] == Comparative && !beforeNumber && !q.hasThan(i):
		return None
	case cueWords[w.Text] != None:
		return cueWords[w.Text]
	case node.Superlative(), strings.HasSuffix(w.Text, "est") && node.Tag == "ADJ" && w.Lemma != w.Text:
		return Superlative
	case (node.Comparative() || after == "than" && strings.HasSuffix(w.Text, "er")) && q.hasThan(i):
		return Comparative
	}
	return None
}

// follows reports whether a word comes straight after one that has a cue.
func (q *Question) follows(i int, cue Cue) bool { return i > 0 && q.cueOf(i-1) == cue }

func (q *Question) hasThan(i int) bool {
	return slices.ContainsFunc(q.Words[i:], func(w Word) bool { return w.Text == "than" })
}

func (q *Question) readNumber(i int) bool {
	at := slices.IndexFunc(q.Amounts, func(a Amount) bool { return a.Mask.First() == i })
	if at < 0 || q.Amounts[at].Spelled && !slices.Contains([]string{"than", "least", "most"}, q.textAt(i-1)) {
		return false
	}
	q.Words[i].Amount = q.Amounts[at]
	q.Content &^= (q.Amounts[at].Mask | q.Amounts[at].UnitMask) &^ Bit(i)
	return true
}

// With returns the words that have a cue.
func (q *Question) With(cue Cue) (m Mask) {
	for i := range q.Cues.All() {
		if q.Words[i].Cue == cue {
			m |= Bit(i)
		}
	}
	return m
}

// Year returns the year that a word may be, or 0.
func (w Word) Year() int16 {
	if w.Cue != Numeral || len(w.Text) != 4 || !w.IsYear() {
		return 0
	}
	return int16(w.Number)
}

var temporal = strings.Fields("first last late latest early earliest old young new recent before after since")

// Temporal reports whether a word orders things in time.
func (w Word) Temporal() bool {
	return slices.Contains(temporal, w.Lemma) || slices.Contains(temporal, w.Text)
}

var quantities = strings.Fields("most least fewest more less fewer over")

// Quantity reports whether a word can speak of a number of things: "the most films".
func (w Word) Quantity() bool { return slices.Contains(quantities, w.Text) }
