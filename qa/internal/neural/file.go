package neural

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// A Feature is a hash that stands for some trait, until a Vocabulary numbers it.
type Feature uint32

const unknown Feature = math.MaxUint32

// A Vocabulary numbers the features that a network has weights for.
type Vocabulary struct {
	hashes []Feature
	slots  []Feature // an open-addressed table of their numbers
}

// NewVocabulary returns the vocabulary of some distinct features.
func NewVocabulary(features []Feature) *Vocabulary {
	v := &Vocabulary{hashes: slices.Sorted(slices.Values(features))}
	size := 1
	for size < 4*len(features) {
		size *= 2
	}
	v.slots = slices.Repeat([]Feature{unknown}, size)
	for number, hash := range v.hashes {
		*v.slot(hash) = Feature(number)
	}
	return v
}

func (v *Vocabulary) slot(hash Feature) *Feature {
	for i := int(hash >> 1); ; i++ {
		if slot := &v.slots[i&(len(v.slots)-1)]; *slot == unknown || v.hashes[*slot] == hash {
			return slot
		}
	}
}

// Len returns the number of features.
func (v *Vocabulary) Len() int { return len(v.hashes) }

// Number replaces each feature by its number. A network ignores those that have none.
func (v *Vocabulary) Number(features []Feature) {
	for i, hash := range features {
		features[i] = *v.slot(hash)
	}
}

// Numbered returns a copy of an example with its features numbered.
func (v *Vocabulary) Numbered(e *Example) *Example {
	numbered := &Example{Words: slices.Clone(e.Words), Right: e.Right}
	for i, w := range e.Words {
		numbered.Words[i].Features = slices.Clone(w.Features)
		v.Number(numbered.Words[i].Features)
	}
	for _, step := range e.Steps {
		own := *step
		own.Features = slices.Clone(step.Features)
		v.Number(own.Features)
		numbered.Steps = append(numbered.Steps, &own)
	}
	return numbered
}

// An Ensemble is networks that were trained alike from different seeds.
type Ensemble struct {
	*Vocabulary
	Networks []*Network
}

// Format heads the file of an ensemble. After it come the numbers of features and of
// networks, the features, and the upper 16 bits of each weight.
const Format = "sherd network 1\n"

// Bytes returns what [Load] reads.
func (e *Ensemble) Bytes() []byte {
	file := binary.LittleEndian.AppendUint32([]byte(Format), uint32(e.Len()))
	file = binary.LittleEndian.AppendUint32(file, uint32(len(e.Networks)))
	for _, hash := range e.hashes {
		file = binary.LittleEndian.AppendUint32(file, uint32(hash))
	}
	for _, n := range e.Networks {
		for _, weight := range n.all.value {
			file = binary.LittleEndian.AppendUint16(file, uint16((math.Float32bits(weight)+1<<15)>>16))
		}
	}
	return file
}

// Load reads an ensemble.
func Load(file []byte) (*Ensemble, error) {
	rest, ok := bytes.CutPrefix(file, []byte(Format))
	if !ok || len(rest) < 8 {
		return nil, fmt.Errorf("the file does not begin with %q", Format)
	}
	features, networks, rest := int(binary.LittleEndian.Uint32(rest)), int(binary.LittleEndian.Uint32(rest[4:])), rest[8:]
	weights := len(newNetwork(0, false).all.value) + features*embedded
	if want := 4*features + 2*networks*weights; len(rest) != want {
		return nil, fmt.Errorf("the file has %d bytes of features and weights, not %d", len(rest), want)
	}
	hashes := make([]Feature, features)
	for i := range hashes {
		hashes[i], rest = Feature(binary.LittleEndian.Uint32(rest)), rest[4:]
	}
	e := &Ensemble{Vocabulary: NewVocabulary(hashes)}
	for range networks {
		n := newNetwork(features, false)
		for k := range n.all.value {
			n.all.value[k] = math.Float32frombits(uint32(binary.LittleEndian.Uint16(rest[2*k:])) << 16)
		}
		e.Networks, rest = append(e.Networks, n), rest[2*weights:]
	}
	return e, nil
}
