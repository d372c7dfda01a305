package paths

import (
	"container/heap"
	"context"
	"slices"
)

const (
	// visitToll is what each visit adds to the costs of its end when the ends
	// compete, as a share of the sum of the weights. Without it, an end among
	// many cheap entities takes every visit, while the other stays one edge long.
	visitToll = 0.006
	// mostTrails bounds time and memory where the limit on visits does not: a
	// cheaper way to a visited entity is followed again, at no visit.
	mostTrails = 200_000
)

// A trail is a path from one end. It shares its start with other trails.
type trail struct {
	last   node
	by     edge // leads to last
	before *trail
	length int
	// passed sums the distances of the entities before the last.
	passed, cost float64
	serial       int // breaks ties in favour of the older
}

func (t *trail) passes(n node) bool {
	for ; t != nil; t = t.before {
		if t.last == n {
			return true
		}
	}
	return false
}

// triples returns the trail's triples, from its end on.
func (t *trail) triples() []triple {
	triples := make([]triple, t.length)
	for ; t.before != nil; t = t.before {
		if triples[t.length-1] = (triple{t.before.last, t.by.predicate, t.last}); t.by.incoming {
			triples[t.length-1] = triple{t.last, t.by.predicate, t.before.last}
		}
	}
	return triples
}

// A queue is a heap of trails, the cheapest first.
type queue []*trail

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(t any)   { *q = append(*q, t.(*trail)) }

