// Package paths finds a chain of triples that shows how entities are related,
// and puts it into English.
//
// The search is that of BiPaSs (doi:10.3233/ssw230009). It grows a path from
// each entity along outgoing edges, always the one that looks closest in meaning
// to the other entities, until the paths meet. It visits few entities, so it
// works over a remote source too, but its path need not be the shortest.
//
// A [Finder] is made for a fact index by [New], or for any source by [NewRemote].
// docs/paths.md gives the cost function, and the ways in which the search
// departs from the published one.
package paths
