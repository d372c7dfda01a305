package treebank

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const statement = `# text = Ann Lee worked on films.
1 Ann Ann PROPN NNP _ 3 nsubj _ _
2 Lee Lee PROPN NNP _ 1 flat _ _
3 worked work VERB VBD _ 0 root _ _
4 on on ADP IN _ 5 case _ _
5 films film NOUN NNS _ 3 obl _ SpaceAfter=No
6 . . PUNCT . _ 3 punct _ _
`

func read(t *testing.T, text string) ([]Sentence, error) {
	path := filepath.Join(t.TempDir(), "x.conllu")
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(text, " ", "\t")), 0o644); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func sample(t *testing.T) Sentence {
	all, err := read(t, statement)
	if err != nil {
		t.Fatal(err)
	}
	return all[0]
}

func heads(s Sentence) (heads []int) {
	for _, w := range s {
		heads = append(heads, w.Head)
	}
	return heads
}

func TestReadRefusesBadFiles(t *testing.T) {
	for change, want := range map[[2]string]string{
		{"1 flat _ _", "1 flat"}: "x.conllu:3: 8 columns",
		{"1 flat", "x flat"}:     "x.conllu:3: the head",
		{"3 nsubj", "2 nsubj"}:   "x.conllu:8: the sentence",
		{"3 nsubj", "9 nsubj"}:   "x.conllu:8: the sentence",
	} {
		if _, err := read(t, strings.Replace(statement, change[0], change[1], 1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", change, err, want)
		}
	}
}

func TestVariants(t *testing.T) {
	s := sample(t).Named().Bare()
	if s.String() != "ann worked on films" || !s[0].Name || !slices.Equal(heads(s), []int{1, -1, 3, 1}) {
		t.Errorf("got %#v", s)
	}
}

func TestQuestions(t *testing.T) {
	s, random, asked := sample(t), rand.New(rand.NewPCG(1, 1)), map[string]Sentence{}
	for range 500 {
		for _, q := range s.Questions(random) {
			asked[q.Bare().String()] = q.Bare()
		}
	}
	for text, want := range map[string][]int{
		"who worked on films":             {1, -1, 3, 1},
		"did ann lee work on films":       {3, 3, 1, -1, 5, 3},
		"on which films did ann lee work": {2, 2, 6, 6, 6, 4, -1},
		"which films did ann lee work on": {1, 5, 5, 5, 3, -1, 1},
	} {
		if got := heads(asked[text]); !slices.Equal(got, want) {
			t.Errorf("%s: heads %v, want %v", text, got, want)
		}
	}
	if got := heads(asked["which films did ann lee work on"].Projective()); !slices.Equal(got, []int{1, 5, 5, 5, 3, -1, 5}) {
		t.Errorf("the stranded preposition was not lifted to the verb: %v", got)
	}
}

func TestScore(t *testing.T) {
	gold := sample(t).Bare()
	parsed := slices.Clone(gold)
	parsed[0].Relation, parsed[1].Head, parsed[3].Tag, parsed[4].Relation = "nsubj:pass", 2, "ADV", "obj"
	var score Score
	score.Add(gold, parsed)
	if got, want := score.String(), "UPOS 80.0, UAS 80.0, LAS 60.0"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
