package model

import (
	"slices"
	"strings"

	"github.com/sherd/sherd/qa/internal/grammar/internal/treebank"
)

// A tag is an index into tags, and a relation one into relations.
type (
	tag      uint8
	relation uint8
)

// maxClasses bounds the number of tags and of relations.
const maxClasses = 64

// A tagPair is a universal tag and a Penn Treebank tag, which are predicted together.
type tagPair struct {
	universal, penn string
	coarse          feature // of the universal tag
}

// tags has the pairs that are not rare. The first Penn tag stands in for those that are.
var tags = func() (pairs []tagPair) {
	for _, line := range []string{
		"NOUN NN NNS", "PROPN NNP NNPS", "VERB VB VBD VBG VBN VBP VBZ", "AUX VB VBD VBG VBN VBP VBZ MD",
		"ADJ JJ JJR JJS", "ADV RB RBR RBS WRB", "PRON PRP PRP$ DT NN EX WP WP$ WDT", "DET DT PDT WDT",
		"ADP IN RP", "SCONJ IN", "CCONJ CC", "PART RB TO POS", "NUM CD", "INTJ UH", "SYM SYM $", "X FW",
		"PUNCT : . , `` '' -LRB- -RRB- HYPH",
	} {
		names := strings.Fields(line)
		for _, penn := range names[1:] {
			pairs = append(pairs, tagPair{names[0], penn, hash(names[0])})
		}
	}
	return pairs
}()

var properNoun = tagOf("PROPN", "NNP")

func tagOf(universal, penn string) tag {
	i := slices.IndexFunc(tags, func(t tagPair) bool { return t.universal == universal && t.penn == penn })
	if i < 0 {
		i = slices.IndexFunc(tags, func(t tagPair) bool { return t.universal == universal })
	}
	return tag(max(i, 0))
}

// relations has no "root": a word without a head needs no label.
var relations = strings.Fields(`dep nsubj nsubj:pass csubj obj iobj ccomp xcomp obl obl:agent obl:unmarked
	advcl advmod aux aux:pass cop mark expl vocative discourse nmod nmod:poss nmod:unmarked appos nummod
	acl acl:relcl amod det case conj cc fixed flat compound compound:prt list parataxis goeswith reparandum punct`)

func relationOf(name string) relation {
	universal, subtype, _ := strings.Cut(name, ":")
	if subtype == "tmod" || subtype == "npmod" { // the older names
		name = universal + ":unmarked"
	}
	i := slices.Index(relations, name)
	if i < 0 {
		i = slices.Index(relations, treebank.Universal(name))
	}
	return relation(max(i, 0))
}
