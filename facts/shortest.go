package facts

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
)

// PathOptions bounds the search for shortest paths. The zero value suits most.
type PathOptions struct {
	// MaxHops is the greatest distance to look for; 0 for any.
	MaxHops int
	// MaxSteps is the most neighbours to read, which bounds time and memory. It is
	// two million if 0.
	MaxSteps int64
	// EdgesOnly keeps to each [Edge], in either direction. Otherwise any fact that
	// holds two items joins them.
	EdgesOnly bool
}

// ErrTooFar is the error of a search that reached its MaxSteps.
var ErrTooFar = errors.New("the search for a path reached its limit")

// A Connection is all the shortest paths between two items.
type Connection struct {
	// Distance is the number of facts in each path, or -1 if there is none.
	Distance int

	index     *Index
	edgesOnly bool
	ends      [2]Item
	sides     [2]*side // nil if no search was needed
	middles   []Item   // where the sides meet
}

// A side is a breadth-first search from one end.
type side struct {
	reached  map[Item]visit
	parents  []parent
	frontier []Item
	depth    int
}

// A visit holds an item's distance and the place of its last parent, or -1.
type visit struct{ depth, parent int }

// A parent is an item one step nearer the end, and the place of another, or -1.
type parent struct {
	item Item
	next int
}

