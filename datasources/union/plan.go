package union

import (
	"cmp"
	"iter"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/rdf"
)

// The most quads that are read from one member only to make a count exact.
const (
	localBudget  = 10_000
	remoteBudget = 1000
)

// A plan says where a pattern's matches are. It does not change once it is made.
type plan struct {
	parts []part
	count int64
	exact bool
	// If the count is exact, tail holds the last matches: all of them, or those
	// after the first part.
	tail []rdf.Quad
}

// A part is a member that has matches.
type part struct {
	*member
	pattern datasources.Pattern // in the member's terms
	count   int64
	exact   bool
}

func (p *plan) weight() int {
	size := 128 * len(p.parts)
	for _, q := range p.tail {
		size += 64 + len(q.Subject.Key()) + len(q.Predicate.Key()) + len(q.Object.Key())
	}
	return size
}

func (p part) isCheap() bool {
	if p.remote == nil {
		return p.count <= localBudget
	}
	return p.count <= int64(min(remoteBudget, p.remote.PageSize()))
}

// before orders parts so that few quads need looking up, and cheaply. It ignores
// counts that may differ on the next call.
func before(a, b part) int {
	rank := func(p part) int64 {
		switch {
		case p.remote != nil:
			return 1
		case !p.exact:
			return 0
		}
		return -p.count
	}
	return cmp.Compare(rank(a), rank(b))
}

// makePlan counts the matches in each member, asking the remote ones at once.
func (r *reading) makePlan() error {
	parts := make([]part, len(r.union.members))
	r.unread = make([]iter.Seq2[rdf.Quad, error], len(parts)+1)
	var group errgroup.Group
	for i, m := range r.union.members {
		pattern, possible := m.inward(r.pattern)
		ask := func() error {
			matches, err := m.Match(r.ctx, pattern, datasources.Span{})
			parts[i], r.unread[m.number] = part{m, pattern, matches.Count, matches.Exact}, matches.Quads
			return err
		}
		if possible && m.remote != nil {
			group.Go(ask)
		} else if possible {
			if err := ask(); err != nil {
				return cmp.Or(err, group.Wait())
			}
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	p := &plan{parts: slices.DeleteFunc(parts, func(p part) bool { return p.count == 0 })}
	slices.SortStableFunc(p.parts, before)
	for _, part := range p.parts {
		p.count += part.count
	}
	r.plan = p

	start := r.afterExactPart()
	if slices.ContainsFunc(p.parts[start.Place.part:], func(p part) bool { return !p.isCheap() }) {
		return nil
	}
	var tail []rdf.Quad
	whole := true
	err := r.walk(start, datasources.Span{}, func(q rdf.Quad) bool {
		// An estimate may have been far too low.
		tail, whole = append(tail, q), len(tail) < localBudget*len(p.parts)
		return whole
	})
	if whole {
		p.tail, p.count, p.exact = tail, start.Offset+int64(len(tail)), true
	}
	return err
}
