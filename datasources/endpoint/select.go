package endpoint

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/bits"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/internal/paging"
	"github.com/sherd/sherd/rdf"
)

// mostResumed is the largest cap on rows that Select can page past: it has to
// remember a hash of each row that came before the cap.
const mostResumed = 1 << 20

// Select implements [datasources.Querier]. It takes one request, unless the
// endpoint caps its reply.
func (s *Source) Select(ctx context.Context, vars []string, where string) iter.Seq2[[]rdf.Term, error] {
	return paging.Seq(func(yield func([]rdf.Term) bool) error {
		q := query{vars: vars, where: where}
		knewVirtuoso := s.virtuoso.Load()
		if knewVirtuoso {
			q.where = withBothSpellings(where)
		}
		r, err := s.ask(ctx, q.String())
		if err == nil && !knewVirtuoso && s.virtuoso.Load() {
			if q.where = withBothSpellings(where); q.where != where {
				r.close()
				r, err = s.ask(ctx, q.String())
			}
		}
		if err == nil {
			err = s.readAll(ctx, q, r, yield)
		}
		return s.site.Failed(err)
	})
}

// readAll yields the rows of r, the reply to q, and then any that it lacks. The
// query goes unsorted first, because sorting delays the first row, and most
// results fit one reply.
func (s *Source) readAll(ctx context.Context, q query, r *reply, yield func([]rdf.Term) bool) error {
	defer r.close()
	var hashes []uint64
	stopped := false
	rows, err := r.each(ctx, q.vars, func(row []rdf.Term) bool {
		if len(hashes) < mostResumed {
			hashes = append(hashes, hashRow(row))
		}
		stopped = !yield(row)
		return !stopped
	})
	if err != nil || stopped || !r.capped && !s.mayBeCap(rows) {
		return err
	}
	total := int64(-1)
	if !r.capped {
		if total, err = s.countSolutions(ctx, "{ { "+q.String()+" } }"); err != nil {
			return fmt.Errorf("checking whether the result really ends at %d rows: %w", rows, err)
		} else if total <= rows {
			return nil
		}
		s.rowCap.Store(rows)
	}
	if rows > mostResumed {
		return fmt.Errorf("the endpoint has cut the result off at %d rows; ask for fewer", rows)
	}

	given := make(map[uint64]int, len(hashes))
	for _, hash := range hashes {
		given[hash]++
	}
	err = s.readPages(ctx, q, true, datasources.Span{}, total, func(row []rdf.Term) bool {
		if hash := hashRow(row); given[hash] > 0 {
			given[hash]--
			rows--
		} else {
			stopped = !yield(row)
		}
		return !stopped
	})
	if err == nil && !stopped && rows > 0 {
		return errors.New("the endpoint caps its replies, and its pages do not add up to the same result; ask for fewer rows")
	}
	return err
}

// mayBeCap reports whether a number of rows looks like a cap that the endpoint
// does not announce, or whose header a proxy has dropped.
func (s *Source) mayBeCap(rows int64) bool {
	return rows > 0 && rows == s.rowCap.Load() || rows >= 1000 && (rows%1000 == 0 || bits.OnesCount64(uint64(rows)) == 1)
}