// Connect finds the shortest paths between two items. They pass through entities
// only, and take no heed of direction.
func (x *Index) Connect(ctx context.Context, from, to Item, options PathOptions) (c *Connection, err error) {
	c = &Connection{Distance: -1, index: x, edgesOnly: options.EdgesOnly, ends: [2]Item{from, to}}
	err = x.Read(func() error {
		if from == to && from != 0 {
			c.Distance = 0
			return nil
		}
		if !options.EdgesOnly {
			// The sorted lists settle the commonest cases with no search.
			connectivity := x.Connectivity(from, to)
			switch {
			case connectivity == 1:
				c.Distance = 1
			case connectivity > 0 && options.MaxHops != 1:
				c.Distance = 2
			}
			if connectivity > 0 || options.MaxHops == 1 || options.MaxHops == 2 {
				return nil
			}
		}
		return c.search(ctx, options)
	})
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Reached returns the number of items that the search came to, the ends included.
func (c *Connection) Reached() int {
	if c.sides[0] == nil {
		return c.Distance + 1
	}
	return len(c.sides[0].reached) + len(c.sides[1].reached) - len(c.middles)
}

func (c *Connection) next(item Item) iter.Seq[Item] {
	if !c.edgesOnly {
		return c.index.Neighbours(item)
	}
	return func(yield func(Item) bool) {
		for _, edges := range [...]iter.Seq[Edge]{c.index.Outgoing(item), c.index.Incoming(item)} {
			for edge := range edges {
				if !yield(edge.Other) {
					return
				}
			}
		}
	}
}

// search widens the cheaper side by a whole level at a time, until the two meet.
func (c *Connection) search(ctx context.Context, options PathOptions) error {
	var costs [2]int64
	for i, end := range c.ends {
		c.sides[i] = &side{reached: map[Item]visit{end: {0, -1}}, frontier: []Item{end}}
		costs[i] = c.index.Degree(end)
	}
	steps := cmp.Or(options.MaxSteps, 2_000_000)
	for hops := 1; options.MaxHops == 0 || hops <= options.MaxHops; hops++ {
		i := 0
		// No neighbour leads to an end that is not an entity, so that one must move.
		if stuck := func(i int) bool { return c.sides[i].depth == 0 && !c.index.IsEntity(c.ends[i]) }; !stuck(0) && (stuck(1) || costs[1] < costs[0]) {
			i = 1
		}
		if steps -= costs[i]; steps < 0 {
			return ErrTooFar
		}
		near, far := c.sides[i], c.sides[1-i]
		// The last level is the widest, and only the part that meets is worth keeping.
		met, err := c.widen(ctx, near, func(item Item) bool { _, ok := far.reached[item]; return ok })
		if err != nil {
			return err
		}
		if len(met) > 0 {
			slices.Sort(met)
			c.Distance, c.middles = hops, met
			return nil
		}
		if near.frontier, err = c.widen(ctx, near, func(Item) bool { return true }); err != nil || len(near.frontier) == 0 {
			return err
		}
		near.depth++
		costs[i] = 0
		for _, item := range near.frontier {
			costs[i] += c.index.Degree(item)
		}
	}
	return nil
}

// widen reaches the wanted items of the next level, and returns them.
func (c *Connection) widen(ctx context.Context, s *side, wanted func(Item) bool) (level []Item, err error) {
	for _, from := range s.frontier {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for item := range c.next(from) {
			if !wanted(item) {
				continue
			}
			v, known := s.reached[item]
			if !known {
				v, level = visit{s.depth + 1, -1}, append(level, item)
			} else if v.depth <= s.depth || s.parents[v.parent].item == from {
				continue
			}
			s.parents = append(s.parents, parent{from, v.parent})
			s.reached[item] = visit{v.depth, len(s.parents) - 1}
		}
	}
	return level, nil
}

// Chains yields the items along each path, both ends included, in an order that
// is the same on every call. A slice is valid until the next is yielded.
func (c *Connection) Chains() iter.Seq[[]Item] {
	return func(yield func([]Item) bool) {
		from, to := c.ends[0], c.ends[1]
		switch {
		case c.Distance <= 0:
		case c.sides[0] != nil:
			chain := make([]Item, c.Distance+1)
			for _, middle := range c.middles {
				at := c.sides[0].reached[middle].depth
				more := c.sides[0].walk(chain, middle, at, -1, func() bool {
					return c.sides[1].walk(chain, middle, at, 1, func() bool { return yield(chain) })
				})
				if !more {
					return
				}
			}
		case c.Distance == 1:
			yield([]Item{from, to})
		default:
			chain := []Item{from, 0, to}
			for middle := range c.index.Common(from, to) {
				if chain[1] = middle; !yield(chain) {
					return
				}
			}
		}
	}
}

// walk fills chain, from a place on, with each way from item to the side's end.
func (s *side) walk(chain []Item, item Item, at, step int, each func() bool) bool {
	chain[at] = item
	v := s.reached[item]
	if v.depth == 0 {
		return each()
	}
	for i := v.parent; i >= 0; i = s.parents[i].next {
		if !s.walk(chain, s.parents[i].item, at+step, step, each) {
			return false
		}
	}
	return true
}

// Paths yields the facts of each path, in order from the first item to the
// second. There can be very many. A slice is valid until the next is yielded.
func (c *Connection) Paths() iter.Seq[[]FactID] {
	return func(yield func([]FactID) bool) {
		path := make([]FactID, max(c.Distance, 0))
		links := make([][]FactID, len(path))
		joined := make([][2]Item, len(path))
		var choose func(hop int) bool
		choose = func(hop int) bool {
			if hop == len(path) {
				return yield(path)
			}
			for _, path[hop] = range links[hop] {
				if !choose(hop + 1) {
					return false
				}
			}
			return true
		}
		for chain := range c.Chains() {
			for hop := range links {
				if ends := [2]Item(chain[hop:]); ends != joined[hop] {
					joined[hop], links[hop] = ends, c.link(ends)
				}
			}
			if !choose(0) {
				return
			}
		}
	}
}

// mostParallel bounds the facts that join two items in paths. Only a predicate
// and a common object have more.
const mostParallel = 1 << 20

func (c *Connection) link(ends [2]Item) []FactID {
	facts := c.index.Between(ends[0], ends[1], mostParallel)
	if !c.edgesOnly {
		return facts
	}
	return slices.DeleteFunc(facts, func(id FactID) bool {
		f := c.index.Fact(id)
		return !f.Asserted || ends != [2]Item{f.Subject, f.Object} && ends != [2]Item{f.Object, f.Subject}
	})
}
