package grammar

import (
	"slices"
	"strings"
	"testing"
)

// marked returns text without its braces, and the spans that they enclosed.
func marked(text string) (string, []Span) {
	var names []Span
	for strings.Contains(text, "{") {
		names = append(names, Span{strings.Index(text, "{"), strings.Index(text, "}") - 1})
		text = strings.Replace(strings.Replace(text, "{", "", 1), "}", "", 1)
	}
	return text, names
}

func split(text string, names []Span) string {
	var texts []string
	for w := range tokens(text, names) {
		texts = append(texts, w.Text)
	}
	return strings.Join(texts, "|")
}

func TestTokens(t *testing.T) {
	for input, want := range map[string]string{
		" \t\n":                                 "",
		"Who didn't see O'Neill’s plays?!":      "Who|did|n't|see|O'Neill|’s|plays|?!",
		"whats the boys' score, I cannot tell":  "what|s|the|boys|'|score|,|I|can|not|tell",
		"$1,200.50 or 3,4 (5%) at 10:30":        "$|1,200.50|or|3|,|4|(|5|%|)|at|10:30",
		"a well-known co-author, 1990-1995":     "a|well|-|known|co-author|,|1990|-|1995",
		"an F-16 on 2001-09-11 -- birth_place":  "an|F-16|on|2001-09-11|--|birth_place",
		"Dr. J. Lee of AT&T left the U.S.":      "Dr.|J.|Lee|of|AT&T|left|the|U.S|.",
		"(http://example.org/a?b=c), a@b-c.org": "(|http://example.org/a?b=c|)|,|a@b-c.org",
		"Dr. {Who's Next?}'s end":               "Dr.|Who's Next?|'s|end",
		"Łódź\u00a0東京\xff.":                     "Łódź|東京|\xff|.",
	} {
		if got := split(marked(input)); got != want {
			t.Errorf("%q gives %q, want %q", input, got, want)
		}
	}
}

func TestUnusableNamesAreIgnored(t *testing.T) {
	names := []Span{{2, 5}, {0, 1}, {0, 3}, {-1, 2}, {6, 6}, {7, 6}, {6, 99}}
	if got, want := split("a b c d", names), "a b|c|d"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSentences(t *testing.T) {
	for _, want := range [][]string{
		{"It rained.", "Did it?", "yes!"},
		{"Mr. Lee met J. Smith in the U.S. on Jan. 5.", "They spoke."},
		{"She joined Acme Inc.", "The pay was 3.5 times higher."},
		{`"Why?" he asked.`, `"Go away."`, "(She did.)", "Well... maybe."},
		{"He saw {Mamma Mia! Here We Go Again} twice.", "{iTunes} had it."},
	} {
		text, names := marked(" " + strings.Join(want, " ") + "\n")
		var got []string
		for _, s := range Sentences(text, names...) {
			got = append(got, text[s.Start:s.End])
		}
		for i := range want {
			want[i], _ = marked(want[i])
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got, want := Sentences("Title\r\n\r\nOne\r\nline"), []Span{{0, 5}, {9, 18}}; !slices.Equal(got, want) {
		t.Errorf("around a blank line: got %v, want %v", got, want)
	}
}
