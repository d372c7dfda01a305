// Package meaning gives English words vectors whose dot product says how alike
// they are in use: "wage" lies near "salary". The table is made from GloVe by the
// command in the folder build, and is searched where it lies in the binary.
package meaning

import (
	_ "embed"
	"encoding/binary"
	"math"
	"sort"
)

// Size is the length of a vector.
const Size = 96

// Width is the most bytes in a word of the table.
const Width = 16

// The table is the number of words, the words in order, each padded with zero bytes to
// the Width, and then a byte for each number of each vector.
//
//go:embed vectors.bin
var table string

// Of returns the vector of a folded word, of length 1, or nil if the table lacks it.
func Of(word string) []float32 {
	if len(word) > Width {
		return nil
	}
	count := int(binary.LittleEndian.Uint32([]byte(table[:4])))
	words, vectors := table[4:], table[4+count*Width:]
	var padded [Width]byte
	copy(padded[:], word)
	i := sort.Search(count, func(i int) bool { return words[i*Width:][:Width] >= string(padded[:]) })
	if i == count || words[i*Width:][:Width] != string(padded[:]) {
		return nil
	}
	vector, squares := make([]float32, Size), float32(0)
	for k := range vector {
		vector[k] = float32(int8(vectors[i*Size+k]))
		squares += vector[k] * vector[k]
	}
	scale := float32(1 / math.Sqrt(float64(squares)))
	for k := range vector {
		vector[k] *= scale
	}
	return vector
}

// Likeness returns the cosine of two vectors, or 0 if one is nil.
func Likeness(a, b []float32) (cosine float32) {
	for k := range min(len(a), len(b)) {
		cosine += a[k] * b[k]
	}
	return cosine
}
