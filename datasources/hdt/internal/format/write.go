package format

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"slices"
)

// A Packer builds an array or, with a width of one bit, a bitmap.
type Packer struct {
	data          []byte
	length, width uint64
}

// NewPacker returns a packer for numbers up to greatest.
func NewPacker(greatest uint64) *Packer {
	return &Packer{width: uint64(max(bits.Len64(greatest), 1))}
}

// Grow makes room for n more numbers.
func (p *Packer) Grow(n int) { p.data = slices.Grow(p.data, int(uint64(n)*p.width/8)+16) }

// Add appends a number.
func (p *Packer) Add(v uint64) {
	if used := p.length * p.width & 7; used > 0 {
		p.data[len(p.data)-1] |= byte(v << used)
		v >>= 8 - used
	}
	p.length++
	p.data = binary.LittleEndian.AppendUint64(p.data, v)[:(p.length*p.width+7)/8]
}

// AddBit appends a one or a zero.
func (p *Packer) AddBit(set bool) {
	if set {
		p.Add(1)
	} else {
		p.Add(0)
	}
}

// Len returns how many numbers were added.
func (p *Packer) Len() int64 { return int64(p.length) }

// A Draft is what a [File] will hold. Nothing in it is checked.
type Draft struct {
	Header   []byte // N-Triples
	BlockLen int
	Sections [4][]string

	PredicateEnds, ObjectEnds *Packer
	Predicates, Objects       *Packer
}

// Mapping is the value by which hdt-cpp says that the numbers of the objects
// section follow those of the shared section, as they do in a Draft.
const Mapping = 1

// StringBytes returns the length of all the strings together.
func (d *Draft) StringBytes() (size int64) {
	for _, section := range d.Sections {
		for _, s := range section {
			size += int64(len(s))
		}
	}
	return size
}

// Write writes the draft as a file.
func (d *Draft) Write(w io.Writer) error {
	e := encoder{bufio.NewWriterSize(w, 64<<10)}
	e.control(globalType, globalFormat, "")
	e.control(headerType, headerFormat, fmt.Sprintf("length=%d;", len(d.Header)))
	e.write(d.Header)
	e.control(dictionaryType, DictionaryFormat, fmt.Sprintf("mapping=%d;sizeStrings=%d;", Mapping, d.StringBytes()))
	for _, section := range d.Sections {
		e.section(section, d.BlockLen)
	}
	e.control(triplesType, TriplesFormat, "order=1;")
	e.bitmap(d.PredicateEnds)
	e.bitmap(d.ObjectEnds)
	e.array(d.Predicates)
	e.array(d.Objects)
	return e.out.Flush()
}

type encoder struct {
	out *bufio.Writer
}

// write leaves errors to Flush: a bufio.Writer remembers its first.
func (e encoder) write(data []byte) { _, _ = e.out.Write(data) }

func (e encoder) control(controlType byte, format, properties string) {
	data := fmt.Appendf(nil, "%s%c%s\x00%s\x00", magic, controlType, format, properties)
	e.write(binary.LittleEndian.AppendUint16(data, crc16(data)))
}

func (e encoder) preamble(data []byte, numbers ...uint64) {
	for _, n := range numbers {
		data = appendVByte(data, n)
	}
	e.write(append(data, crc8(data)))
}

func (e encoder) content(data []byte) {
	e.write(data)
	e.write(binary.LittleEndian.AppendUint32(nil, crc32.Checksum(data, castagnoli)))
}

func (e encoder) array(p *Packer) {
	e.preamble([]byte{logArrayType, byte(p.width)}, p.length)
	e.content(p.data)
}

func (e encoder) bitmap(p *Packer) {
	if p.length == 0 {
		// Readers disagree on the size of an empty bitmap, so write what
		// hdt-cpp does for no triples: one set bit.
		p = &Packer{data: []byte{1}, length: 1}
	}
	e.preamble([]byte{plainBitmapType}, p.length)
	e.content(p.data)
}

// section goes through the strings twice, first to measure them, so that their
// front-coded copy is never held whole.
func (e encoder) section(strings []string, blockLen int) {
	var entry []byte
	entries := func(yield func(int, []byte) bool) {
		for i, s := range strings {
			entry = entry[:0]
			if i%blockLen != 0 {
				shared := commonLen(strings[i-1], s)
				entry, s = appendVByte(entry, uint64(shared)), s[shared:]
			}
			if entry = append(append(entry, s...), 0); !yield(i, entry) {
				return
			}
		}
	}
	var starts []uint64
	var size uint64
	for i, entry := range entries {
		if i%blockLen == 0 {
			starts = append(starts, size)
		}
		size += uint64(len(entry))
	}
	offsets := NewPacker(size)
	for _, start := range append(starts, size) {
		offsets.Add(start)
	}
	e.preamble([]byte{frontCodedType}, uint64(len(strings)), size, uint64(blockLen))
	e.array(offsets)
	var crc uint32
	for _, entry := range entries {
		e.write(entry)
		crc = crc32.Update(crc, castagnoli, entry)
	}
	e.write(binary.LittleEndian.AppendUint32(nil, crc))
}
