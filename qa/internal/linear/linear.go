// Package linear is the log-linear model that ranks readings: named features,
// their weights, a text format for those, and training.
package linear

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Symbol is a part of a feature's name, hashed once for all its uses. The zero
// Symbol is the empty text.
type Symbol struct {
	text string
	hash uint64
}

// S returns the symbol of a text, which must hold no tab or line break.
func S(text string) Symbol {
	if text == "" {
		return Symbol{}
	}
	hash := uint64(14695981039346656037) // FNV-1a
	for i := range len(text) {
		hash = (hash ^ uint64(text[i])) * 1099511628211
	}
	return Symbol{text, hash}
}

// A Name is a feature: a template and up to two arguments.
type Name [3]Symbol

func key(template, a, b uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	h := (template ^ template>>29) * odd
	h = (h ^ a ^ h>>31) * odd
	return (h ^ b ^ h>>31) * odd
}

func (n Name) key() uint64 { return key(n[0].hash, n[1].hash, n[2].hash) }

// Weights gives features their weights. Any other has the weight 0.
type Weights struct {
	values map[uint64]float64
	names  map[uint64]Name
}

// NewWeights returns weights that are all 0.
func NewWeights() *Weights { return &Weights{map[uint64]float64{}, map[uint64]Name{}} }

// Clone returns a copy.
func (w *Weights) Clone() *Weights { return &Weights{maps.Clone(w.values), maps.Clone(w.names)} }

// Set gives a feature its weight.
func (w *Weights) Set(name Name, weight float64) {
	w.values[name.key()], w.names[name.key()] = weight, name
}

// Of returns the weight of a feature.
func (w *Weights) Of(template, a, b Symbol) float64 {
	return w.values[key(template.hash, a.hash, b.hash)]
}

// A Tally adds up the weights of features.
type Tally struct {
	Weights *Weights
	Score   float64
	// Record, if set, is told of each feature.
	Record func(Name, float64)
}

// Add counts a feature, so many times.
func (t *Tally) Add(template, a, b Symbol, value float64) {
	if value == 0 {
		return
	}
	t.Score += value * t.Weights.Of(template, a, b)
	if t.Record != nil {
		t.Record(Name{template, a, b}, value)
	}
}

// Parse sets the weight that a line gives: a number and the parts of a name.
func (w *Weights) Parse(fields []string) error {
	var name Name
	if len(fields) < 2 || len(fields) > 1+len(name) {
		return fmt.Errorf("expected a weight and one to three parts of a feature, separated by tabs, but found %d fields", len(fields))
	}
	const largest = 1e6
	weight, err := strconv.ParseFloat(fields[0], 64)
	if err != nil || !(math.Abs(weight) <= largest) {
		return fmt.Errorf("the weight %.40q is not a number such as -0.25", fields[0])
	}
	for i, part := range fields[1:] {
		name[i] = S(part)
	}
	w.Set(name, weight)
	return nil
}

// Write writes a line for each weight, in the order of the names.
func (w *Weights) Write(out io.Writer) error {
	names := slices.SortedFunc(maps.Values(w.names), func(a, b Name) int {
		return cmp.Or(cmp.Compare(a[0].text, b[0].text), cmp.Compare(a[1].text, b[1].text), cmp.Compare(a[2].text, b[2].text))
	})
	var text strings.Builder
	for _, n := range names {
		line := fmt.Sprintf("%g\t%s\t%s\t%s", w.values[n.key()], n[0].text, n[1].text, n[2].text)
		text.WriteString(strings.TrimRight(line, "\t") + "\n")
	}
	_, err := io.WriteString(out, text.String())
	return err
}
