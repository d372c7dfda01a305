package graph

import "github.com/sherd/sherd/facts"

// IsA reports whether an item is an instance of a class or of a subclass.
func (w *Walker) IsA(item, class facts.Item) (is bool) {
	for _, predicate := range w.Typing {
		w.Others(item, Step{Predicate: predicate}, func(own facts.Item) { is = is || w.Ancestors(own).Has(class) })
	}
	return is
}

// Ancestors returns a class with its superclasses. They are kept between
// questions, and so count for no question's work.
func (g *Graph) Ancestors(class facts.Item) Set {
	const mostWork = 20_000
	if known, ok := g.lineages.Load(class); ok {
		return known.(Set) //nolint:forcetypeassert // nothing else is stored
	}
	all := (&Walker{Graph: g, Limit: mostWork}).Closure(class, false)
	g.lineages.Store(class, all)
	return all
}

// Closure returns a class with all its superclasses, or all its subclasses.
func (w *Walker) Closure(class facts.Item, down bool) Set {
	all, seen := []facts.Item{class}, map[facts.Item]bool{class: true}
	for i := 0; i < len(all); i++ {
		for _, predicate := range w.Subclass {
			w.Others(all[i], Step{predicate, down}, func(next facts.Item) {
				if !seen[next] {
					seen[next], all = true, append(all, next)
				}
			})
		}
	}
	return NewSet(all)
}

// An extent is the instances of a class, unless they were too many to list.
type extent struct {
	Set
	whole bool
}

// extentOf lists the instances of a class and of its subclasses. They are kept
// between questions, and so count for no question's work.
func (g *Graph) extentOf(class facts.Item) extent {
	const mostWork, mostKept = 500_000, 4 << 20
	g.mu.Lock()
	e, known := g.extents[class]
	g.mu.Unlock()
	if known {
		return e
	}
	w := g.NewWalker(mostWork)
	var all []facts.Item
	classes := w.Closure(class, true)
	for _, predicate := range w.Typing {
		all = append(all, w.Follow(classes, Step{predicate, true})...)
	}
	if !w.Spent() {
		e = extent{NewSet(all), true}
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.instances += len(e.Set); g.instances > mostKept {
		clear(g.extents)
		g.instances = len(e.Set)
	}
	g.extents[class] = e
	return e
}

// Instances returns the instances of a class and of its subclasses. If they are
// too many, the walker is spent.
func (w *Walker) Instances(class facts.Item) Set {
	e := w.extentOf(class)
	if w.Work += len(e.Set) / 8; !e.whole {
		w.Work = w.Limit
	}
	return e.Set
}

// OfClass returns the items of a set for which [Walker.IsA] holds.
func (w *Walker) OfClass(set Set, class facts.Item) Set {
	const few = 8
	if len(set) > few {
		if e := w.extentOf(class); e.whole {
			w.Work += len(set) / 2
			return set.Where(e.Has)
		}
	}
	return set.Where(func(item facts.Item) bool { return w.IsA(item, class) })
}

// Peers returns some items of the same class as an item.
func (w *Walker) Peers(item facts.Item) (peers Set) {
	const most = 16
	class := w.Index.Type(item)
	list := w.Index.Facts(class, 0)
	for i, n := int64(0), min(list.Len(), most); i < n; i++ {
		if f := w.Index.Fact(list.At(i * list.Len() / n)); f.Object == class && w.Predicates[f.Predicate].Typing {
			peers = append(peers, f.Subject)
		}
	}
	return NewSet(peers)
}
