package facts

import (
	"iter"
	"slices"
	"sort"
)

// A FactID numbers the facts of an [Index] from 0, by subject and then predicate.
type FactID uint64

// A Fact is a main triple with its qualifiers.
type Fact struct {
	Subject, Predicate, Object Item
	Qualifiers                 []Qualifier
	// Asserted is false if the graph has the fact only as a statement node, as it
	// has a Wikidata statement that another of higher rank supersedes.
	Asserted bool
}

// A Qualifier adds to a fact, as a date or a role does.
type Qualifier struct{ Predicate, Object Item }

// Items yields the fact's items in order: subject, predicate, object, and the
// predicate and object of each qualifier.
func (f Fact) Items() iter.Seq[Item] {
	return func(yield func(Item) bool) {
		if !yield(f.Subject) || !yield(f.Predicate) || !yield(f.Object) {
			return
		}
		for _, q := range f.Qualifiers {
			if !yield(q.Predicate) || !yield(q.Object) {
				return
			}
		}
	}
}

// Len returns the number of facts.
func (x *Index) Len() int64 { return x.subjects.Len() }

// Fact returns the fact with an ID below Len.
func (x *Index) Fact(id FactID) Fact {
	tagged := x.triples.Values.Get(int64(id))
	f := Fact{
		Subject: Item(x.subjects.Get(int64(id))), Predicate: Item(tagged >> 1), Object: Item(x.objects.Get(int64(id))),
		Asserted: tagged&1 == 1,
	}
	for i, end := x.qualifiers.Range(uint64(id)); i < end; i++ {
		f.Qualifiers = append(f.Qualifiers, Qualifier{Item(x.qualifiers.Values.Get(i)), Item(x.qualifierObjects.Get(i))})
	}
	return f
}

// Frequency returns the number of facts that have an item as their subject, and
// the number of others that hold it in any position.
func (x *Index) Frequency(item Item) (subject, other int64) {
	lo, hi := x.triples.Range(uint64(item))
	from, to := x.others.Range(uint64(item))
	return hi - lo, to - from
}

// Occurrences returns the number of facts that hold an item in any position.
func (x *Index) Occurrences(item Item) int64 {
	subject, other := x.Frequency(item)
	return subject + other
}

// A List is some facts of one item: those with it as subject, then others.
type List struct {
	index              *Index
	first, own         int64 // a run of facts
	otherFirst, others int64 // a run in index.others
}

// Len returns the number of facts in the list.
func (l List) Len() int64 { return l.own + l.others }

// At returns fact i of the list, in constant time.
func (l List) At(i int64) FactID {
	if i < l.own {
		return FactID(l.first + i)
	}
	return FactID(l.index.others.Values.Get(l.otherFirst + i - l.own))
}

// All yields the facts of the list.
func (l List) All() iter.Seq[FactID] {
	return func(yield func(FactID) bool) {
		for i := range l.Len() {
			if !yield(l.At(i)) {
				return
			}
		}
	}
}

// Facts returns the facts that hold an item. Those in which it is not the subject
// are all left out if there are more than p of them, unless p is 0.
func (x *Index) Facts(item Item, p int64) List {
	lo, hi := x.triples.Range(uint64(item))
	from, to := x.others.Range(uint64(item))
	if p != 0 && to-from > p {
		to = from
	}
	return List{x, lo, hi - lo, from, to - from}
}

// FactsWith returns the facts that have the given subject and predicate.
func (x *Index) FactsWith(subject, predicate Item) List {
	lo, hi := x.triples.Range(uint64(subject))
	first := func(predicate Item) int64 {
		return lo + int64(sort.Search(int(hi-lo), func(i int) bool { return Item(x.triples.Values.Get(lo+int64(i))>>1) >= predicate }))
	}
	start := first(predicate)
	return List{index: x, first: start, own: first(predicate+1) - start}
}

// Neighbourhood yields, once each and nearest first, the facts within so many
// hops of an item. Each further hop adds the Facts, pruned by p, of the entities
// in the facts so far. It holds memory for each fact that it has yielded.
func (x *Index) Neighbourhood(item Item, hops int, p int64) iter.Seq[FactID] {
	if hops == 1 {
		return x.Facts(item, p).All()
	}
	return func(yield func(FactID) bool) {
		reached, yielded := map[Item]bool{item: true}, map[FactID]bool{}
		frontier := []Item{item}
		for left := hops; left > 0 && len(frontier) > 0; left-- {
			var next []Item
			for _, from := range frontier {
				for id := range x.Facts(from, p).All() {
					if yielded[id] {
						continue
					}
					if yielded[id] = true; !yield(id) {
						return
					}
					for member := range x.Fact(id).Items() {
						if left > 1 && !reached[member] && x.IsEntity(member) {
							reached[member], next = true, append(next, member)
						}
					}
				}
			}
			frontier = next
		}
	}
}

// Types returns an item's classes and occupations.
func (x *Index) Types(item Item) (types []Item) {
	for _, predicate := range x.types {
		for id := range x.FactsWith(item, predicate).All() {
			if class := Item(x.objects.Get(int64(id))); x.IsClass(class) && !slices.Contains(types, class) {
				types = append(types, class)
			}
		}
	}
	return types
}

// Type returns the one of an item's Types that is in the most facts, or 0.
func (x *Index) Type(item Item) (best Item) {
	var most int64
	for _, class := range x.Types(item) {
		if n := x.Occurrences(class); n > most {
			best, most = class, n
		}
	}
	return best
}
