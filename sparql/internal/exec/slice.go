package exec

import (
	"math"

	"github.com/sherd/sherd/sparql/internal/plan"
)

type slice struct {
	input operator
	// The solutions [start, end) are wanted, and at have been read.
	start, end, at int64
	from           []int
	out            *batch
}

func newSlice(r *Run, n *plan.Node, op *plan.Slice) operator {
	s := &slice{
		input: r.build(n.Inputs[0]), start: op.Offset, end: op.Offset + op.Limit,
		from: columnsOf(n.Columns, n.Inputs[0].Columns), out: newView(len(n.Columns)),
	}
	if op.Limit < 0 {
		s.end = math.MaxInt64
	}
	return s
}

func (s *slice) reset() {
	s.input.reset()
	s.at = 0
}

func (s *slice) next() *batch {
	for max(s.at, s.start) < s.end {
		in := s.input.next()
		if in == nil {
			break
		}
		lo, hi := max(s.start-s.at, 0), min(s.end-s.at, int64(in.n))
		if s.at += int64(in.n); lo < hi {
			return s.out.borrow(in, s.from, int(lo), int(hi))
		}
	}
	return nil
}
