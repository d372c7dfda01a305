package grammar

import (
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/sherd/sherd/qa/internal/grammar/internal/treebank"
)

func TestQuestions(t *testing.T) {
	for input, arcs := range map[string][]string{
		"Who was married to an actor that played in {Philadelphia}?": {
			"nsubj(played, that)", "acl:relcl(actor, played)", "obl(played, Philadelphia)", "obl(married, actor)",
		},
		"which films did {tom hanks} star in":             {"obl(star, films)", "case(films, in)", "nsubj(star, tom hanks)"},
		"who directed {the good, the bad and the ugly}":   {"nsubj(directed, who)", "obj(directed, the good, the bad and the ugly)"},
		"what is the highest mountain in chile":           {"root(what)", "amod(mountain, highest)", "nmod(mountain, chile)"},
		"which firms supply steel":                        {"nsubj(supply, firms)", "obj(supply, steel)"},
		"how many people live in the capital of peru":     {"advmod(many, how)", "nsubj(live, people)", "nmod(capital, peru)"},
		"where was {marie curie}'s husband born":          {"nmod:poss(husband, marie curie)", "advmod(born, where)"},
		"name the longest river that flows through spain": {"obj(name, river)", "acl:relcl(river, flows)"},
	} {
		text, names := marked(input)
		got := Parse(text, names...).String()
		for _, arc := range arcs {
			if !strings.Contains(got, arc) {
				t.Errorf("%s: no %s in %s", input, arc, got)
			}
		}
	}
}

func TestWordsAndTree(t *testing.T) {
	tree := Parse("Which of the oldest books were written by younger women?")
	where := func(has func(Word) bool) string {
		var lemmas []string
		for _, w := range tree {
			if has(w) {
				lemmas = append(lemmas, w.Lemma)
			}
		}
		return strings.Join(lemmas, " ")
	}
	got := []string{where(Word.Wh), where(Word.Superlative), where(Word.Comparative)}
	if want := []string{"which", "old", "young"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	const written, women = 6, 9
	agents := tree.Children(written, "obl")
	if !slices.Equal(agents, []int{women}) || !slices.Equal(tree.Children(women), []int{7, 8}) {
		t.Errorf("obliques %v in %v", agents, tree)
	}
}

func checkTree(t rapid.TB, text string, tree Tree) {
	t.Helper()
	s, end := make(treebank.Sentence, len(tree)), 0
	for i, w := range tree {
		if w.Start < end || text[w.Start:w.End] != w.Text {
			t.Fatalf("word %d, %q, is not at %v", i, w.Text, w.Span)
		}
		if w.Tag == "" || w.Relation == "" || (w.Head < 0) != (w.Relation == "root") || w.Name && w.Tag != "PROPN" {
			t.Fatalf("word %d is %+v", i, w)
		}
		s[i].Head, end = w.Head, w.End
	}
	if len(tree) > 0 && !s.IsTree() {
		t.Fatalf("not a tree: %v", tree)
	}
}

func TestAnyTextGivesATree(t *testing.T) {
	piece := rapid.OneOf(rapid.String(), rapid.SampledFrom(strings.Split(
		" | | |\n\n|who |did |in |films |star |U.S.|.|'|’s|n't|-|,|1|@|www.|\"|)|\xff|\xe2\x80", "|")))
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(piece, 0, 40).Draw(t, "pieces"), "")
		offset := rapid.IntRange(-1, len(text)+1)
		var names []Span
		for range rapid.IntRange(0, 3).Draw(t, "names") {
			names = append(names, Span{offset.Draw(t, "start"), offset.Draw(t, "end")})
		}
		whole, end := Parse(text, names...), 0
		checkTree(t, text, whole)
		for _, w := range append(whole, Word{Span: Span{Start: len(text)}}) {
			if lost := strings.TrimFunc(text[end:w.Start], isSpace); lost != "" {
				t.Fatalf("%q is in no word", lost)
			}
			end = w.End
		}
		count := 0
		for sentence := range sentences(text, names) {
			checkTree(t, text, parse(sentence))
			count += len(sentence)
		}
		if count != len(whole) {
			t.Fatalf("the sentences have %d words of %d", count, len(whole))
		}
	})
}

func TestLongInput(t *testing.T) {
	for _, unit := range []string{"saw ", "x", "a.", "a'", "\xff", "é-"} {
		text := strings.Repeat(unit, 10_000)
		tree := Parse(text)
		checkTree(t, text, tree)
		if end := tree[len(tree)-1].End; end != len(strings.TrimSpace(text)) {
			t.Errorf("%q repeated: the words end at %d of %d", unit, end, len(text))
		}
	}
}

const question = "which actors starred in the films that she directed"

func TestConcurrentUse(t *testing.T) {
	trees := make([]Tree, 8)
	var group sync.WaitGroup
	for i := range trees {
		group.Go(func() { trees[i] = Parse(question) })
	}
	group.Wait()
	for _, tree := range trees {
		if want := Parse(question); !slices.Equal(tree, want) {
			t.Errorf("got %v, want %v", tree, want)
		}
	}
}

func TestEmbeddedSize(t *testing.T) {
	table, err := os.Stat("internal/lexicon/wordnet.bin")
	if err != nil {
		t.Fatal(err)
	}
	if size := len(modelFile) + int(table.Size()); size > 6e6 {
		t.Errorf("the model and the table take %d bytes, over 6 MB", size)
	}
}

func BenchmarkParse(b *testing.B) {
	Parse(question)
	for b.Loop() {
		Parse(question)
	}
}
