package exec

import (
	"github.com/sherd/sherd/internal/store"
	"github.com/sherd/sherd/sparql/internal/algebra"
	"github.com/sherd/sherd/sparql/internal/plan"
)

// A stepGraph remembers the steps of a path that have been taken, so that walks
// from many starts ask for each node's steps once. It takes them for a whole
// frontier at a time, which a remote source answers in few requests.
type stepGraph struct {
	run *Run
	// nodes numbers the terms; states and the queue go by those numbers.
	nodes  *tupleSet
	states []nodeState
	edges  []edge
	// queue lists the nodes whose steps are wanted, of which taken are done.
	queue []uint32
	taken int
	many  bool

	port                 *port
	step                 operator
	fromColumn, toColumn int
}

type nodeState struct {
	firstEdge        uint32 // counted from 1; 0 for none
	walk             uint32 // the last walk that reached the node
	queued, expanded bool
}

type edge struct{ to, next uint32 }

func (g *stepGraph) node(id store.ID, queue bool) uint32 {
	number, added := g.nodes.add([]store.ID{id})
	if added {
		g.states = append(grown(g.run, g.states, 1, 12), nodeState{})
	}
	if state := &g.states[number]; queue && !state.queued {
		state.queued, g.queue = true, append(grown(g.run, g.queue, 1, 4), uint32(number))
	}
	return uint32(number)
}

// expand makes sure that a queued node's edges are known.
func (g *stepGraph) expand(node uint32) {
	for !g.states[node].expanded {
		frontier := g.queue[g.taken:min(g.taken+batchSize, len(g.queue))]
		for i, number := range frontier {
			g.port.batch.columns[0][i], g.states[number].expanded = g.nodes.tuples[number], true
		}
		g.port.batch.n, g.taken = len(frontier), g.taken+len(frontier)
		g.step.reset()
		for steps := g.step.next(); steps != nil; steps = g.step.next() {
			for row := range steps.n {
				from, to := g.node(steps.columns[g.fromColumn][row], false), g.node(steps.columns[g.toColumn][row], g.many)
				g.edges = append(grown(g.run, g.edges, 1, 8), edge{to, g.states[from].firstEdge})
				g.states[from].firstEdge = uint32(len(g.edges))
			}
		}
	}
}

func (g *stepGraph) clear() {
	g.nodes.clear()
	g.states, g.edges, g.queue, g.taken = g.states[:0], g.edges[:0], g.queue[:0], 0
}

// A walk is a breadth-first search of a stepGraph that goes only as far as it
// is asked to.
type walk struct {
	*stepGraph
	number uint32
	start  store.ID
	// reached lists the ends found so far. The edges of the first followed of
	// them have been followed; -1 means that not even the start's have.
	reached  []uint32
	followed int
}

func (w *walk) begin(start store.ID, zero bool) {
	if start == w.start {
		return
	}
	w.number, w.start, w.reached, w.followed = w.number+1, start, w.reached[:0], -1
	if node := w.node(start, true); zero {
		w.reach(node)
	}
}

func (w *walk) reach(node uint32) {
	if w.states[node].walk != w.number {
		w.states[node].walk, w.reached = w.number, append(grown(w.run, w.reached, 1, 4), node)
	}
}

// advance follows one more node's edges, and reports whether there was one.
func (w *walk) advance() bool {
	var node uint32
	switch {
	case w.followed < 0:
		node = w.node(w.start, true)
	case w.many && w.followed < len(w.reached):
		node = w.reached[w.followed]
	default:
		return false
	}
	if w.followed++; w.followed%batchSize == batchSize-1 {
		w.run.check()
	}
	w.expand(node)
	for e := w.states[node].firstEdge; e != 0; e = w.edges[e-1].next {
		w.reach(w.edges[e-1].to)
	}
	return true
}

func (w *walk) reaches(end store.ID) bool {
	for node := w.nodes.find([]store.ID{end}); node < 0 || w.states[node].walk != w.number; {
		if !w.advance() {
			return false
		}
		if node < 0 {
			node = w.nodes.find([]store.ID{end})
		}
	}
	return true
}

// An end is one end of a path: a column of the input, or else a constant.
type end struct {
	column int
	id     store.ID
}

func (r *Run) newEnd(slot algebra.Slot, input algebra.Set) end {
	return end{input.Index(slot.Var), r.terms.ID(slot.Term)}
}

func (e end) in(b *batch, row int) store.ID {
	if e.column >= 0 {
		return b.columns[e.column][row]
	}
	return e.id
}

type closure struct {
	walk
	input          operator
	from, to       end
	zero, volatile bool

	in *batch
	// The first yielded ends of solution row have been yielded.
	row, yielded int
	out          *batch
	carried      []int
	rows, ends   []uint64
}

func newClosure(r *Run, n *plan.Node, op *plan.Closure) operator {
	input, step := n.Inputs[0], n.Inputs[1]
	graph := &stepGraph{
		run: r, nodes: r.newTupleSet(1), many: op.Many, port: r.newPort(op.Port, algebra.Set{op.From}),
		fromColumn: step.Columns.Index(op.From), toColumn: step.Columns.Index(op.To),
	}
	graph.port.batch, graph.step = r.newBatch(1), r.build(step)
	c := &closure{
		walk: walk{stepGraph: graph}, input: r.build(input), zero: op.Zero, volatile: op.Volatile,
		from: r.newEnd(op.Start, input.Columns), to: r.newEnd(op.End, input.Columns),
		out: r.newBatch(len(n.Columns)), carried: columnsOf(n.Columns, input.Columns), rows: r.newColumn(), ends: r.newColumn(),
	}
	if column := n.Columns.Index(op.End.Var); column >= 0 {
		c.ends, c.carried[column] = c.out.columns[column], -1
	}
	return c
}

func (c *closure) reset() {
	c.input.reset()
	if c.in = nil; c.volatile {
		c.clear()
		c.start = 0
	}
}

func (c *closure) next() *batch {
	for {
		c.run.check()
		if c.in == nil || c.row == c.in.n {
			if c.in, c.row, c.yielded = c.input.next(), 0, 0; c.in == nil {
				return nil
			}
			for row := range c.in.n {
				c.node(c.from.in(c.in, row), true)
			}
		}
		if n := c.match(); n > 0 {
			return c.out.gather(c.in, c.carried, c.rows[:n])
		}
	}
}

// match fills c.rows and c.ends, and returns how many paths it found. Rather
// than take further steps, it lets the paths that it has go first.
func (c *closure) match() (n int) {
	for taken := c.taken; n < batchSize && c.row < c.in.n; {
		c.begin(c.from.in(c.in, c.row), c.zero)
		end := c.to.in(c.in, c.row)
		switch {
		case end != 0:
			if c.reaches(end) {
				c.rows[n], c.ends[n] = uint64(c.row), end
				n++
			}
			c.row++
		case c.yielded < len(c.reached):
			c.rows[n], c.ends[n] = uint64(c.row), c.nodes.tuples[c.reached[c.yielded]]
			c.yielded++
			n++
		case n > 0 && c.taken != taken:
			return n
		case !c.advance():
			c.row, c.yielded = c.row+1, 0
		}
	}
	return n
}
