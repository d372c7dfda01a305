package paths

import "testing"

func TestClauses(t *testing.T) {
	for _, c := range []struct {
		label   string
		several bool
		want    string
	}{
		{"instance of", false, "X is an oak."},
		{"subclass of", false, "X is a kind of oak."},
		{"place of birth", false, "X's place of birth is oak."},
		{"cast member", true, "Oak is a cast member of X."},
		{"children", true, "Oak is a child of X."},
		{"starred actors", true, "Oak is a starred actor of X."},
		{"starred in", true, "X starred in oak."},
		{"headquarters", false, "X's headquarters is oak."},
		{"award received", false, "Oak is an award received by X."},
		{"member of", false, "X is a member of oak."},
		{"Part Of", false, "X is part of oak."},
		{"capital of", false, "X is the capital of oak."},
		{"located in", false, "X is located in oak."},
		{"located in time zone", false, "X is located in the time zone oak."},
		{"directed by", false, "X was directed by oak."},
		{"owned by", false, "X is owned by oak."},
		{"educated at", true, "X was educated at oak."},
		{"different from", false, "X is different from oak."},
		{"in language", false, "X is in the language oak."},
		{"has part(s)", true, "X has the part oak."},
		{"has tags", true, "X has the tag oak."},
		{"flows through", true, "X flows through oak."},
		{"borders", true, "X borders oak."},
		{"Not Desires", false, "X does not desire oak."},
		{"not capable of", false, "X is not capable of oak."},
		{"not has property", false, "X does not have the property oak."},
		{"ISO code", false, "X's ISO code is oak."},
		{"", false, "X is related to oak."},
	} {
		step := Step{Node{Label: "X"}, Node{Label: c.label}, Node{Label: "oak"}, c.several}
		if got := asSentence(step.clause()); got != c.want {
			t.Errorf("%q: got %q, want %q", c.label, got, c.want)
		}
	}
}

func FuzzExplain(f *testing.F) {
	f.Add("iPhone", "has", " ")
	f.Add(" ", "(s)", "\xff")
	f.Add("É", "ünd of", "")
	f.Fuzz(func(t *testing.T, subject, predicate, object string) {
		step := Step{Subject: Node{Label: subject}, Predicate: Node{Label: predicate}, Object: Node{Label: object}}
		if got := explain([]Node{step.Subject, step.Object}, &Result{Steps: []Step{step}}, 0); got[len(got)-1] != '.' {
			t.Errorf("%q does not end a sentence", got)
		}
	})
}
