package index

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/sherd/sherd/internal/frontcode"
	"github.com/sherd/sherd/internal/spool"
	"github.com/sherd/sherd/internal/store"
	"github.com/sherd/sherd/rdf"
)

// termOverhead is what a term costs beside its key: its place in the map, at
// the map's emptiest, and in the slice that is sorted.
const termOverhead = 96

// A run is a stretch of the input whose terms fitted in memory together. They
// are numbered within the run, so 32 bits always do.
type run struct {
	count int
	// terms holds, in the order of their keys, each term's key as a front-coded
	// entry and then its tag as a uint32: its number<<1, plus 1 for a predicate.
	terms *io.SectionReader
	// triples and quads hold three and four uint32 numbers a row.
	triples, quads *io.SectionReader
	// ids holds a uint32 number and its uint64 ID for each term. Merging the
	// terms of all runs writes it.
	ids *io.SectionReader
}

// A collector turns quads into runs. One goroutine uses it at a time.
type collector struct {
	mu           sync.Mutex
	memory, used int64
	numbers      map[string]uint32
	isPredicate  []bool
	arena        strings.Builder
	// recent spares a look-up when a term repeats in its position, as most do.
	recent [4]numberedKey

	terms, triples, quads *spool.Writer
	runs                  []*run
}

type numberedKey struct {
	key    string
	number uint32
}

func newCollector(folder *spool.Folder, memory int64) *collector {
	const buffer = 64 << 10
	return &collector{
		memory: min(memory, math.MaxInt32/2*termOverhead), numbers: map[string]uint32{},
		terms: folder.NewWriter(buffer), triples: folder.NewWriter(buffer), quads: folder.NewWriter(buffer),
	}
}

func (c *collector) add(quads []rdf.Quad) error {
	for i := range quads {
		q, out := &quads[i], c.triples
		if !q.Graph.IsZero() {
			out = c.quads
		}
		predicate := c.number(store.Predicate, q.Predicate)
		c.isPredicate[predicate] = true
		row := binary.LittleEndian.AppendUint32(out.AvailableBuffer(), c.number(store.Subject, q.Subject))
		row = binary.LittleEndian.AppendUint32(row, predicate)
		row = binary.LittleEndian.AppendUint32(row, c.number(store.Object, q.Object))
		if !q.Graph.IsZero() {
			row = binary.LittleEndian.AppendUint32(row, c.number(store.Graph, q.Graph))
		}
		if _, err := out.Write(row); err != nil {
			return err
		}
		if c.used >= c.memory {
			if err := c.endRun(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *collector) number(position int, term rdf.Term) uint32 {
	key, recent := term.Key(), &c.recent[position]
	if key == recent.key {
		return recent.number
	}
	number, known := c.numbers[key]
	if !known {
		number = uint32(len(c.numbers))
		c.numbers[c.keep(key)] = number
		c.isPredicate = append(c.isPredicate, false)
		c.used += int64(len(key)) + termOverhead
	}
	*recent = numberedKey{key, number}
	return number
}

// keep copies a key, which may be part of a reader's much larger string.
func (c *collector) keep(key string) string {
	const chunk = 64 << 10
	if len(key) > chunk/8 {
		return strings.Clone(key)
	}
	if c.arena.Cap()-c.arena.Len() < len(key) {
		// Chunks start small, for the sake of small inputs, and double.
		size := min(2*c.arena.Cap()+chunk/8, chunk)
		c.arena.Reset()
		c.arena.Grow(size)
	}
	c.arena.WriteString(key)
	return c.arena.String()[c.arena.Len()-len(key):]
}

// endRun spills the terms collected so far, and starts afresh.
func (c *collector) endRun() (err error) {
	if len(c.numbers) == 0 {
		return nil
	}
	sorted := make([]numberedKey, 0, len(c.numbers))
	for key, number := range c.numbers {
		sorted = append(sorted, numberedKey{key, number})
	}
	slices.SortFunc(sorted, func(a, b numberedKey) int { return strings.Compare(a.key, b.key) })
	previous := ""
	for _, term := range sorted {
		tag := term.number << 1
		if c.isPredicate[term.number] {
			tag |= 1
		}
		entry := frontcode.AppendEntry(c.terms.AvailableBuffer(), previous, term.key)
		if _, err := c.terms.Write(binary.LittleEndian.AppendUint32(entry, tag)); err != nil {
			return err
		}
		previous = term.key
	}
	r := &run{count: len(sorted)}
	if r.terms, err = c.terms.Cut(); err != nil {
		return err
	}
	if r.triples, err = c.triples.Cut(); err != nil {
		return err
	}
	if r.quads, err = c.quads.Cut(); err != nil {
		return err
	}
	c.runs = append(c.runs, r)
	c.numbers, c.isPredicate, c.recent, c.used = map[string]uint32{}, nil, [4]numberedKey{}, 0
	return nil
}
