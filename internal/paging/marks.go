package paging

import (
	"slices"
	"sort"
	"sync"
	"time"
)

const (
	marksLifetime = 5 * time.Minute
	marksSize     = 16 << 20
	marksPerKey   = 64
)

// A Mark says that the quad at Offset is the first at Place.
type Mark[P any] struct {
	Offset int64
	Place  P
}

// Marks remembers places in the results that keys name. It is safe for
// concurrent use.
type Marks[K comparable, P any] struct {
	mu   sync.Mutex // makes Add atomic
	memo *Memo[K, []Mark[P]]
}

// NewMarks returns empty marks. A key and a place take about size bytes.
func NewMarks[K comparable, P any](size func(K, P) int) *Marks[K, P] {
	return &Marks[K, P]{memo: NewMemo(marksLifetime, marksSize, func(key K, marks []Mark[P]) int {
		return len(marks) * size(key, marks[0].Place)
	})}
}

// after returns the index of the first mark that lies after offset.
func after[P any](marks []Mark[P], offset int64) int {
	return sort.Search(len(marks), func(i int) bool { return marks[i].Offset > offset })
}

// Before returns the last mark at or before offset, or start if none is later.
func (m *Marks[K, P]) Before(key K, offset int64, start Mark[P]) Mark[P] {
	marks, _ := m.memo.Get(key)
	if i := after(marks, offset); i > 0 && marks[i-1].Offset > start.Offset {
		return marks[i-1]
	}
	return start
}

// Add remembers a mark. To make room, it drops the one that saves the least,
// but none next to the new one, where a reader is about to go on.
func (m *Marks[K, P]) Add(key K, mark Mark[P]) {
	m.mu.Lock()
	defer m.mu.Unlock()
	marks, _ := m.memo.Get(key)
	at := after(marks, mark.Offset)
	if at > 0 && marks[at-1].Offset == mark.Offset {
		return
	}
	marks = slices.Concat(marks[:at], []Mark[P]{mark}, marks[at:]) // readers may hold the old slice
	if len(marks) > marksPerKey {
		const near = 4
		gap := func(i int) int64 { return marks[i+1].Offset - marks[i-1].Offset }
		least := 0
		for i := 1; i < len(marks)-1; i++ {
			if (i < at-near || i > at) && (least == 0 || gap(i) < gap(least)) {
				least = i
			}
		}
		marks = slices.Delete(marks, least, least+1)
	}
	m.memo.Set(key, marks)
}

// Forget drops the marks of key.
func (m *Marks[K, P]) Forget(key K) { m.memo.Forget(key) }
