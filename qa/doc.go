// Package qa answers questions in plain English over any graph. Its method is that
// of gAnswer (Zou et al., SIGMOD 2014): keep every reading, and let the data choose.
//
// An [Answerer] reads one fact index. [Answerer.Ask] returns the best readings of a
// question, each with its answers, their evidence, its semantic query graph and a
// SPARQL query that has the same result. The work for a question is bounded.
//
// With no [Model], words are matched to the graph's own names for its predicates
// and classes. A Model adds a dictionary of paraphrases and weights for ranking.
// Both are learned from examples, and are text that a person can edit.
package qa
