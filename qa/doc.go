// Package qa answers questions in plain English over any graph, and says when it is
// unsure. As in gAnswer (Zou et al., SIGMOD 2014), it keeps every reading and lets the
// data have its say.
//
// An [Answerer] reads one fact index. [Answerer.Ask] returns the best readings of a
// question. Each has its answers or its table, their evidence, a sentence that restates
// it, a SPARQL query with the same result, and the chance that it is right.
//
// With no [Model], a built-in one that knows no particular graph matches words to the
// graph's own names and values. A Model adds a dictionary of paraphrases and weights
// for one dataset. Both are learned from examples, and are text that a person can edit.
package qa
