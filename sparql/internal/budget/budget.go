// Package budget shares a process's memory and processors among queries.
package budget

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"
)

// The errors of a query that passes a limit.
var (
	ErrTimeout = errors.New("the query ran out of time")
	ErrMemory  = errors.New("the query needs too much memory")
	ErrBusy    = errors.New("too many queries are running")
)

// Limits bounds what queries may use. A zero field sets no bound.
type Limits struct {
	Timeout             time.Duration
	Memory, TotalMemory int64
	Concurrent          int
	// SpareProcessor keeps one processor free of heavy queries.
	SpareProcessor bool
}

const (
	// queueTime is how long a query waits for its place among the concurrent ones.
	queueTime = 2 * time.Second
	// timeSlice is how long a query computes before it counts as heavy, and
	// after that, before it lets another heavy one have its processor.
	timeSlice = 10 * time.Millisecond
	// step is how many bytes a query may take before it tells the pool.
	step = 256 << 10
)

// A Pool is what a set of queries shares. It is safe for concurrent use.
type Pool struct {
	limits Limits
	memory atomic.Int64
	places chan struct{}
	// processors admits heavy queries to all processors but one. Go's scheduler
	// would share them evenly among goroutines, and make every short request
	// wait for its turn behind all the heavy ones.
	processors chan struct{}
}

// NewPool returns a pool with the given limits.
func NewPool(limits Limits) *Pool {
	p := &Pool{limits: limits}
	if limits.SpareProcessor {
		p.processors = make(chan struct{}, max(1, runtime.GOMAXPROCS(0)-1))
	}
	if limits.Concurrent > 0 {
		p.places = make(chan struct{}, limits.Concurrent)
	}
	return p
}

// Admit waits briefly for a place, and returns the budget of one query.
func (p *Pool) Admit(ctx context.Context) (*Budget, error) {
	if p.places != nil {
		if err := p.takePlace(ctx); err != nil {
			return nil, err
		}
	}
	b := &Budget{pool: p, place: p.places != nil}
	if limit := p.limits.Timeout; limit > 0 {
		b.ctx, b.cancel = context.WithTimeoutCause(ctx, limit, fmt.Errorf("%w: the limit is %v", ErrTimeout, limit))
	} else {
		b.ctx, b.cancel = context.WithCancel(ctx)
	}
	return b, nil
}

// AdmitPart returns a budget for a part of an admitted query that runs on
// another goroutine. The part needs no place, and ends with ctx. It is charged
// for memory from the start, which bounds how many parts nested clauses can make.
func (p *Pool) AdmitPart(ctx context.Context) (*Budget, error) {
	b := &Budget{pool: p}
	b.ctx, b.cancel = context.WithCancel(ctx)
	if err := b.Grow(step); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

func (p *Pool) takePlace(ctx context.Context) error {
	select {
	case p.places <- struct{}{}:
		return nil
	default:
	}
	select {
	case p.places <- struct{}{}:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(queueTime):
		return fmt.Errorf("%w: the limit is %d at once; try again shortly", ErrBusy, p.limits.Concurrent)
	}
}

// A Budget is one query's share of a pool. One goroutine uses it at a time.
type Budget struct {
	pool   *Pool
	ctx    context.Context
	cancel context.CancelFunc
	place  bool
	// used counts the bytes that the query holds, and shared those of them that
	// the pool has been told of.
	used, shared int64

	resumed   time.Time     // zero while the query is not computing
	computed  time.Duration // before it last resumed
	processor bool
	checks    int
}

// Context returns the query's context, which ends at its time limit.
func (b *Budget) Context() context.Context { return b.ctx }

// Pool returns the pool of which the budget is a share.
func (b *Budget) Pool() *Pool { return b.pool }

// Grow notes that the query is about to hold more bytes, until it ends.
func (b *Budget) Grow(bytes int) error {
	if err := b.Afford(bytes); err != nil {
		return err
	}
	if b.used += int64(bytes); b.used-b.shared < step {
		return nil
	}
	total := b.pool.memory.Add(b.used - b.shared)
	b.shared = b.used
	if limit := b.pool.limits.TotalMemory; limit > 0 && total > limit {
		if b.used > limit {
			return fmt.Errorf("%w: the limit for all queries is %s", ErrMemory, humanize.IBytes(uint64(limit)))
		}
		return fmt.Errorf("%w: together they have reached the limit of %s of memory; try again shortly", ErrBusy, humanize.IBytes(uint64(limit)))
	}
	return nil
}

// Afford fails if the query could not hold that many more bytes.
func (b *Budget) Afford(bytes int) error {
	if limit := b.pool.limits.Memory; limit > 0 && b.used+int64(bytes) > limit {
		return fmt.Errorf("%w: the limit is %s; narrow it, or give its ORDER BY a LIMIT", ErrMemory, humanize.IBytes(uint64(limit)))
	}
	return nil
}

// Check fails if the query must end, and may make a heavy one wait its turn.
// Call it at least every few milliseconds while computing.
func (b *Budget) Check() error {
	if b.ctx.Err() != nil {
		return context.Cause(b.ctx)
	}
	// Reading the clock costs as much as a small batch.
	if b.checks++; b.checks%8 == 0 && !b.resumed.IsZero() && time.Since(b.resumed) > timeSlice {
		b.Pause()
		return b.Resume()
	}
	return nil
}

// Resume notes that the query starts to compute.
func (b *Budget) Resume() error {
	if b.computed > timeSlice && !b.processor && b.pool.processors != nil {
		select {
		case b.pool.processors <- struct{}{}:
			b.processor = true
		case <-b.ctx.Done():
		}
	}
	b.resumed = time.Now()
	return context.Cause(b.ctx)
}

// Pause notes that the query waits, for a source or for its reader.
func (b *Budget) Pause() {
	if !b.resumed.IsZero() {
		b.computed += time.Since(b.resumed)
		b.resumed = time.Time{}
	}
	if b.processor {
		<-b.pool.processors
		b.processor = false
	}
}

// Close returns the query's share to the pool, and ends its context.
func (b *Budget) Close() {
	b.cancel()
	b.Pause()
	b.pool.memory.Add(-b.shared)
	if b.shared = 0; b.place {
		<-b.pool.places
		b.place = false
	}
}
