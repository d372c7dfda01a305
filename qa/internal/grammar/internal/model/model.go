// Package model is the statistical tagger and parser, and its training.
//
// Three averaged perceptrons work in turn. The tagger proposes a few tags for
// each word. An arc-standard parser searches a beam for the best tree, choosing
// among those tags as it goes. The labeller then names the arcs. All arithmetic
// is on integers, so every machine trains the same model and gives the same trees.
package model

import (
	"fmt"
	"slices"

	"github.com/sherd/sherd/qa/internal/grammar/internal/archive"
	"github.com/sherd/sherd/qa/internal/grammar/internal/treebank"
)

// format heads a model's file. The file holds bare weights, which mean nothing
// under other features, classes or table sizes: a change to any of them needs a
// new version and a new model.
const format = "sherd grammar 1"

// The sizes of the tables, in weights.
const (
	taggerSize   = 2 << 20
	parserSize   = 6 << 20
	labellerSize = 1 << 20
)

// A Model tags and parses. It is safe for concurrent use.
type Model struct {
	tagger, parser, labeller weights
}

// Load reads the content of a file that Save wrote.
func Load(file []byte) (*Model, error) {
	w, err := archive.Read(file, format)
	if err != nil {
		return nil, err
	}
	if want := taggerSize + parserSize + labellerSize; len(w) != want {
		return nil, fmt.Errorf("the file has %d weights, not %d", len(w), want)
	}
	return &Model{w[:taggerSize], w[taggerSize:][:parserSize], w[taggerSize+parserSize:]}, nil
}

// Save writes the model to a file.
func (m *Model) Save(path string) error {
	return archive.Write(path, format, slices.Concat(m.tagger, m.parser, m.labeller))
}

// Parse reads the Text and Name of each word and sets its Tag, Penn, Head and
// Relation. Time and memory are linear in the length, which must be below 32,000.
func (m *Model) Parse(s treebank.Sentence) {
	if len(s) == 0 {
		return
	}
	in := newInput(s)
	in.propose(m.tagger)
	t := newTree(in, parse(m.parser, in))
	if t.insistOnVerb(s) {
		t = newTree(in, parse(m.parser, in))
	}
	t.label(func(_ int, f []feature) relation { return relation(m.labeller.best(f, len(relations))) })
	for i := range s {
		tag := tags[t.tags[i]]
		s[i].Tag, s[i].Penn = tag.universal, tag.penn
		s[i].Head, s[i].Relation = t.heads[i], "root"
		if t.heads[i] >= 0 {
			s[i].Relation = relations[t.relations[i]]
		}
	}
	returnPrepositions(s)
}
