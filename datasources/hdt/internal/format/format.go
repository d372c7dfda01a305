// Package format reads and writes the bytes of an HDT file. It knows strings
// and numbers, and nothing of RDF terms.
//
// A file is four components, each opened by control information: "$HDT", a
// type, a format IRI, properties and a CRC16.
//
//	global      nothing more
//	header      statistics as N-Triples, which have no checksum and often lie
//	dictionary  four front-coded [Section]s
//	triples     two [Bitmap]s and two [Array]s
//
// Each section, bitmap and array is a preamble with a CRC8, and then its
// content with a CRC32C.
//
// [Parse] reads only control information and preambles. The content is safe to
// read once [File.VerifyChecksums], [File.CheckTriples] and a [Cursor] over
// each section have passed; before that, a read may panic.
package format

import "fmt"

// Namespace begins the IRIs of the HDT vocabulary.
const Namespace = "http://purl.org/HDT/hdt#"

// The formats that this package reads and writes, as control information has them.
const (
	globalFormat     = "<" + Namespace + "HDTv1>"
	headerFormat     = "ntriples"
	DictionaryFormat = "<" + Namespace + "dictionaryFour>"
	TriplesFormat    = "<" + Namespace + "triplesBitmap>"
)

const magic = "$HDT"

// The types of control information.
const (
	globalType = 1 + iota
	headerType
	dictionaryType
	triplesType
	indexType
)

// The types that begin the preambles.
const (
	plainBitmapType = 1
	logArrayType    = 1
	frontCodedType  = 2
)

// The sections of the dictionary, in the order of the file. Shared holds the
// terms that are both a subject and an object.
const (
	Shared = iota
	Subjects
	Predicates
	Objects
)

var sectionNames = [...]string{"shared section", "subjects section", "predicates section", "objects section"}

// Damaged returns the error for a file that breaks the format.
func Damaged(format string, args ...any) error {
	return fmt.Errorf("the HDT file is damaged: %s; download or build it again", fmt.Sprintf(format, args...))
}

// unsupported returns the error for a sound file that needs a feature.
func unsupported(format string, args ...any) error {
	return fmt.Errorf("this HDT file has %s, which Sherd does not read; export it as RDF with the tool that made it (hdt2rdf) and use that file", fmt.Sprintf(format, args...))
}

// appendVByte appends a number seven bits a byte, lowest first. Unlike in a
// varint, it is the last byte that has its high bit set.
func appendVByte(dst []byte, v uint64) []byte {
	for ; v >= 0x80; v >>= 7 {
		dst = append(dst, byte(v&0x7f))
	}
	return append(dst, byte(v)|0x80)
}

// vbyte decodes the number that data begins with, and returns its length. That
// is 0 if there is no number below 1<<63.
func vbyte(data []byte) (v uint64, n int) {
	for i, c := range data[:min(len(data), 9)] {
		v |= uint64(c&0x7f) << (7 * i)
		if c >= 0x80 {
			return v, i + 1
		}
	}
	return 0, 0
}
