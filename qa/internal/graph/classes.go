package graph

import "github.com/sherd/sherd/facts"

// IsA reports whether an item is an instance of a class or of a subclass.
func (w *Walker) IsA(item, class facts.Item) (is bool) {
	for _, predicate := range w.Typing {
		w.Others(item, Step{Predicate: predicate}, func(own facts.Item) { is = is || w.ancestors(own).Has(class) })
	}
	return is
}

// ancestors returns a class with its superclasses. They are kept between
// questions, and so count for no question's work.
func (g *Graph) ancestors(class facts.Item) Set {
	const mostWork = 20_000
	if known, ok := g.lineages.Load(class); ok {
		return known.(Set) //nolint:forcetypeassert // nothing else is stored
	}
	all := (&Walker{Graph: g, Limit: mostWork}).closure(class, false)
	g.lineages.Store(class, all)
	return all
}

// closure returns a class with all its superclasses, or all its subclasses.
func (w *Walker) closure(class facts.Item, down bool) Set {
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

// Instances returns the instances of a class and of its subclasses.
func (w *Walker) Instances(class facts.Item) Set {
	var all []facts.Item
	classes := w.closure(class, true)
	for _, predicate := range w.Typing {
		all = append(all, w.Follow(classes, Step{predicate, true})...)
	}
	return NewSet(all)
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
