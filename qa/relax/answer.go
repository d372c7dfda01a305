package relax

import (
	"slices"

	"github.com/sherd/sherd/rdf"
)

// mostSentences bounds the sentences that are shown for one triple.
const mostSentences = 3

// A Result is the outcome of a search.
type Result struct {
	// Variables names the Bindings of each answer.
	Variables []string
	// Answers come best first.
	Answers []Answer
	// Reads counts the lists that were looked up and the entries read from them.
	Reads int64
	// Truncated is set if the search reached [Options.MaxReads], so that better
	// answers may have been missed.
	Truncated bool
}

// An Answer is a tuple, with its best derivation.
type Answer struct {
	// Score is from 0 to 1. It compares only with others of the same query.
	Score float64
	// Bindings has a literal for a phrase of the text.
	Bindings []rdf.Term
	Triples  []Triple
	// Relaxations is empty for an exact match.
	Relaxations []Relaxation
}

// A Triple is a fact of the graph or, if it has Sentences, a triple of the text,
// whose predicate is a literal.
type Triple struct {
	Subject, Predicate, Object rdf.Term
	// Count is how many times it is stated.
	Count int64
	// Sentences holds the first few that state it.
	Sentences []string
}

// The kinds of [Relaxation].
const (
	KindParaphrase = "paraphrase" // another predicate or phrase with the same arguments
	KindInverse    = "inverse"    // the same, with subject and object swapped
	KindPath       = "path"       // several steps in place of one
	KindName       = "name"       // something else of the same or a like name
	KindSynonym    = "synonym"    // a predicate whose label has a related word
	KindUser       = "user"       // one of the [Rules]
)

// A Relaxation is one use of a rule.
type Relaxation struct {
	Kind   string
	Weight float64
	// Rule is a pattern, "=>", and the patterns that stood for it.
	Rule string
}

// explain returns the answer that a search has reached.
func (g *graph) explain(last *state, projected []slot) (Answer, error) {
	answer := Answer{Score: last.cost.score()}
	for _, s := range projected {
		answer.Bindings = append(answer.Bindings, g.term(last.bound[s]))
	}
	for at := last; at.parent != nil; at = at.parent {
		switch goal := at.parent.goal; {
		case goal.kind == walkGoal:
			triple, err := g.triple(at.parent.bound[goal.from], at.entry)
			if err != nil {
				return answer, err
			}
			answer.Triples = append(answer.Triples, triple)
		case goal.kind == choiceGoal && goal.options[at.entry].explain != nil:
			answer.Relaxations = append(answer.Relaxations, goal.options[at.entry].explain())
		}
	}
	slices.Reverse(answer.Triples)
	slices.Reverse(answer.Relaxations)
	return answer, nil
}

func (g *graph) triple(from id, edge int64) (Triple, error) {
	s, sources := g.step(edge), listOf(&g.sources, uint64(edge))
	t := Triple{Subject: g.term(from), Object: g.term(g.end(edge)), Count: sources.len()}
	if s.backward() {
		t.Subject, t.Object = t.Object, t.Subject
	}
	if s.relation() <= g.lastItem {
		t.Predicate = g.term(s.relation())
		return t, nil
	}
	for at := sources.lo; at < min(sources.hi, sources.lo+mostSentences); at++ {
		sentence, stated, err := g.sentence(g.sources.Values.Get(at))
		if err != nil {
			return t, err
		} else if at == sources.lo {
			t.Predicate = rdf.NewLiteral(stated.Phrase)
		}
		if !slices.Contains(t.Sentences, sentence.Text) {
			t.Sentences = append(t.Sentences, sentence.Text)
		}
	}
	return t, nil
}
