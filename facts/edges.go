package facts

import "iter"

// An Edge is an asserted main triple between two entities, seen from one of them.
type Edge struct {
	Predicate Item
	Other     Item   // the entity at the far end
	Fact      FactID // the first fact that has this triple
}

// Outgoing yields the edges that have an item as their subject.
func (x *Index) Outgoing(item Item) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		lo, hi := x.triples.Range(uint64(item))
		var last Edge
		for id := lo; id < hi && x.IsEntity(item); id++ {
			if !x.yieldEdge(id, Item(x.objects.Get(id)), &last, yield) {
				return
			}
		}
	}
}

// Incoming yields the edges that have an item as their object.
func (x *Index) Incoming(item Item) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		if !x.IsEntity(item) {
			return
		}
		var last Edge
		for i, end := x.others.Range(uint64(item)); i < end; i++ {
			id := int64(x.others.Values.Get(i))
			if Item(x.objects.Get(id)) == item && !x.yieldEdge(id, Item(x.subjects.Get(id)), &last, yield) {
				return
			}
		}
	}
}

// yieldEdge passes over a fact that is no edge, or has the same triple as last.
func (x *Index) yieldEdge(id int64, other Item, last *Edge, yield func(Edge) bool) bool {
	tagged := x.triples.Values.Get(id)
	edge := Edge{Item(tagged >> 1), other, FactID(id)}
	if tagged&1 == 0 || !x.IsEntity(other) || edge.Predicate == last.Predicate && other == last.Other {
		return true
	}
	*last = edge
	return yield(edge)
}
