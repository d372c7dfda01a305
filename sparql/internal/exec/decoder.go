package exec

import "github.com/sherd/sherd/rdf"

// A decoder turns the root's batches into terms.
type decoder struct {
	columns []int // for each output variable
	in      *batch
	row     int
	keys    []byte
	ends    []int
}

// next decodes solutions until their terms fill a modest buffer. Those share
// one string, and a term that repeats the one above it is not read again.
func (d *decoder) next(r *Run) ([]rdf.Term, int) {
	const enough = 16 << 10
	if d.in == nil || d.row == d.in.n {
		if d.in, d.row = r.root.next(), 0; d.in == nil {
			return nil, 0
		}
	}
	first := d.row
	d.keys, d.ends = d.keys[:0], d.ends[:0]
	for ; d.row < d.in.n && len(d.keys) < enough; d.row++ {
		for _, column := range d.columns {
			end := -1
			if column < 0 {
				end = len(d.keys)
			} else if ids := d.in.columns[column]; d.row == first || ids[d.row] != ids[d.row-1] {
				d.keys = r.terms.AppendKey(d.keys, ids[d.row])
				end = len(d.keys)
			}
			d.ends = append(d.ends, end)
		}
	}
	keys, start := string(d.keys), 0
	terms := make([]rdf.Term, len(d.ends))
	for i, end := range d.ends {
		if end < 0 {
			terms[i] = terms[i-len(d.columns)]
		} else {
			terms[i], start = rdf.FromKey(keys[start:end]), end
		}
	}
	return terms, d.row - first
}
