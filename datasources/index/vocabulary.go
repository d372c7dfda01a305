package index

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"strings"
)

// A vocabulary numbers the terms of a run. It is a hash table of its own, and not
// a map, so that a batch of look-ups can wait for memory together: with a million
// terms, that wait is otherwise half of a build's time.
type vocabulary struct {
	slots []entry // as many as a power of two, or none
	count int
	arena strings.Builder
	// touched keeps the loads in warm from being optimised away.
	touched byte
}

type entry struct {
	key    string // empty in a free slot
	hash   uint64 // while sorting, the next bytes of the key
	number uint32
	// isPredicate is set once the term has occurred as one.
	isPredicate bool
}

// hashSeed differs among processes, so that no file can make many keys collide.
var hashSeed = maphash.MakeSeed()

func hashOf(key string) uint64 { return maphash.String(hashSeed, key) }

// warm loads what looking the hashes up will read. No load depends on the one
// before, so the processor has many under way at once.
func (v *vocabulary) warm(hashes []uint64) {
	if len(v.slots) < 1<<14 {
		return
	}
	mask, sum := uint64(len(v.slots)-1), byte(0)
	for _, hash := range hashes {
		sum += byte(v.slots[hash&mask].number)
	}
	for _, hash := range hashes {
		if key := v.slots[hash&mask].key; key != "" {
			sum += key[0] + key[len(key)-1]
		}
	}
	v.touched = sum
}

// find returns the entry of a key, which is valid until the next call.
func (v *vocabulary) find(key string, hash uint64) (e *entry, added bool) {
	if 8*v.count >= 5*len(v.slots) {
		v.grow()
	}
	for at, mask := hash, uint64(len(v.slots)-1); ; at++ {
		switch e := &v.slots[at&mask]; {
		case e.hash == hash && e.key == key:
			return e, false
		case e.key == "":
			*e = entry{key: v.keep(key), hash: hash, number: uint32(v.count)}
			v.count++
			return e, true
		}
	}
}

func (v *vocabulary) grow() {
	old := v.slots
	v.slots = make([]entry, max(2*len(old), 64))
	for _, e := range old {
		for at, mask := e.hash, uint64(len(v.slots)-1); e.key != ""; at++ {
			if slot := &v.slots[at&mask]; slot.key == "" {
				*slot = e
				break
			}
		}
	}
}

// keep copies a key, which may be part of a reader's much larger string.
func (v *vocabulary) keep(key string) string {
	const chunk = 64 << 10
	if len(key) > chunk/8 {
		return strings.Clone(key)
	}
	if v.arena.Cap()-v.arena.Len() < len(key) {
		// Chunks start small, for the sake of small inputs, and double.
		size := min(2*v.arena.Cap()+chunk/8, chunk)
		v.arena.Reset()
		v.arena.Grow(size)
	}
	v.arena.WriteString(key)
	return v.arena.String()[v.arena.Len()-len(key):]
}

// drain returns the entries in the order of their keys, and empties the vocabulary.
func (v *vocabulary) drain() []entry {
	entries := slices.DeleteFunc(v.slots, func(e entry) bool { return e.key == "" })
	sortFrom(entries, 0)
	v.slots, v.count = nil, 0
	return entries
}

// sortFrom sorts entries whose keys agree before depth. It sorts by eight bytes at
// a time, held in the entry, so that a comparison need not follow a pointer.
func sortFrom(entries []entry, depth int) {
	const few, deepest = 16, 256
	if len(entries) <= few || depth >= deepest {
		slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.key, b.key) })
		return
	}
	for i := range entries {
		var next [8]byte
		copy(next[:], entries[i].key[min(depth, len(entries[i].key)):])
		entries[i].hash = binary.BigEndian.Uint64(next[:])
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.hash, b.hash) })
	for start, end := 0, 0; start < len(entries); start = end {
		for end < len(entries) && entries[end].hash == entries[start].hash {
			end++
		}
		if end-start > 1 {
			sortFrom(entries[start:end], depth+8)
		}
	}
}
