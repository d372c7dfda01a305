package relax

import (
	"container/heap"
	"context"
)

// A state is a partial answer, and a cursor over the ways to take it further.
type state struct {
	goal  *goal
	bound bindings
	cost  cost
	// least is a bound on the cost of any answer from the entries not yet read.
	least cost
	// serial makes the newest of equal states go first, so that ties are searched
	// depth first and k answers come before a long list is read.
	serial int64

	open    bool
	entries span // not yet read: options, nodes or edges
	spread  cost

	parent *state
	entry  int64 // the parent's that led here
}

type queue []*state

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(s any)   { *q = append(*q, s.(*state)) }

func (q queue) Less(i, j int) bool {
	return q[i].least < q[j].least || q[i].least == q[j].least && q[i].serial > q[j].serial
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

type visit struct {
	goal  *goal
	bound bindings
}

// A search is A* over goals. No step lowers a state's bound, so the first state to
// reach a goal with some bindings is the best that will: an answer takes the
// maximum over its derivations, and answers come in order.
type search struct {
	graph   *graph
	queue   queue
	visited map[visit]struct{}
	serial  int64
	// reads counts entries and look-ups. Each makes at most one state.
	reads     int64
	truncated bool
}

// run returns the states of the best k answers.
//
// At half of the reads allowed it stops resuming lists that it has read far into,
// so that the partial answers which it holds can be completed.
func (s *search) run(ctx context.Context, p program, k int, mostReads int64) (answers []*state, err error) {
	const longList = 1000
	s.visited = map[visit]struct{}{}
	s.push(&state{goal: p.first, cost: p.base})
	for turn := 0; len(s.queue) > 0 && len(answers) < k; turn++ {
		if turn%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		top := s.queue[0]
		switch {
		case top.goal.kind == answerGoal:
			if heap.Pop(&s.queue); s.isNew(top) {
				answers = append(answers, top)
			}
		case s.reads >= mostReads, s.reads >= mostReads/2 && top.entries.len() > longList:
			heap.Pop(&s.queue)
			s.truncated = true
		case top.open:
			s.advance(top)
		case s.isNew(top):
			s.openList(top)
			s.settle(top)
		default:
			heap.Pop(&s.queue)
		}
	}
	return answers, nil
}

func (s *search) isNew(at *state) bool {
	before := len(s.visited)
	s.visited[visit{at.goal, at.bound}] = struct{}{}
	return len(s.visited) > before
}

func (s *search) push(next *state) {
	for i := range next.bound {
		if !next.goal.live.has(slot(i)) {
			next.bound[i] = 0
		}
	}
	s.serial++
	next.least, next.serial = next.cost+next.goal.least, s.serial
	heap.Push(&s.queue, next)
}

// settle puts the first state of the queue in its place, or drops it if it is spent.
func (s *search) settle(top *state) {
	if top.entries.len() == 0 {
		heap.Pop(&s.queue)
		return
	} else if top.goal.kind == choiceGoal {
		top.least = top.cost + top.goal.options[top.entries.lo].least()
	}
	heap.Fix(&s.queue, 0)
}

// stepOf returns the step of a start or a walk. Its relation is 0 if any will do.
func (at *state) stepOf() step { return at.goal.step | forward(at.bound[at.goal.relation]) }

func (s *search) openList(at *state) {
	g, goal, step := s.graph, at.goal, at.stepOf()
	switch at.open = true; {
	case goal.kind == choiceGoal:
		at.entries = span{0, int64(len(goal.options))}
		return
	case goal.kind == startGoal && step.relation() == 0:
		at.entries = span{1, int64(g.near)}
	case goal.kind == startGoal:
		at.entries = listOf(&g.starts, uint64(step))
	case step.relation() == 0:
		at.entries = g.between(at.bound[goal.from], 0, forward(g.near))
	default:
		at.entries = g.along(at.bound[goal.from], step)
		at.spread = goal.spreadCost(at.entries.len())
		at.least += at.spread
		if end := at.bound[goal.to]; end != 0 {
			at.entries = g.reaching(at.entries, end)
		}
	}
	s.reads++
}

// advance reads the next entry of the first state of the queue.
func (s *search) advance(at *state) {
	next := state{goal: at.goal.next, bound: at.bound, cost: at.cost, parent: at, entry: at.entries.lo}
	at.entries.lo++
	s.settle(at)
	g, goal, fits := s.graph, at.goal, true
	bind := func(into slot, value id) {
		if into != noSlot {
			fits = fits && (next.bound[into] == 0 || next.bound[into] == value)
			next.bound[into] = value
		}
	}
	switch goal.kind {
	case choiceGoal:
		o := &goal.options[next.entry]
		next.goal, next.cost = o.next, next.cost+o.cost
		bind(o.slot, o.value)
	case startGoal:
		if s.reads++; at.stepOf().relation() == 0 {
			bind(goal.from, id(next.entry))
		} else {
			bind(goal.from, id(g.starts.Values.Get(next.entry)))
		}
	default:
		s.reads++
		step, end := g.step(next.entry), g.end(next.entry)
		fits = step.backward() == goal.step.backward() && end != at.bound[goal.unlike]
		bind(goal.relation, step.relation())
		if bind(goal.to, end); fits {
			next.cost += at.spread + goal.edgeCost(g, next.entry)
		}
	}
	if fits {
		s.push(new(next))
	}
}
