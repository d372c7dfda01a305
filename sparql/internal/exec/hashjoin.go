package exec

import "github.com/sherd/sherd/sparql/internal/plan"

// A tableSide is the input of an operator that is held in a relation. It is
// read when it is first needed, and again after a reset only if it may differ.
type tableSide struct {
	input            operator
	volatile, loaded bool
}

func (s *tableSide) loadInto(t *relation) {
	if !s.loaded {
		t.load(s.input)
		s.loaded = true
	}
}

func (s *tableSide) reset() {
	if s.volatile {
		s.input.reset()
		s.loaded = false
	}
}

type hashJoin struct {
	joiner
	stream operator
	table  tableSide
}

func newHashJoin(r *Run, n *plan.Node, op *plan.HashJoin) operator {
	stream, table := n.Inputs[0], n.Inputs[1]
	return &hashJoin{
		joiner: r.newRelation(table.Columns, op.Key).newJoiner(op.Key, stream.Columns, n.Columns),
		stream: r.build(stream), table: tableSide{input: r.build(table), volatile: table.Volatile()},
	}
}

func (h *hashJoin) reset() {
	h.stream.reset()
	h.table.reset()
	h.begin(nil)
}

func (h *hashJoin) next() *batch {
	for {
		if out := h.join(); out != nil {
			return out
		}
		if h.table.loaded && len(h.following) == 0 {
			return nil
		}
		if h.begin(h.stream.next()); h.input == nil {
			return nil
		}
		h.table.loadInto(h.relation)
	}
}
