package question

import (
	"iter"
	"math/bits"
)

// A Mask is a set of a question's words, of which the linker admits 64.
type Mask uint64

// Bit returns the mask of one word, or the empty mask for the index -1.
func Bit(i int) Mask {
	if i < 0 {
		return 0
	}
	return 1 << i
}

// Range returns the mask of the words from first up to, but without, end.
func Range(first, end int) Mask {
	if end <= first {
		return 0
	}
	return (1<<(end-first) - 1) << first
}

// Len returns the number of words.
func (m Mask) Len() int { return bits.OnesCount64(uint64(m)) }

// Has reports whether a word is in the mask.
func (m Mask) Has(i int) bool { return m&Bit(i) != 0 }

// First returns the first word, or 64.
func (m Mask) First() int { return bits.TrailingZeros64(uint64(m)) }

// Last returns the last word, or -1.
func (m Mask) Last() int { return bits.Len64(uint64(m)) - 1 }

// FirstRun returns the first word and those that follow it without a gap. Adding
// the first word's bit carries through just those.
func (m Mask) FirstRun() Mask { return m &^ (m + Bit(m.First())) }

// All yields the words in order.
func (m Mask) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := m; rest != 0 && yield(rest.First()); rest &= rest - 1 {
		}
	}
}
