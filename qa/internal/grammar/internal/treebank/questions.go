package treebank

import (
	"math/rand/v2"
	"slices"
	"strings"
)

const maxQuestion = 18 // words

// Questions turns the clauses and noun phrases of a statement into questions,
// with their trees. Treebanks have few: EWT's training file has "which" or
// "what" before a noun fewer than a hundred times.
func (s Sentence) Questions(random *rand.Rand) (questions []Sentence) {
	for i, w := range s {
		q := question{Sentence: slices.Clone(s), head: i, random: random}
		var order []int
		switch {
		case w.Tag == "VERB":
			order = q.fromClause()
		case q.children(i, "cop") != nil:
			order = q.fromPredicate()
		case w.Tag == "NOUN":
			order = q.fromNounPhrase()
		}
		if len(order) < 3 || len(order) > maxQuestion {
			continue
		}
		if asked := q.pick(order); asked != nil {
			first := &asked[0].Text
			*first = strings.ToUpper((*first)[:1]) + (*first)[1:]
			root := slices.IndexFunc(asked, func(w Word) bool { return w.Head < 0 })
			questions = append(questions, append(asked, Word{Text: "?", Tag: "PUNCT", Penn: ".", Head: root, Relation: "punct"}))
		}
	}
	return questions
}

// A question is a copy of a statement that is being reworded around one head.
// Its methods return the words to use, in their new order.
type question struct {
	Sentence
	head   int
	random *rand.Rand
}

func (q *question) add(text, tag, penn string, head int, relation string) int {
	q.Sentence = append(q.Sentence, Word{Text: text, Lemma: text, Tag: tag, Penn: penn, Head: head, Relation: relation})
	return len(q.Sentence) - 1
}

func (q *question) oneOf(texts ...string) string { return texts[q.random.IntN(len(texts))] }

// fromNounPhrase makes "what is the ..." or "list the ...".
func (q *question) fromNounPhrase() []int {
	noun := q.head
	if q.children(noun, "det", "nmod:poss") == nil || q.children(noun, "nmod", "acl", "acl:relcl") == nil {
		return nil
	}
	phrase := q.phrase(noun, "det", "nmod:poss", "amod", "compound", "nmod", "acl", "acl:relcl")
	if q.random.IntN(4) == 0 {
		verb := q.add(q.oneOf("name", "list", "show", "find", "count"), "VERB", "VB", -1, "root")
		q.Sentence[noun].Head, q.Sentence[noun].Relation = verb, "obj"
		return append([]int{verb}, phrase...)
	}
	wh := q.add(q.oneOf("what", "what", "who"), "PRON", "WP", -1, "root")
	q.Sentence[noun].Head, q.Sentence[noun].Relation = wh, "nsubj"
	copula, penn := "is", "VBZ"
	if q.Sentence[noun].Penn == "NNS" {
		copula, penn = "are", "VBP"
	}
	return append([]int{wh, q.add(copula, "AUX", penn, wh, "cop")}, phrase...)
}

// phrase returns head with the subtrees of those dependents that have one of the relations.
func (q *question) phrase(head int, relations ...string) []int {
	phrase := []int{head}
	for _, child := range q.children(head, relations...) {
		phrase = append(phrase, q.subtree(child)...)
	}
	slices.Sort(phrase)
	return phrase
}

