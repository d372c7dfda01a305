package catalog

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/datasources/index"
	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/internal/storage/cache"
	"github.com/sherd/sherd/internal/storage/container"
	"github.com/sherd/sherd/internal/storage/store"
)

// everyDerived lists the accessors that [Dataset.Prepare] calls.
var everyDerived = []func(context.Context, *Dataset) error{
	func(ctx context.Context, d *Dataset) error { _, err := d.Facts(ctx); return err },
	func(ctx context.Context, d *Dataset) error { _, err := d.Linker(ctx); return err },
	func(ctx context.Context, d *Dataset) error { _, err := d.Answerer(ctx); return err },
	func(ctx context.Context, d *Dataset) error { _, err := d.Vectors(ctx); return err },
	func(ctx context.Context, d *Dataset) error { _, err := d.Searcher(ctx); return err },
}

// Prepare opens each index that is derived from the dataset, which is otherwise
// done on its first use.
func (d *Dataset) Prepare(ctx context.Context) error {
	for _, open := range everyDerived {
		if err := open(ctx, d); err != nil {
			return err
		}
	}
	return nil
}

// Facts returns the dataset's fact index, which is closed with the dataset. The
// first call may have to build it; if ctx ends, the build goes on for later
// calls. For a remote dataset the error is [facts.ErrNotLocal].
func (d *Dataset) Facts(ctx context.Context) (*facts.Index, error) {
	return derive(ctx, d, "facts", func(ctx context.Context) (*facts.Index, error) {
		source, err := d.local(ctx)
		if err != nil {
			return nil, err
		}
		return facts.Open(ctx, source, d.FactSettings)
	})
}

// Linker returns the index of the dataset's names, on the same terms as Facts.
func (d *Dataset) Linker(ctx context.Context) (*link.Linker, error) {
	return derive(ctx, d, "names", func(ctx context.Context) (*link.Linker, error) {
		index, err := d.Facts(ctx)
		if err != nil {
			return nil, err
		}
		return link.Open(ctx, index)
	})
}

// derivations holds what has been derived from one dataset, or is being.
type derivations struct {
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu     sync.Mutex
	byName map[string]*derivation
	opened []io.Closer // each after those that it depends on
}

type derivation struct {
	done  chan struct{}
	value any
	err   error
}

// derivationsMu guards Dataset.derived, so that a Dataset can be a plain literal.
var derivationsMu sync.Mutex

func (d *Dataset) derivations() *derivations {
	derivationsMu.Lock()
	defer derivationsMu.Unlock()
	if d.derived == nil {
		d.derived = &derivations{byName: map[string]*derivation{}}
		d.derived.ctx, d.derived.cancel = context.WithCancel(context.Background())
	}
	return d.derived
}

// derive returns what open returns, calling it once for all callers that give
// the same name, and again only after a failure. open may call derive for what
// it depends on. A value that is an [io.Closer] is closed with the dataset.
func derive[T any](ctx context.Context, d *Dataset, name string, open func(context.Context) (T, error)) (value T, err error) {
	all := d.derivations()
	all.mu.Lock()
	job := all.byName[name]
	if job == nil && all.ctx.Err() == nil {
		job = &derivation{done: make(chan struct{})}
		all.byName[name] = job
		all.running.Go(func() {
			defer d.announce(name).Stop()
			value, err := open(all.ctx)
			all.finish(name, value, err)
		})
	}
	all.mu.Unlock()
	if job == nil {
		return value, fmt.Errorf("dataset %q: %w", d.Name, os.ErrClosed)
	}
	select {
	case <-job.done:
		value, _ = job.value.(T)
		return value, job.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}

// announce logs a derivation that turns out to be slow.
func (d *Dataset) announce(name string) *time.Timer {
	return time.AfterFunc(time.Second, func() {
		if d.log != nil {
			d.log.Info("building an index on its first use", "dataset", d.Name, "index", name)
		}
	})
}

func (all *derivations) finish(name string, value any, err error) {
	all.mu.Lock()
	defer all.mu.Unlock()
	job := all.byName[name]
	defer close(job.done)
	if job.err = err; err != nil {
		delete(all.byName, name)
		return
	}
	job.value = value
	if closer, ok := value.(io.Closer); ok {
		all.opened = append(all.opened, closer)
	}
}

func (all *derivations) close() (err error) {
	all.mu.Lock()
	all.cancel()
	all.mu.Unlock()
	all.running.Wait()
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, closer := range slices.Backward(all.opened) {
		err = errors.Join(err, closer.Close())
	}
	all.opened = nil
	clear(all.byName)
	return err
}

// local returns a source that indexes can be derived from: the dataset's own or,
// for a union of files, one index of their merge.
func (d *Dataset) local(ctx context.Context) (datasources.Source, error) {
	if _, ok := store.Of(d.Source); ok {
		return d.Source, nil
	}
	digests, ok := d.digests()
	if !ok {
		return nil, fmt.Errorf("dataset %q is not held in files: %w", d.Name, facts.ErrNotLocal)
	}
	return derive(ctx, d, "merge", func(ctx context.Context) (datasources.Source, error) {
		key := cache.Key(append(digests, "merge", fmt.Sprint(container.Version))...)
		return cache.Load(key, index.Open, func(w io.Writer, folder string) error {
			return writeIndex(ctx, d.Source, w, folder)
		})
	})
}

// digests identifies the files of a dataset, if it has nothing else.
func (d *Dataset) digests() (digests []string, ok bool) {
	s, _ := store.Of(d.Source)
	if file, ok := s.(store.Digester); ok {
		return []string{file.Digest()}, true
	}
	for _, member := range d.Members {
		own, ok := member.digests()
		if !ok {
			return nil, false
		}
		digests = append(digests, cache.Key(own...))
	}
	return digests, len(digests) > 0
}

func writeIndex(ctx context.Context, source datasources.Source, w io.Writer, folder string) error {
	matches, err := source.Match(ctx, datasources.Pattern{}, datasources.Span{})
	if err != nil {
		return err
	}
	builder := index.NewBuilder(index.BuildOptions{TempDir: folder})
	defer builder.Close()
	for q, err := range matches.Quads {
		if err == nil {
			err = builder.Add(q)
		}
		if err != nil {
			return err
		}
	}
	_, err = builder.Finish(ctx, w)
	return err
}
