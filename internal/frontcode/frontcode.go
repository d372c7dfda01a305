// Package frontcode stores a sorted list of strings, each as the length of the
// prefix that it shares with the one before, and the rest.
//
// A list is a uint64 count, a packed sequence with the offset of every eighth
// string, and the strings. Each of those is two varints, the shared length and
// the length of the rest, and then the rest. Every eighth shares nothing, so
// reading can start there.
package frontcode

import (
	"encoding/binary"
	"errors"
	"sort"

	"github.com/sherd/sherd/internal/packed"
)

// bucketLen trades size against the strings that a read must step over.
const bucketLen = 8

// A List is a read-only view of front-coded strings. Damaged bytes may give a
// wrong string or a run-time panic.
type List struct {
	length  int64
	offsets packed.Sequence
	data    []byte
}

// Parse returns the list that data holds.
func Parse(data []byte) (*List, error) {
	if len(data) < 8 {
		return nil, errors.New("a list of strings is cut short")
	}
	length := binary.LittleEndian.Uint64(data)
	offsets, data, err := packed.Parse(data[8:])
	if err != nil {
		return nil, err
	}
	if length > uint64(len(data)) || (length+bucketLen-1)/bucketLen != uint64(offsets.Len()) {
		return nil, errors.New("a list of strings does not fit its offsets")
	}
	return &List{int64(length), offsets, data}, nil
}

// Len returns the number of strings.
func (l *List) Len() int64 { return l.length }

// entry decodes the string at an offset, and returns the offset of the next.
func (l *List) entry(at int) (shared int, rest []byte, next int) {
	shared, length := int(l.data[at]), int(l.data[at+1])
	at += 2
	if shared|length >= 0x80 {
		first, n := binary.Uvarint(l.data[at-2:])
		second, m := binary.Uvarint(l.data[at-2+n:])
		shared, length, at = int(first), int(second), at-2+n+m
	}
	return shared, l.data[at : at+length], at + length
}

// Append appends string i to dst.
func (l *List) Append(dst []byte, i int64) []byte {
	var shared [bucketLen]int
	var rests [bucketLen][]byte
	last := int(i % bucketLen)
	at := int(l.offsets.Get(i / bucketLen))
	for j := range last + 1 {
		shared[j], rests[j], at = l.entry(at)
	}
	// Going back, cut each rest to the part that survives in string i, so that
	// no byte is copied only to be overwritten.
	for j, keep := last-1, shared[last]; j >= 0; j-- {
		rests[j] = rests[j][:max(keep-shared[j], 0)]
		keep = min(keep, shared[j])
	}
	for _, rest := range rests[:last+1] {
		if len(rest) > 0 {
			dst = append(dst, rest...)
		}
	}
	return dst
}

// Search returns the index of the first string that is at least s, or Len, and
// whether that string is s.
func (l *List) Search(s string) (int64, bool) {
	bucket := int64(sort.Search(int(l.offsets.Len()), func(i int) bool {
		_, head, _ := l.entry(int(l.offsets.Get(int64(i))))
		return string(head) > s
	})) - 1
	if bucket < 0 {
		return 0, false
	}
	current := make([]byte, 0, 256)
	at, end := int(l.offsets.Get(bucket)), min((bucket+1)*bucketLen, l.length)
	for i := bucket * bucketLen; i < end; i++ {
		shared, rest, next := l.entry(at)
		current, at = append(current[:shared], rest...), next
		if string(current) >= s {
			return i, string(current) == s
		}
	}
	return end, false
}