// fromClause asks for the subject, an object or a circumstance of a verb.
func (q *question) fromClause() []int {
	verb := q.head
	subjects, auxiliaries := q.children(verb, "nsubj", "nsubj:pass"), q.children(verb, "aux", "aux:pass")
	if len(subjects) != 1 || subjects[0] > verb || auxiliaries == nil && support[q.Sentence[verb].Penn] == "" {
		return nil
	}
	rest := q.phrase(verb, "aux", "aux:pass", "obj", "iobj", "obl", "obl:agent", "compound:prt", "xcomp")
	subject := q.subtree(subjects[0])
	isWh := func(i int) bool { return strings.HasPrefix(q.Sentence[i].Penn, "W") }
	objects := q.children(verb, "obj", "obl", "obl:agent")
	if rest[0] < subjects[0] || objects == nil || isWh(subjects[0]) || slices.ContainsFunc(objects, isWh) {
		return nil
	}
	// Questions about data seldom speak of "I" and "you".
	if q.Sentence[subjects[0]].Tag == "PRON" && q.random.IntN(4) > 0 {
		return nil
	}
	q.Sentence[verb].Head = -1
	var front []int
	switch choice := q.random.IntN(10); {
	case choice < 4:
		if q.random.IntN(6) == 0 {
			auxiliary := q.auxiliary(auxiliaries)
			rest = slices.Concat([]int{auxiliary, q.add("not", "PART", "RB", verb, "advmod")}, without(rest, auxiliary))
		}
		return append(q.whPhrase(subjects[0]), rest...)
	case choice < 8:
		object := objects[q.random.IntN(len(objects))]
		preposition := q.children(object, "case")
		stranded := q.random.IntN(3) > 0
		rest = slices.DeleteFunc(rest, func(i int) bool {
			return q.under(i, object) && (!stranded || !slices.Contains(preposition, i))
		})
		if front = q.whPhrase(object); !stranded {
			front = append(preposition, front...)
		}
	case choice < 9:
		front = []int{q.add(q.oneOf("when", "where"), "ADV", "WRB", verb, "advmod")}
	}
	auxiliary := q.auxiliary(auxiliaries)
	return slices.Concat(front, []int{auxiliary}, subject, without(rest, auxiliary))
}

// auxiliary returns the first of the verb's auxiliaries, adding "do" if it has none.
func (q *question) auxiliary(auxiliaries []int) int {
	if auxiliaries != nil {
		return auxiliaries[0]
	}
	w := q.Sentence[q.head]
	q.Sentence[q.head].Text, q.Sentence[q.head].Penn = w.Lemma, "VB"
	return q.add(support[w.Penn], "AUX", w.Penn, q.head, "aux")
}

func without(order []int, word int) []int {
	return slices.DeleteFunc(order, func(i int) bool { return i == word })
}

// fromPredicate turns a clause with "be" into "how old is ...", "which town is
// ... in", "which ... is old" or "is ... old".
func (q *question) fromPredicate() []int {
	head := q.head
	subjects, copula := q.children(head, "nsubj"), q.children(head, "cop")[:1]
	if len(subjects) != 1 || subjects[0] > copula[0] || copula[0] > head || support[q.Sentence[copula[0]].Penn] == "" ||
		q.Sentence[subjects[0]].Tag == "PRON" {
		return nil
	}
	q.Sentence[head].Head = -1
	subject, preposition := q.subtree(subjects[0]), q.children(head, "case")
	rest := q.phrase(head, "case", "det", "nmod:poss", "amod", "compound", "flat", "nummod", "nmod", "obl")
	switch choice := q.random.IntN(4); {
	case choice < 3 && preposition != nil:
		return slices.Concat(q.whPhrase(head), copula, subject, preposition)
	case choice < 2 && q.Sentence[head].Penn == "JJ":
		return slices.Concat([]int{q.add("how", "ADV", "WRB", head, "advmod"), head}, copula, subject)
	case choice%2 == 0:
		return slices.Concat(q.whPhrase(subjects[0]), copula, rest)
	}
	return slices.Concat(copula, subject, rest)
}

// support is the form of "do" that takes over the tense of a verb.
var support = map[string]string{"VBD": "did", "VBZ": "does", "VBP": "do"}

// whPhrase replaces an argument by "who" or "what", or puts "which", "what" or
// "how many" before its noun.
func (q *question) whPhrase(noun int) []int {
	w := q.Sentence[noun]
	if w.Tag != "NOUN" {
		q.Sentence[noun] = Word{Text: q.oneOf("who", "who", "what"), Tag: "PRON", Penn: "WP", Head: w.Head, Relation: w.Relation}
		return []int{noun}
	}
	phrase := q.phrase(noun, "compound")
	if q.random.IntN(3) == 0 {
		phrase = q.phrase(noun, "compound", "amod", "nmod")
	}
	if w.Penn == "NNS" && q.random.IntN(3) == 0 {
		many := q.add("many", "ADJ", "JJ", noun, "amod")
		return append([]int{q.add("how", "ADV", "WRB", many, "advmod"), many}, phrase...)
	}
	return append([]int{q.add(q.oneOf("which", "what"), "DET", "WDT", noun, "det")}, phrase...)
}
