package compose

import (
	"slices"

	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/tree"
)

// A place is a node that a field may be at: one of the reading's, or one that hops lead to from it.
type place struct {
	// node is -1 for the root of a new reading, which has a role if it is meant only as
	// the end of a link. That hop leads back.
	node int
	role *hop
	hops []*hop
	view *view
	// shortest is the fewest hops by which its view can be reached.
	shortest int
}

func (p *place) last() *hop {
	if len(p.hops) == 0 {
		return nil
	}
	return p.hops[len(p.hops)-1]
}

// places returns where the next field may be.
func (s *State) places() (all []*place) {
	if len(s.nodes) == 0 {
		return s.firstPlaces()
	}
	const mostPlaces, mostHops, mostWays = 36, 4, 3
	shortest, ways := map[*view]int{}, map[*view]int{}
	for i, n := range s.nodes {
		if s.Reading.Root(i) == s.root {
			all, shortest[n.view] = append(all, &place{node: i, view: n.view}), 0
		}
	}
	for i := 0; i < len(all) && len(all) < 4*mostPlaces && len(all[i].hops) < mostHops; i++ {
		from := all[i]
		if len(from.hops) > 1 && from.view.Busy() {
			continue
		}
		for _, h := range s.hopsOf(from.view) {
			least, seen := shortest[h.to]
			length := len(from.hops) + 1
			if s.retraces(from, h) || h.typed && s.unspent(h.to.matches).score < fair || length > 1 && seen && (length > least+2 || ways[h.to] >= mostWays) && (h.echo || top(h.matches).score < strong || length > 2) {
				continue
			} else if !seen {
				least, shortest[h.to] = length, length
			}
			ways[h.to]++
			all = append(all, &place{node: from.node, hops: append(slices.Clip(from.hops), h), view: h.to, shortest: least})
		}
	}
	// What lies far off must have something to do with the question.
	kept := all[:0]
	for _, p := range all {
		h := p.last()
		if len(kept) < mostPlaces && (len(p.hops) <= 1 || p.view.relevance > 0 || top(p.view.matches).score >= fair || top(h.matches).score >= fair ||
			len(s.thingsAt(p.view, h.Step)) > 0 || len(p.hops) == p.shortest && s.extent <= 8) {
			kept = append(kept, p)
		}
	}
	return kept
}

// retraces reports whether a hop leads where the reading has been.
func (s *State) retraces(from *place, h *hop) bool {
	if last := from.last(); last != nil {
		return h.Step == last.Reverse()
	}
	own := s.Reading.Nodes[from.node]
	return own.Parent >= 0 && h.Step == own.Step.Reverse() ||
		slices.ContainsFunc(s.Reading.Nodes, func(n tree.Node) bool { return n.Parent == from.node && n.Step == h.Step })
}

func (s *State) firstPlaces() (all []*place) {
	const mostRoles = 8
	for _, v := range s.roots {
		all = append(all, &place{node: -1, view: v})
	}
	roots := len(all)
	for _, v := range s.roots {
		for _, h := range s.hopsOf(v) {
			if h.Inverse || h.typed || h.echo && h.To.Class != 0 && !v.Busy() || top(h.matches).score < fair || len(all) == roots+mostRoles {
				continue
			}
			back := *h
			if back.to, back.Link = v, h.to.Link(h.Reverse()); back.Link == nil {
				link := *h.Link
				link.Step, link.To, link.Many, link.Copies = graph.Step{Predicate: h.Predicate, Inverse: true}, v.Key, true, nil
				back.Link = &link
			}
			all = append(all, &place{node: -1, view: h.to, role: &back})
		}
	}
	return all
}
