// Package paging serves spans of quads from sources that cannot start at an
// offset: those that come in linked pages, or are filtered on the way.
//
// [Marks] remembers where earlier reads have been, so that paging through such a
// source takes linear time. A [Chain] follows linked pages with their help.
package paging

import (
	"time"

	"github.com/maypok86/otter/v2"
)

// A Memo remembers values for a time, in bounded memory. It starts no goroutine
// that outlasts a call for long, and is safe for concurrent use.
type Memo[K comparable, V any] struct {
	cache    *otter.Cache[K, dated[V]]
	lifetime time.Duration
}

type dated[V any] struct {
	value   V
	expires time.Time
}

// NewMemo returns a memo of at most size bytes, as weigh counts them.
func NewMemo[K comparable, V any](lifetime time.Duration, size uint64, weigh func(K, V) int) *Memo[K, V] {
	const overhead = 128
	return &Memo[K, V]{lifetime: lifetime, cache: otter.Must(&otter.Options[K, dated[V]]{
		MaximumWeight: size,
		Weigher:       func(key K, d dated[V]) uint32 { return uint32(overhead + weigh(key, d.value)) },
	})}
}

// Get returns the value of key, if it is remembered.
func (m *Memo[K, V]) Get(key K) (value V, ok bool) {
	if d, ok := m.cache.GetIfPresent(key); ok && time.Now().Before(d.expires) {
		return d.value, true
	}
	return value, false
}

// Set remembers the value of key, from now on.
func (m *Memo[K, V]) Set(key K, value V) {
	m.cache.Set(key, dated[V]{value, time.Now().Add(m.lifetime)})
}

// Forget drops the value of key.
func (m *Memo[K, V]) Forget(key K) { m.cache.Invalidate(key) }
