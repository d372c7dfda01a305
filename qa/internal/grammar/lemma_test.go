package grammar

import (
	"slices"
	"strings"
	"testing"
)

func TestLemmas(t *testing.T) {
	for word, want := range map[string]string{
		"Saw": "saw see", "children": "child", "is": "be", "cities": "city", "taped": "taped tape",
		"biggest": "big", "starred": "starred star", "boss": "boss", "Zürichx": "zurichx", "": "",
	} {
		if got := strings.Join(Lemmas(word), " "); got != want {
			t.Errorf("Lemmas(%q) = %q, want %q", word, got, want)
		}
	}
}

func TestLemmaOfUnknownWord(t *testing.T) {
	for _, c := range [][3]string{
		{"blorbs", "NNS", "blorb"}, {"blorches", "NNS", "blorch"}, {"blorries", "NNS", "blorry"},
		{"vlogged", "VBD", "vlog"}, {"tokenizing", "VBG", "tokenize"}, {"gamified", "VBN", "gamify"},
	} {
		if got := lemma(c[0], "X", c[1]); got != c[2] {
			t.Errorf("%s as %s gives %q, want %q", c[0], c[1], got, c[2])
		}
	}
}

func TestRelatedKeepsToThePartOfSpeech(t *testing.T) {
	for use, want := range map[[2]string]bool{{"bear", ""}: true, {"bears", "NOUN"}: true, {"bear", "VERB"}: false, {"born", ""}: false} {
		if got := slices.ContainsFunc(Related(use[0], use[1]), func(r Relative) bool { return r.Word == "carnivore" }); got != want {
			t.Errorf("%q leads to carnivore: %v, want %v", use, got, want)
		}
	}
}

func TestRelated(t *testing.T) {
	for _, c := range []struct {
		from, to string
		kind     Kind
	}{
		{"marries", "marriage", Derivation}, {"directed", "director", Derivation}, {"born", "birth", Synonym},
		{"died", "death", Derivation}, {"wives", "spouse", Hypernym}, {"movie", "film", Synonym},
		{"tall", "height", Attribute}, {"longest", "length", Attribute}, {"wrote", "author", Associate},
		{"Argentine", "argentina", Pertainym}, {"French", "france", Pertainym}, {"France", "french", Pertainym},
	} {
		related := Related(c.from, "")
		if i := slices.IndexFunc(related, func(r Relative) bool { return r.Word == c.to }); i < 0 || related[i].Kind != c.kind {
			t.Errorf("%s should lead to the %v %s: got %v", c.from, c.kind, c.to, related)
		}
	}
	for _, word := range []string{"", "zzzzz", "\t", "\xff"} {
		if got := Related(word, ""); got != nil {
			t.Errorf("Related(%q) = %v", word, got)
		}
	}
}
