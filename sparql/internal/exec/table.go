package exec

import (
	"slices"

	"github.com/sherd/sherd/sparql/internal/plan"
)

type table struct {
	*plan.Table
	run  *Run
	from []int
	row  int
	out  *batch
}

func newTable(r *Run, n *plan.Node, op *plan.Table) operator {
	t := &table{Table: op, run: r, out: r.newBatch(len(n.Columns))}
	for _, v := range n.Columns {
		t.from = append(t.from, slices.Index(op.Vars, v))
	}
	return t
}

func (t *table) reset() { t.row = 0 }

func (t *table) next() *batch {
	rows := t.Rows[t.row:min(t.row+batchSize, len(t.Rows))]
	if len(rows) == 0 {
		return nil
	}
	t.run.check()
	for i, source := range t.from {
		for j, row := range rows {
			t.out.columns[i][j] = t.run.terms.ID(row[source])
		}
	}
	t.row, t.out.n = t.row+len(rows), len(rows)
	return t.out
}
