// Package hdt reads and writes HDT (Header, Dictionary, Triples) files.
//
// [Open] maps a file and searches it in place. HDT sorts its triples by subject
// only, so the first Open of a file checks all of it and builds the other
// orders in the user's cache folder, or in $SHERD_CACHE. Later ones find them
// there by the file's content. Nothing is written beside the file, and side
// indexes of other tools are ignored.
//
// Terms are those of RDF 1.1. Where a file spells one term in several ways, such
// as "a" and "a"^^xsd:string, it is one term, and its triples count once.
//
// The file must have a four-section, front-coded dictionary and bitmap triples
// in SPO order, as rdf2hdt writes by default and [NewWriter] always. Any other
// file, and a damaged one, is refused with its name and the cause. Replace an
// open file by renaming a new one over it, never by writing to it.
package hdt
