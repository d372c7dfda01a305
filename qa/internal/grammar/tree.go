package grammar

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sherd/sherd/qa/internal/grammar/internal/treebank"
)

// A Word is a node of a Tree.
type Word struct {
	Text string // as written
	Span
	Lemma    string // the base form, folded by words.Fold; a proper noun is only folded
	Tag      string // universal: NOUN, PROPN, VERB, AUX, ADJ, ADP, DET...
	Penn     string // Penn Treebank: NNS, VBN, JJS, WDT...
	Head     int    // an index into the tree, or -1 for the root
	Relation string // to the head: nsubj, nsubj:pass, obj, obl, nmod:poss...
	Name     bool   // the caller gave it as a name
}

// Is reports whether the word has one of the relations. One without a subtype
// covers its subtypes: "nsubj" matches "nsubj:pass".
func (w Word) Is(relations ...string) bool {
	return slices.Contains(relations, w.Relation) || slices.Contains(relations, treebank.Universal(w.Relation))
}

// Comparative reports whether the word is one like "longer" or "more".
func (w Word) Comparative() bool { return w.Penn == "JJR" || w.Penn == "RBR" }

// Superlative reports whether the word is one like "longest" or "most".
func (w Word) Superlative() bool { return w.Penn == "JJS" || w.Penn == "RBS" }

// Wh reports whether the word is a question word or a relative pronoun, which
// "that" can be too.
func (w Word) Wh() bool { return strings.HasPrefix(w.Penn, "W") }

// A Tree is the words of a sentence, in order. Unless it is empty it has one
// root, to which every word leads.
type Tree []Word

// Children returns the dependents of word i in order: all, or if relations are
// given, those that have one of them in the sense of Word.Is.
func (t Tree) Children(i int, relations ...string) (children []int) {
	for j := range t {
		if t[j].Head == i && (len(relations) == 0 || t[j].Is(relations...)) {
			children = append(children, j)
		}
	}
	return children
}

// String lists the arcs, as in "nsubj(flows, what) root(flows)".
func (t Tree) String() string {
	arcs := make([]string, len(t))
	for i, w := range t {
		if w.Head < 0 {
			arcs[i] = fmt.Sprintf("root(%s)", w.Text)
		} else {
			arcs[i] = fmt.Sprintf("%s(%s, %s)", w.Relation, t[w.Head].Text, w.Text)
		}
	}
	return strings.Join(arcs, " ")
}
