package treebank

import "strings"

// Harmonise changes sentences from another treebank, in place, to follow the
// conventions of the reference, and gives them Penn tags if they have none.
// Otherwise a model would learn to choose a convention by the sentence's topic.
func Harmonise(sentences, reference []Sentence) {
	type use struct{ text, tag, penn string }
	counts, usual := map[use]int{}, map[use]string{}
	for _, s := range reference {
		for _, w := range s {
			key := use{text: strings.ToLower(w.Text), tag: w.Tag}
			counts[use{key.text, w.Tag, w.Penn}]++
			if counts[use{key.text, w.Tag, w.Penn}] > counts[use{key.text, w.Tag, usual[key]}] {
				usual[key] = w.Penn
			}
		}
	}
	for _, s := range sentences {
		for i, w := range s {
			if w.Penn == "_" {
				s[i].Penn = s.penn(i, usual[use{text: strings.ToLower(w.Text), tag: w.Tag}])
			}
		}
		for i := range s {
			s.harmonise(i)
		}
		s.rootQuestionWord()
	}
}

// penn returns the Penn tag of word i, given the usual one for its text, if any.
func (s Sentence) penn(i int, usual string) string {
	w := s[i]
	switch {
	case w.Tag == "VERB" && strings.HasSuffix(w.Text, "ing") && w.Text != w.Lemma:
		return "VBG"
	case w.Tag == "VERB" && w.Text == w.Lemma:
		if s.children(i, "nsubj") != nil && s.children(i, "aux") == nil {
			return "VBP"
		}
		return "VB"
	case usual != "":
		return usual
	case w.Tag == "VERB" && strings.HasSuffix(w.Text, "s"):
		return "VBZ"
	case w.Tag == "VERB":
		return "VBN"
	case w.Tag == "NOUN" && w.Text != w.Lemma && strings.HasSuffix(w.Text, "s"):
		return "NNS"
	case w.Tag == "ADJ" && strings.HasSuffix(w.Text, "est"):
		return "JJS"
	}
	return w.Penn
}

func (s Sentence) harmonise(i int) {
	w := &s[i]
	if w.Penn == "WRB" {
		w.Tag = "ADV"
	}
	switch {
	case w.Tag == "VERB" && (w.Relation == "nmod" || w.Relation == "acl:relcl") && s.children(i, "nsubj", "nsubj:pass", "mark") == nil:
		w.Relation = "acl"
	case w.Relation == "nmod" && i < w.Head && s.children(i, "case") == nil:
		w.Relation = "compound"
	case w.Relation == "det" && w.Penn == "WP":
		w.Tag, w.Penn = "DET", "WDT"
	}
}

// rootQuestionWord makes "what" the root of "what is the ...".
func (s Sentence) rootQuestionWord() {
	noun := s[0].Head
	if s[0].Penn != "WP" || s[0].Relation != "nsubj" || s[noun].Head != -1 || s[noun].Tag != "NOUN" ||
		s[1].Relation != "cop" || s[1].Head != noun || s.children(noun, "case") != nil {
		return
	}
	for _, i := range s.children(noun, "cop", "punct") {
		s[i].Head = 0
	}
	s[0].Head, s[0].Relation = -1, "root"
	s[noun].Head, s[noun].Relation = 0, "nsubj"
}
