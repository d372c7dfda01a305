// Package relax is ranked, forgiving search over a graph that may be extended
// with text, after TriniT (Yahya, Barbosa, Berberich, Wang and Weikum, WSDM 2016).
//
// A [Query] is a SELECT over triple patterns in which a quoted phrase may stand
// anywhere. A [Searcher] answers it with the best tuples: first those that match
// as it is written, then those that match once a pattern is relaxed, by a rule
// that is mined from the data or given as [Rules]. Each [Answer] has the triples,
// sentences and rules behind it. An [Extractor] finds the triples of a text.
//
// A query is compiled into a graph of goals, in which each relaxation is a branch
// with a bound on its score. A best-first search over that graph yields answers
// in order, and opens a branch only when nothing else can beat it.
//
// Phrases are matched as English. docs/search.md gives the language and the scores.
package relax