func (q queue) Less(i, j int) bool {
	return q[i].cost < q[j].cost || q[i].cost == q[j].cost && q[i].serial < q[j].serial
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// A side is the search from one end.
type side struct {
	queue  queue
	best   map[node]*trail // the cheapest trail to each entity reached
	held   []*trail        // those that end in an rdf:type edge, until their turn
	visits int
}

func (s *side) offer(t *trail) {
	if old := s.best[t.last]; old == nil || t.cost < old.cost {
		s.best[t.last] = t
		heap.Push(&s.queue, t)
	}
}

// head returns the cheapest trail that no other has replaced, or nil.
func (s *side) head() *trail {
	for len(s.queue) > 0 && s.best[s.queue[0].last] != s.queue[0] {
		heap.Pop(&s.queue)
	}
	if len(s.queue) == 0 {
		return nil
	}
	return s.queue[0]
}

type failure int

const (
	reachedLimit failure = iota + 1
	ranOut               // of outgoing edges
	unconnected
	tooFar
)

type outcome struct {
	legs    [][]triple // from each end to the centre; nil on failure
	centre  node
	visited int
	failure failure
}

type search struct {
	*terrain
	Options
	sides   []side
	visited map[node]bool
	trails  int
	// holdTypes keeps rdf:type edges back: that two things are both persons is
	// true of too many to explain anything, and is a last resort.
	holdTypes bool
}

func (t *terrain) search(ctx context.Context, options Options) (outcome, error) {
	if slices.Contains(t.ends, 0) {
		return outcome{failure: unconnected}, nil
	}
	if err := t.setGoals(ctx); err != nil {
		return outcome{}, err
	}
	s := &search{terrain: t, Options: options, visited: map[node]bool{}, holdTypes: true}
	for _, end := range t.ends {
		start := &trail{last: end}
		s.sides = append(s.sides, side{queue: queue{start}, best: map[node]*trail{end: start}})
	}
	for len(s.visited) < s.Limit && s.trails < mostTrails {
		if err := ctx.Err(); err != nil {
			return outcome{}, err
		}
		i := s.nextSide()
		if s.holdTypes && (i < 0 || 4*len(s.visited) >= 3*s.Limit) {
			s.releaseTypes()
			continue
		} else if i < 0 {
			return outcome{visited: len(s.visited), failure: ranOut}, nil
		}
		taken := heap.Pop(&s.sides[i].queue).(*trail)
		s.visited[taken.last] = true
		s.sides[i].visits++
		if s.isMeeting(taken.last) {
			return s.meetAt(taken.last), nil
		}
		if err := s.extend(ctx, i, taken); err != nil {
			return outcome{}, err
		}
	}
	return outcome{visited: len(s.visited), failure: reachedLimit}, nil
}

// nextSide returns the side whose turn it is, the first on a tie, or -1.
func (s *search) nextSide() int {
	toll := visitToll * (s.Weights.Alpha + s.Weights.Beta + s.Weights.Gamma)
	if s.CheapestFirst {
		toll = 0
	}
	next, least := -1, 0.0
	for i := range s.sides {
		if head := s.sides[i].head(); head != nil {
			if cost := head.cost + float64(toll*float64(s.sides[i].visits)); next < 0 || cost < least {
				next, least = i, cost
			}
		}
	}
	return next
}

func (s *search) releaseTypes() {
	s.holdTypes = false
	for i := range s.sides {
		for _, t := range s.sides[i].held {
			s.offer(i, t)
		}
	}
}

func (s *search) isMeeting(n node) bool {
	return !slices.ContainsFunc(s.sides, func(side side) bool { return side.best[n] == nil })
}

func (s *search) meetAt(centre node) outcome {
	found := outcome{centre: centre, visited: len(s.visited)}
	for _, side := range s.sides {
		found.legs = append(found.legs, side.best[centre].triples())
	}
	return found
}

// extend offers side i each trail that is one edge longer than from.
func (s *search) extend(ctx context.Context, i int, from *trail) error {
	edges, err := s.expand(ctx, from.last, s.upcoming)
	if err != nil {
		return err
	}
	// Where the distance of an entity would cost a request, that of the entity
	// before it stands in until it is visited.
	lazy, measured := s.graph.isLazy(), []node{from.last}
	for j := 0; j < len(edges) && !lazy; j++ {
		measured = append(measured, edges[j].other)
	}
	if err := s.measure(ctx, measured); err != nil {
		return err
	}
	distance := s.distance(from.last, i)
	passed := from.passed + distance
	for _, e := range edges {
		if from.passes(e.other) {
			continue
		}
		if !lazy {
			distance = s.distance(e.other, i)
		}
		s.trails++
		t := &trail{last: e.other, by: e, before: from, length: from.length + 1, passed: passed, serial: s.trails}
		t.cost = s.cost(t, distance)
		if e.isType && !e.incoming && s.holdTypes && !slices.Contains(s.ends, e.other) {
			s.sides[i].held = append(s.sides[i].held, t)
		} else {
			s.offer(i, t)
		}
	}
	return nil
}

// offer hands a trail to side i. Where visits cost requests, a trail that meets
// all other sides goes first, so that no more are sent.
func (s *search) offer(i int, t *trail) {
	s.sides[i].offer(t)
	if s.graph.isLazy() && s.sides[i].best[t.last] == t && s.isMeeting(t.last) {
		const beforeAll = 1e9
		t.cost -= beforeAll
		heap.Init(&s.sides[i].queue)
	}
}

func (s *search) cost(t *trail, lastDistance float64) float64 {
	w, length := s.Weights, float64(t.length)
	// The conversions forbid fused operations, so that all processors agree.
	cost := float64(w.Alpha*t.passed/length) + float64(w.Beta*length) + float64(w.Gamma*lastDistance)
	if !s.AvoidCommon {
		return cost
	}
	predicates, sum := make([]node, 0, 16), 0.0
	for ; t.before != nil; t = t.before {
		if p := t.by.predicate; !slices.Contains(predicates, p) {
			predicates, sum = append(predicates, p), sum+s.graph.commonness(p)
		}
	}
	return cost * (1 + sum/float64(len(predicates)))
}

// upcoming returns entities that are likely to be visited soon. The start of a
// heap is near enough to its cheapest.
func (s *search) upcoming() (nodes []node) {
	const each = 7
	for rank := range each {
		for _, side := range s.sides {
			if rank < len(side.queue) {
				nodes = append(nodes, side.queue[rank].last)
			}
		}
	}
	return nodes
}
