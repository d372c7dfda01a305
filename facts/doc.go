// Package facts reads a graph as facts: main triples with their qualifiers. It
// answers "what is known about X?" and "how are X and Y related?" with no
// knowledge of the graph's schema, by the methods of CLOCQ (Christmann, Saha
// Roy and Weikum, WSDM 2022).
//
// A fact comes from a Wikibase statement, from an RDF reification or from a
// plain triple, in any graph of the dataset. A statement and the triple that
// asserts it are one fact. Labels, aliases and descriptions are not facts.
//
// An [Index] numbers the things in facts as [Item] values, and keeps each one's
// facts and neighbours as sorted integer lists in a mapped file. [Open] builds
// that file on first use, in bounded memory.
//
// The methods that return no error sit in inner loops. Their data has been
// checked by Open, but they panic if the file is overwritten while open; call
// them within [Index.Read] to get an error instead. They take the zero Item as
// one that has no facts and no names.
package facts
