// Package ntriples reads and writes N-Triples and N-Quads 1.1.
//
// Each statement has a line to itself, so a [Reader] can skip bad lines and
// parse on several cores. Input is UTF-8 with lines of up to 256 MiB, ended by
// LF, CRLF or CR. Package rdfio adds decompression and other encodings.
package ntriples

import (
	"context"
	"io"
	"math"
	"sync"
	"sync/atomic"

	"github.com/sherd/sherd/rdf"
)

// Options adjust a [Reader].
type Options struct {
	// Name is the document's name in errors.
	Name string
	// Graphs allows a graph in each statement: the syntax is then N-Quads.
	Graphs bool
	// BlankPrefix is put before every blank node label.
	BlankPrefix string
	// Skip, if set, is given the error of each malformed line, one call at a
	// time, and reading goes on. A failure of the stream is never skipped.
	Skip func(error)
}

// A Reader reads a document. Its errors are of type [*rdf.SyntaxError].
type Reader struct {
	options Options
	chunks  chunker
	parser  parser
	err     error
}

// NewReader returns a reader of the document in r.
func NewReader(r io.Reader, options Options) *Reader {
	if skip := options.Skip; skip != nil {
		var mutex sync.Mutex
		options.Skip = func(err error) {
			mutex.Lock()
			defer mutex.Unlock()
			skip(err)
		}
	}
	return &Reader{options: options, chunks: chunker{r: r, name: options.Name}, parser: parser{Options: options}}
}

// Read returns the next quad, or io.EOF after the last. After an error it
// returns that error again.
func (r *Reader) Read() (rdf.Quad, error) {
	var one [1]rdf.Quad
	for r.err == nil {
		if r.parser.done() {
			r.err = r.parser.load(&r.chunks)
		} else if r.err = r.parser.parse(1); len(r.parser.ends) > 0 {
			return r.parser.quads(one[:0])[0], nil
		}
	}
	return rdf.Quad{}, r.err
}

// batchBytes keeps the keys of a batch within the allocator's small sizes, and
// within the processor's cache.
const batchBytes = 30 << 10

// ReadParallel parses the rest of the document on the given number of
// goroutines, and hands the quads to each in batches, in no fixed order. Calls
// with the same worker, a number below workers, never overlap. Of several
// errors it returns the earliest in the document.
//
// The slice is reused. The terms stay valid, but those of a batch share their
// memory: to keep a few of many, clone their keys.
func (r *Reader) ReadParallel(ctx context.Context, workers int, each func(worker int, quads []rdf.Quad) error) error {
	var (
		group    sync.WaitGroup
		mutex    sync.Mutex
		failed   atomic.Bool
		earliest = math.MaxInt
	)
	if r.err == nil {
		r.err = io.EOF
		for worker := range max(workers, 1) {
			p := &r.parser // it may hold a chunk that Read began
			if worker > 0 {
				p = &parser{Options: r.options}
			}
			group.Go(func() {
				err := r.work(ctx, p, &failed, func(quads []rdf.Quad) error { return each(worker, quads) })
				if err == nil {
					return
				}
				failed.Store(true)
				mutex.Lock()
				defer mutex.Unlock()
				if p.chunk.number < earliest {
					earliest, r.err = p.chunk.number, err
				}
			})
		}
		group.Wait()
	}
	if r.err == io.EOF { //nolint:errorlint // an error that wraps io.EOF is a failure
		return nil
	}
	return r.err
}

// work finishes the chunk in hand even if another worker has failed, since this
// chunk may hold an earlier error.
func (r *Reader) work(ctx context.Context, p *parser, failed *atomic.Bool, each func([]rdf.Quad) error) error {
	var batch []rdf.Quad
	for {
		for !p.done() {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := p.parse(batchBytes); err != nil {
				return err
			}
			if batch = p.quads(batch[:0]); len(batch) == 0 {
				continue
			}
			if err := each(batch); err != nil {
				return err
			}
		}
		if failed.Load() {
			return nil
		}
		if err := p.load(&r.chunks); err == io.EOF { //nolint:errorlint // as in ReadParallel
			return nil
		} else if err != nil {
			return err
		}
	}
}
