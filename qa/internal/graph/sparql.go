package graph

import (
	"slices"
	"strings"

	"github.com/sherd/sherd/facts"
)

// Terms returns the terms of some items as a query has them.
func (g *Graph) Terms(set Set, separator string) string {
	texts := make([]string, len(set))
	for i, item := range set {
		texts[i] = g.Index.Term(item).String()
	}
	return strings.Join(texts, separator)
}

// Triple returns the pattern for a step, taken once or repeated, between two terms
// or variables.
func (g *Graph) Triple(from string, step Step, repeated bool, to string) string {
	if step.Inverse {
		from, to = to, from
	}
	path := g.Index.Predicate(step.Predicate).Direct.String()
	if repeated {
		path += "+"
	}
	return from + " " + path + " " + to + " ."
}

// Instance returns the pattern which says that x is of a class or of a subclass.
func (w *Walker) Instance(x string, class facts.Item) string {
	path := w.either(w.Typing)
	if slices.ContainsFunc(w.Subclass, func(p facts.Item) bool { return len(w.Follow(Set{class}, Step{p, true})) > 0 }) {
		path += "/" + w.either(w.Subclass) + "*"
	}
	return x + " " + path + " " + w.Index.Term(class).String() + " ."
}

func (g *Graph) either(predicates []facts.Item) string {
	texts := make([]string, len(predicates))
	for i, p := range predicates {
		texts[i] = g.Index.Predicate(p).Direct.String()
	}
	if len(texts) == 1 {
		return texts[0]
	}
	return "(" + strings.Join(texts, "|") + ")"
}
