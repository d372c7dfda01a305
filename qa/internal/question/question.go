// Package question analyses a question without settling what it means. It finds
// the words' places in the dependency tree, every item that they may name, every
// relation and class that they may stand for, and the words that ask for a count,
// a superlative, a comparison or a negation.
package question

import (
	"context"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/grammar"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/phrases"
)

// A Word is a word of a question.
type Word struct {
	words.Token
	Lemma, Tag string
	// Penn is its tag in the Penn Treebank's set, and Relation that to the word Head, which
	// is -1 for the root.
	Penn, Relation string
	Head           int
	Cue            Cue
	// Sign is 1 if a superlative or a comparative asks for more, and -1 if for less.
	Sign int8
	// Amount is the value of a Numeral.
	Amount

	node int // in the tree
}

// A Question is the analysis of a question.
type Question struct {
	Text  string
	Words []Word
	// Content has the words that a reading should account for. Among them are the
	// Cues, the words that are surely Names, and those that match the Schema well.
	Content, Cues, Names, Schema Mask
	// Capitals has the words that the writer has set apart with a capital. It is
	// empty if all or none have one.
	Capitals Mask

	Amounts    []Amount
	Dates      []Date
	Quotations []Quotation

	// Blanks has the mentions of blank nodes, which a query can find only by their labels.
	Mentions, Blanks []Mention
	Classes          []Match
	Bounds           []Match
	// Relations lists the matches of paths by their first predicate, and by their last.
	Relations map[facts.Item][]Match

	// Wh is the question word, with a "many" after it. It is "whether" for a question
	// of yes or no, "or" for a choice, and "" if there is none.
	Wh string
	// Focus is the word that names what is asked for, or -1.
	Focus int
	// Expected has the classes that the question word suggests.
	Expected []facts.Item

	tree    grammar.Tree
	ofNode  []Mask // the words of each node
	lineage []Mask // each word with its ancestors
}

// Analyse analyses a question. Call it within [facts.Index.Read].
func Analyse(ctx context.Context, text string, g *graph.Graph, linker *link.Linker, lexicon *phrases.Lexicon) (*Question, error) {
	linked, err := linker.Link(ctx, text, link.Options{K: candidatesKept, Depth: 16})
	if err != nil {
		return nil, err
	}
	q := &Question{Text: text, Focus: -1, Relations: map[facts.Item][]Match{}}
	for i, token := range words.Tokens(text) {
		q.Words = append(q.Words, Word{Token: token})
		if r, _ := utf8.DecodeRuneInString(text[token.Start:]); i > 0 && unicode.IsUpper(r) && token.Text != "i" {
			q.Capitals |= Bit(i)
		}
	}
	if q.Capitals == Range(1, len(q.Words)) && len(q.Words) > 3 {
		q.Capitals = 0
	}
	if err := q.findMentions(ctx, g, linker, linked); err != nil {
		return nil, err
	}
	q.parse(q.sureNames(lexicon))
	q.findAmounts()
	q.findDates()
	q.findQuotations()
	q.findCues()
	q.findFocus()
	q.match(lexicon)
	return q, q.findOrigins(ctx, g, linker)
}

// within returns the words in a range of bytes.
func (q *Question) within(start, end int) (m Mask) {
	for i, w := range q.Words {
		if w.Start < end && w.End > start {
			m |= Bit(i)
		}
	}
	return m
}

func (q *Question) span(m Mask) grammar.Span {
	return grammar.Span{Start: q.Words[m.First()].Start, End: q.Words[m.Last()].End}
}

// Quote returns some words as they were written.
func (q *Question) Quote(m Mask) string { return strings.Join(q.Runs(m), " ") }

// Before returns what stands between a word and the one before it, such as a comma.
func (q *Question) Before(i int) string {
	start, end := 0, len(q.Text)
	if i > 0 {
		start = q.Words[i-1].End
	}
	if i < len(q.Words) {
		end = q.Words[i].Start
	}
	return q.Text[start:max(start, end)]
}

// Runs returns each run of adjacent words as it was written.
func (q *Question) Runs(m Mask) (runs []string) {
	for m != 0 {
		run := m.FirstRun()
		s := q.span(run)
		runs, m = append(runs, q.Text[s.Start:s.End]), m&^run
	}
	return runs
}

// light words frame a request, and say nothing of what is wanted.
var light = strings.Fields(`give tell show list name named called find please many much number know us can will ever currently
	exist get got one ones kind type sort whats`)

var titles = strings.Fields("mr mrs ms dr prof")

func (q *Question) parse(names []grammar.Span) {
	q.tree = grammar.Parse(q.Text, names...)
	q.ofNode, q.lineage = make([]Mask, len(q.tree)), make([]Mask, len(q.Words))
	for i := range q.Words {
		w := &q.Words[i]
		w.node = max(0, slices.IndexFunc(q.tree, func(n grammar.Word) bool { return n.End > w.Start }))
		node := q.tree[w.node]
		if w.Lemma, w.Tag = w.Text, node.Tag; node.Start == w.Start && node.End == w.End && node.Lemma != "" {
			w.Lemma = node.Lemma
		}
		// The tagger misses the superlative in "the three longest".
		if _, afterNumber := numberWords[q.textAt(i-1)]; afterNumber && node.Penn == "JJ" && strings.HasSuffix(w.Text, "est") {
			lemmas := grammar.Lemmas(w.Text)
			w.Lemma, q.tree[w.node].Penn = lemmas[len(lemmas)-1], "JJS"
		}
		q.ofNode[w.node] |= Bit(i)
		if !words.IsStop(w.Text) && !slices.Contains(titles, w.Text) && (q.Capitals.Has(i) || node.Tag != "AUX" && !slices.Contains(light, w.Text)) {
			q.Content |= Bit(i)
		}
	}
	for i, w := range q.Words {
		own := q.tree[w.node]
		if q.Words[i].Penn, q.Words[i].Relation, q.Words[i].Head = own.Penn, own.Relation, -1; own.Head >= 0 {
			q.Words[i].Head = q.ofNode[own.Head].Last()
		}
		for node := w.node; node >= 0; node = q.tree[node].Head {
			q.lineage[i] |= q.ofNode[node]
		}
	}
	q.Names &= q.Content
}
