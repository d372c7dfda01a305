package exec

import "github.com/sherd/sherd/sparql/internal/plan"

type concat struct {
	inputs []operator
	from   [][]int
	at     int
	out    *batch
}

func newConcat(r *Run, n *plan.Node) operator {
	c := &concat{out: newView(len(n.Columns))}
	for _, input := range n.Inputs {
		c.inputs, c.from = append(c.inputs, r.build(input)), append(c.from, columnsOf(n.Columns, input.Columns))
	}
	return c
}

func (c *concat) reset() {
	for _, input := range c.inputs {
		input.reset()
	}
	c.at = 0
}

func (c *concat) next() *batch {
	for ; c.at < len(c.inputs); c.at++ {
		if in := c.inputs[c.at].next(); in != nil {
			return c.out.borrow(in, c.from[c.at], 0, in.n)
		}
	}
	return nil
}
