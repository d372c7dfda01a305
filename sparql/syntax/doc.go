// Package syntax parses SPARQL 1.1 queries into syntax trees, and prints such
// trees as SPARQL again. Most programs want package sparql, which runs them.
//
// [Parse] expands prefixed names, resolves relative IRIs and spells out the
// abbreviations for lists and blank nodes. It also enforces the rules that the
// grammar states in prose: the scope of variables and of blank node labels, and
// where aggregates may stand. Codepoint escapes are read within strings and
// IRIs only, as SPARQL 1.2 has it.
package syntax
