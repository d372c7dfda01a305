package store

import (
	"context"
	"fmt"
	"math"
	"sync"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/rdf"
)

// matchBatch is how many quads Match decodes at once.
const matchBatch = 256

// A run is the rows of one trie that match a pattern.
type run struct {
	trie  Trie
	order Order
	bound int // how many levels the pattern fixes
	rows  Range
}

// A Source is the [datasources.Source] of a store. An adapter embeds it, which
// lets [Of] reach the store without making it part of the adapter's API.
type Source struct {
	store Store
}

// NewSource returns the source of a store.
func NewSource(s Store) Source { return Source{s} }

func (source Source) backing() Store { return source.store }

// Of returns the store behind a source, if it has one.
func Of(source datasources.Source) (Store, bool) {
	if backed, ok := source.(interface{ backing() Store }); ok {
		return backed.backing(), true
	}
	return nil, false
}

// HasNamedGraphs implements [datasources.GraphReporter].
func (source Source) HasNamedGraphs() bool { return source.store.HasNamedGraphs() }

// Match implements [datasources.Source]. The default graph's quads come first.
// The count is exact, and any offset costs a logarithmic search.
func (source Source) Match(ctx context.Context, pattern datasources.Pattern, span datasources.Span) (datasources.Matches, error) {
	s := source.store
	if err := ctx.Err(); err != nil {
		return datasources.Matches{}, err
	}
	if span.Offset < 0 || span.Limit < 0 {
		return datasources.Matches{}, fmt.Errorf("%s: negative offset %d or limit %d", s.Name(), span.Offset, span.Limit)
	}
	dictionary, err := s.Dictionary()
	if err != nil {
		return datasources.Matches{}, err
	}
	terms := [4]rdf.Term{pattern.Subject, pattern.Predicate, pattern.Object, pattern.Graph}
	runs, err := findRuns(s, dictionary, terms, pattern.DefaultGraph)
	if err != nil {
		return datasources.Matches{}, err
	}
	matches := datasources.Matches{Exact: true}
	skip, left := span.Offset, span.Limit
	if left == 0 {
		left = math.MaxInt64
	}
	for i := range runs {
		rows := &runs[i].rows
		matches.Count += rows.Len()
		skipped := min(skip, rows.Len())
		rows.Lo += skipped
		rows.Hi = rows.Lo + min(left, rows.Len())
		skip, left = skip-skipped, left-rows.Len()
	}
	matches.Quads = func(yield func(rdf.Quad, error) bool) {
		d := decoders.Get().(*decoder)
		defer d.release()
		for _, r := range runs {
			for r.rows.Len() > 0 {
				quads, err := d.decode(ctx, s.Name(), dictionary, r, terms)
				if err != nil {
					yield(rdf.Quad{}, err)
					return
				}
				for _, q := range quads {
					if !yield(rdf.Quad{Subject: q[Subject], Predicate: q[Predicate], Object: q[Object], Graph: q[Graph]}, nil) {
						return
					}
				}
				r.rows.Lo += int64(len(quads))
			}
		}
	}
	return matches, nil
}

// findRuns locates the matches in the default graph and in the named graphs.
func findRuns(s Store, dictionary Dictionary, terms [4]rdf.Term, defaultOnly bool) (runs []run, err error) {
	defer Recover(Guard(), s.Name(), &err)
	var ids Quad
	var bound [4]bool
	for position, term := range terms {
		if bound[position] = !term.IsZero(); bound[position] {
			if ids[position] = dictionary.Lookup(term); ids[position] == 0 {
				return nil, nil
			}
		}
	}
	for _, named := range [...]bool{false, true} {
		if named && (defaultOnly || !s.HasNamedGraphs()) || !named && bound[Graph] {
			continue
		}
		order := OrderFor(bound, named)
		trie, err := s.Trie(order)
		if err != nil {
			return nil, err
		}
		prefix := order.Prefix(make([]ID, 0, len(ids)), ids)
		runs = append(runs, run{trie, order, len(prefix), Rows(trie, len(order), prefix)})
	}
	return runs, nil
}

// A decoder holds the buffers that turn rows into terms.
type decoder struct {
	scanner Scanner
	ids     [4][matchBatch]ID
	ends    [4][matchBatch]int
	keys    []byte
	quads   [matchBatch][4]rdf.Term
}

var decoders = sync.Pool{New: func() any { return new(decoder) }}

func (d *decoder) release() {
	const keep = 1 << 20
	if cap(d.keys) <= keep {
		d.scanner.trie = nil
		decoders.Put(d)
	}
}

// decode returns the first rows of r as terms. The terms of a batch share one
// string, so a page of results costs one allocation.
func (d *decoder) decode(ctx context.Context, name string, dictionary Dictionary, r run, fixed [4]rdf.Term) (quads [][4]rdf.Term, err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	defer Recover(Guard(), name, &err)
	depth := len(r.order)
	var columns [4][]ID
	for level := r.bound; level < depth; level++ {
		columns[level] = d.ids[level][:]
	}
	d.scanner.Reset(r.trie, min(r.bound, depth-1), depth-1, r.rows)
	n := d.scanner.Read(&columns, 0, matchBatch)

	d.keys = d.keys[:0]
	for level := r.bound; level < depth; level++ {
		for row, id := range columns[level][:n] {
			if row == 0 || id != columns[level][row-1] {
				d.keys = dictionary.AppendKey(d.keys, id)
			}
			d.ends[level][row] = len(d.keys)
		}
	}
	quads = d.quads[:n]
	for row := range quads {
		quads[row] = fixed
	}
	keys, start := string(d.keys), 0
	for level := r.bound; level < depth; level++ {
		var term rdf.Term
		position := r.order.Position(level)
		for row, end := range d.ends[level][:n] {
			if end > start {
				term, start = rdf.FromKey(keys[start:end]), end
			}
			quads[row][position] = term
		}
	}
	return quads, nil
}
