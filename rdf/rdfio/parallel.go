package rdfio

import (
	"context"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/rdf/ntriples"
)

// A batch for a worker is full at either size.
const (
	batchQuads = 1024
	batchBytes = 256 << 10
)

// ReadParallel reads the rest of the document and hands its quads to each, in
// batches and in no fixed order, from the given number of goroutines. Calls with
// the same worker, a number below workers, never overlap. It returns nil at the
// end of the document, or else the error of ctx, of each, or the earliest in the
// document.
//
// N-Triples and N-Quads are parsed by all the workers. Other syntaxes are parsed
// by one more goroutine, which feeds them.
//
// The slice is reused. The terms stay valid, but those of a batch may share their
// memory: to keep a few of many, clone their keys.
func (r *Reader) ReadParallel(ctx context.Context, workers int, each func(worker int, quads []rdf.Quad) error) error {
	workers = max(workers, 1)
	if lines, ok := r.parser.(*ntriples.Reader); ok {
		return lines.ReadParallel(ctx, workers, func(worker int, quads []rdf.Quad) error {
			r.noteGraphs(quads...)
			return each(worker, quads)
		})
	}

	group, ctx := errgroup.WithContext(ctx)
	// Both channels have room for every batch, so no send blocks.
	full, empty := make(chan []rdf.Quad, workers+1), make(chan []rdf.Quad, workers+1)
	for range cap(empty) {
		empty <- nil
	}
	for worker := range workers {
		group.Go(func() error {
			for batch := range full {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := each(worker, batch); err != nil {
					return err
				}
				empty <- batch[:0]
			}
			return nil
		})
	}
	group.Go(func() error {
		defer close(full)
		return r.feed(ctx, full, empty)
	})
	return group.Wait()
}

func (r *Reader) feed(ctx context.Context, full chan<- []rdf.Quad, empty <-chan []rdf.Quad) error {
	for {
		var batch []rdf.Quad
		select {
		case batch = <-empty:
		case <-ctx.Done():
			return ctx.Err()
		}
		for size := 0; len(batch) < batchQuads && size < batchBytes; {
			q, err := r.Read()
			if err == io.EOF { //nolint:errorlint // an error that wraps io.EOF is a failure
				if len(batch) > 0 {
					full <- batch
				}
				return nil
			}
			if err != nil {
				return err
			}
			size += len(q.Subject.Key()) + len(q.Predicate.Key()) + len(q.Object.Key()) + len(q.Graph.Key())
			batch = append(batch, q)
		}
		full <- batch
	}
}
