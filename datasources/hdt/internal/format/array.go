package format

import "encoding/binary"

// An Array holds numbers of one width in bits, lowest bit first: a "log array".
type Array struct {
	data        []byte
	length      int64
	width, mask uint64
}

// oneLoad is the greatest width at which eight bytes hold any number whole.
const oneLoad = 57

// load returns the eight bytes at an offset, with zeros past the end.
func load(data []byte, at uint64) uint64 {
	if at+8 <= uint64(len(data)) {
		return binary.LittleEndian.Uint64(data[at:])
	}
	var tail [8]byte
	copy(tail[:], data[at:])
	return binary.LittleEndian.Uint64(tail[:])
}

// Len returns the number of entries.
func (a *Array) Len() int64 { return a.length }

// Get returns entry i.
func (a *Array) Get(i int64) uint64 {
	bit := uint64(i) * a.width
	v := load(a.data, bit>>3) >> (bit & 7)
	if bit&7+a.width > 64 {
		v |= uint64(a.data[bit>>3+8]) << (64 - bit&7)
	}
	return v & a.mask
}

// Read fills dst with the entries from first on.
func (a *Array) Read(first int64, dst []uint64) {
	data, width, mask := a.data, a.width, a.mask
	bit := uint64(first) * width
	if width > oneLoad || (bit+uint64(len(dst))*width)>>3+8 > uint64(len(data)) {
		for i := range dst {
			dst[i] = a.Get(first + int64(i))
		}
		return
	}
	for i := range dst {
		at := bit >> 3
		dst[i] = binary.LittleEndian.Uint64(data[at:at+8]) >> (bit & 7) & mask
		bit += width
	}
}

// Search returns the first index in [lo, hi) whose entry is at least v, or hi,
// and whether that entry is v. The entries in the range must ascend. It
// gallops, so it is quickest when the answer is near lo.
func (a *Array) Search(lo, hi int64, v uint64) (int64, bool) {
	end := hi
	for step := int64(1); lo < hi; step *= 4 {
		probe := min(lo+step, hi) - 1
		if a.Get(probe) >= v {
			hi = probe
			break
		}
		lo = probe + 1
	}
	for lo < hi {
		if middle := lo + (hi-lo)/2; a.Get(middle) < v {
			lo = middle + 1
		} else {
			hi = middle
		}
	}
	return lo, lo < end && a.Get(lo) == v
}
