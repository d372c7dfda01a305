// Package conceptnet reads ConceptNet as RDF: live from its REST API through a
// [Source], or from its file of assertions through a [Reader].
//
// Both give the same triples. Each edge is one, whose terms are the edge's URIs
// under http://conceptnet.io. The URL at the end of an ExternalURL edge stays as
// it is. Weights, labels and provenance are not part of the triples.
//
// docs/conceptnet.md describes the API's limits, and what the source makes of them.
package conceptnet
