package fragments

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/sherd/sherd/rdf"
)

// A shape has a bit for each position that a pattern fixes. Two different
// patterns of one shape have no quad in common.
type shape uint8

func (p pattern) shape() (s shape) {
	for position, term := range p {
		if !term.IsZero() {
			s |= 1 << position
		}
	}
	return s
}

// keep clears the positions outside s.
func (p pattern) keep(s shape) pattern {
	for position := range p {
		if s&(1<<position) == 0 {
			p[position] = rdf.Term{}
		}
	}
	return p
}

// A restriction is what a table of values makes of a pattern: a list of
// patterns, none of which is a special case of another. The fragment is their
// matches in turn, and a quad that matches several belongs to the first.
type restriction struct {
	patterns []pattern // the general ones first, grouped by shape
	shapes   []shape   // the shapes of the patterns, each once, in their order
	has      map[pattern]bool
}

func restrict(base pattern, variables [positions]string, values *Values, skolems skolems) restriction {
	var columns [positions]int
	for position, name := range variables {
		if columns[position] = -1; base[position].IsZero() {
			columns[position] = slices.Index(values.Variables, name)
		}
	}
	candidates := make([]pattern, 0, len(values.Rows))
	for _, row := range values.Rows {
		p := base
		for position, column := range columns {
			if column >= 0 {
				p[position] = row[column]
			}
		}
		if p, ok := skolems.resolve(p); ok {
			candidates = append(candidates, p)
		}
	}
	slices.SortStableFunc(candidates, func(a, b pattern) int {
		s, t := uint8(a.shape()), uint8(b.shape())
		return cmp.Or(cmp.Compare(bits.OnesCount8(s), bits.OnesCount8(t)), cmp.Compare(s, t))
	})

	r := restriction{patterns: candidates[:0], has: make(map[pattern]bool, len(candidates))}
	for _, p := range candidates {
		if slices.ContainsFunc(r.shapes, func(s shape) bool { return r.has[p.keep(s)] }) {
			continue
		}
		r.patterns, r.has[p] = append(r.patterns, p), true
		if !slices.Contains(r.shapes, p.shape()) {
			r.shapes = append(r.shapes, p.shape())
		}
	}
	return r
}

// shapesBefore returns the shapes of the patterns that may take quads from p.
func (r *restriction) shapesBefore(p pattern) []shape {
	return r.shapes[:slices.Index(r.shapes, p.shape())]
}

// claims reports whether q matches a pattern of one of the shapes.
func (r *restriction) claims(q rdf.Quad, shapes []shape) bool {
	p := pattern{q.Subject, q.Predicate, q.Object, cmp.Or(q.Graph, defaultGraph)}
	return slices.ContainsFunc(shapes, func(s shape) bool { return r.has[p.keep(s)] })
}
