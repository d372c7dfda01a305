// Package stored is the one section of the derived index for questions: a sorted
// table from keys to records, which is searched where it lies in the file.
package stored

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"iter"

	"github.com/sherd/sherd/internal/storage/container"
	"github.com/sherd/sherd/internal/storage/derived"
	"github.com/sherd/sherd/internal/storage/frontcode"
)

const section = "table"

// A Kind keeps the keys of one user of the table apart from those of the others.
type Kind byte

// The kinds of record.
const (
	Predicates Kind = 'p' // what is known of all predicates
	Superclass Kind = 'c' // by item: a class that has only subclasses
	Senses     Kind = 'n' // by word: a name of a predicate or a class
	Outline    Kind = 'o' // the shapes that every question may use
	Shape      Kind = 's' // by its key
	Value      Kind = 'v' // by its words: a literal
)

// An entry is a kind, a key, a zero byte, a place in the order, and JSON.
const placeBytes = 8

func prefix(kind Kind, key string) string { return string(kind) + key + "\x00" }

// A Writer collects records in bounded memory.
type Writer struct {
	space   *derived.Workspace
	entries *derived.TextSorter
	count   uint32
	err     error
}

// NewWriter returns a writer that spills to a workspace.
func NewWriter(space *derived.Workspace) *Writer {
	return &Writer{space: space, entries: derived.NewTextSorter(space, 2)}
}

// Add adds a record after those that its key has. A key holds no zero byte.
func (w *Writer) Add(kind Kind, key string, record any) {
	text, err := json.Marshal(record)
	if err != nil {
		w.err = err
	}
	w.entries.Add(fmt.Appendf(nil, "%s%08x%s", prefix(kind, key), w.count, text))
	w.count++
}

// Finish returns the table as sections.
func (w *Writer) Finish(ctx context.Context) ([]container.Section, error) {
	if w.err != nil {
		return nil, w.err
	}
	list := frontcode.NewWriter(w.space.Folder)
	if err := w.entries.Drain(ctx, list.Add); err != nil {
		return nil, err
	}
	parts, err := list.Finish()
	return []container.Section{{Name: section, Parts: parts}}, err
}

// A Table is safe for concurrent use. The nil Table is empty.
type Table struct{ list *frontcode.List }

// Open returns the table of a derived index. It is valid until that is closed.
func Open(index *derived.Index) (*Table, error) {
	data, err := index.Section(section)
	if err != nil {
		return nil, err
	}
	list, err := frontcode.Parse(data)
	if err != nil {
		return nil, index.Damaged(section, err)
	}
	return &Table{list}, nil
}

// damage is a runtime error, as that of any other read of damaged data is.
type damage struct{ error }

func (damage) RuntimeError() {}

// All yields the records of a key, in the order in which they were added. Call it
// within [facts.Index.Read], which turns the panic over a damaged one into an error.
func All[T any](t *Table, kind Kind, key string) iter.Seq[T] {
	return func(yield func(T) bool) {
		if t == nil {
			return
		}
		start := prefix(kind, key)
		var entry []byte
		for i, _ := t.list.Search(start); i < t.list.Len(); i++ {
			entry = t.list.Append(entry[:0], i)
			rest, ok := bytes.CutPrefix(entry, []byte(start))
			if !ok {
				return
			}
			var record T
			if err := json.Unmarshal(rest[placeBytes:], &record); err != nil {
				panic(damage{err})
			}
			if !yield(record) {
				return
			}
		}
	}
}

// First returns the first record of a key, if it has one.
func First[T any](t *Table, kind Kind, key string) (record T, found bool) {
	for record := range All[T](t, kind, key) {
		return record, true
	}
	return record, false
}
