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

// mostResumed is how many rows of a result are remembered by their hashes, so
// that its reading can go on in another order. It is thus also the largest cap on
// rows that can be paged past.
const mostResumed = 1 << 21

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
			err = s.readAll(ctx, q, r, -1, yield)
		}
		return s.site.Failed(err)
	})
}

// readAll yields the rows of r, the reply to q, and then any that it lacks. The
// query goes unsorted first, because sorting delays the first row, and most
// results fit one reply. The total is as for readPages.
func (s *Source) readAll(ctx context.Context, q query, r *reply, total int64, yield func([]rdf.Term) bool) error {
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
	if err != nil || stopped || rows == total || rows > total && !r.capped && !s.mayBeCap(rows) {
		return err
	}
	if !r.capped && rows > total {
		if total, err = s.countSolutions(ctx, "{ { "+q.String()+" } }"); err != nil {
			return fmt.Errorf("checking whether the result really ends at %d rows: %w", rows, err)
		} else if total <= rows {
			return nil
		}
	}
	s.rowCap.Store(rows)
	if rows > mostResumed {
		return fmt.Errorf("the endpoint has cut the result off at %d rows; ask for fewer", rows)
	}

	given := make(map[uint64]int32, len(hashes))
	for _, hash := range hashes {
		given[hash]++
	}
	if len(given) == len(hashes) {
		if err := s.readOnUnsorted(ctx, q, given, total, yield); !errors.Is(err, errUnproven) {
			return err
		}
	}
	return s.readOnSorted(ctx, q, given, total, yield)
}

var errUnproven = errors.New("the endpoint caps its replies, and its pages do not add up to one result; ask for fewer rows")

// readOnUnsorted yields the rows after those given, and adds them to those. It
// spares the endpoint a sort of the whole result for each page. No order is
// promised, but if no row comes twice, none has been passed over.
func (s *Source) readOnUnsorted(ctx context.Context, q query, given map[uint64]int32, total int64, yield func([]rdf.Term) bool) error {
	repeated, untracked := false, false
	err := s.readPages(ctx, q, false, datasources.Span{Offset: int64(len(given))}, total, func(row []rdf.Term) bool {
		hash := hashRow(row)
		if repeated = given[hash] > 0; repeated {
			return false
		}
		if untracked = len(given) >= mostResumed; !untracked {
			given[hash] = 1
		}
		return yield(row)
	})
	switch {
	case !repeated && !errors.Is(err, errUnstable):
		return err
	case untracked:
		return errUnstable
	}
	return errUnproven
}

// readOnSorted reads the whole result again, and yields the rows that were not given.
func (s *Source) readOnSorted(ctx context.Context, q query, given map[uint64]int32, total int64, yield func([]rdf.Term) bool) error {
	stopped := false
	err := s.readPages(ctx, q, true, datasources.Span{}, total, func(row []rdf.Term) bool {
		hash := hashRow(row)
		if given[hash] == 0 {
			stopped = !yield(row)
		} else if given[hash]--; given[hash] == 0 {
			delete(given, hash)
		}
		return !stopped
	})
	if err == nil && !stopped && len(given) > 0 {
		return errUnproven
	}
	return err
}

// mayBeCap reports whether a number of rows looks like a cap that the endpoint
// does not announce, or whose header a proxy has dropped.
func (s *Source) mayBeCap(rows int64) bool {
	return rows > 0 && rows == s.rowCap.Load() || rows >= 1000 && (rows%1000 == 0 || bits.OnesCount64(uint64(rows)) == 1)
}
