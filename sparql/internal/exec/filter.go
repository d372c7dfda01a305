package exec

import (
	"github.com/sherd/sherd/sparql/internal/expr"
	"github.com/sherd/sherd/sparql/internal/plan"
)

type filter struct {
	operator
	run      *Run
	test     expr.Func
	row      expr.Row
	selector selector
	// A condition on one variable is decided once for each term of that column.
	// decided has two bits for a term: whether it was tested, and how that went.
	column  int
	decided *idSet
}

func newFilter(r *Run, n *plan.Node, op *plan.Filter) operator {
	input := n.Inputs[0]
	f := &filter{operator: r.build(input), run: r, test: r.compile(op.Expr, input.Columns), selector: r.newSelector(n.Columns, input.Columns)}
	if reads := op.Expr.Reads.Intersect(input.Columns); len(reads) == 1 && !op.Expr.Random && !expr.NeedsNoTerms(op.Expr) {
		f.column, f.decided = input.Columns.Index(reads[0]), r.newIDSet()
	}
	return f
}

func (f *filter) next() *batch {
	for in := f.operator.next(); in != nil; in = f.operator.next() {
		f.row.Columns = in.columns
		for row := range in.n {
			if row%rowsPerCheck == 0 {
				f.run.check()
			}
			if f.row.Index = row; f.passes() {
				f.selector.rows = append(f.selector.rows, uint64(row))
			}
		}
		if out := f.selector.take(in); out != nil {
			return out
		}
	}
	return nil
}

func (f *filter) passes() bool {
	if f.decided == nil {
		f.run.serial++
		f.row.Serial = f.run.serial
		return f.test(&f.row).True()
	}
	word, tested := f.decided.word(2 * f.row.Columns[f.column][f.row.Index])
	if *word&tested == 0 {
		if *word |= tested; f.test(&f.row).True() {
			*word |= tested << 1
		}
	}
	return *word&(tested<<1) != 0
}
