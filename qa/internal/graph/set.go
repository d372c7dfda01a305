package graph

import (
	"slices"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/sample"
)

// A Set is items in ascending order, each once. It is never changed.
type Set []facts.Item

// NewSet makes a set of items, which it reorders.
func NewSet(items []facts.Item) Set {
	slices.Sort(items)
	return slices.Compact(items)
}

// Has reports whether an item is in the set.
func (s Set) Has(item facts.Item) bool {
	_, found := slices.BinarySearch(s, item)
	return found
}

// Where returns the items that pass a test.
func (s Set) Where(keep func(facts.Item) bool) (kept Set) {
	for _, item := range s {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// Sample returns at most n items, evenly spread.
func (s Set) Sample(n int) Set { return sample.Evenly(s, n) }
