package hdt

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/datasources/hdt/internal/format"
	"github.com/sherd/sherd/datasources/sourcetest"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

// TestMain keeps the tests, and the example, out of the user's cache.
func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "sherd-hdt-cache-")
	if err == nil {
		err = os.Setenv("SHERD_CACHE", folder)
	}
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	m.Run()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func iri(name string, n int) rdf.Term {
	return rdf.NewIRI(fmt.Sprintf("http://example.org/%s%d", name, n))
}

func triple(s, p, o rdf.Term) rdf.Quad { return rdf.Quad{Subject: s, Predicate: p, Object: o} }

// randomGraph returns about size triples, some repeated. It has terms of every
// kind in every section, predicates that are also nodes, and a few long lists.
func randomGraph(seed uint64, size int) (quads []rdf.Quad) {
	random := rand.New(rand.NewPCG(seed, 0))
	node := func(only string) rdf.Term {
		switch n := random.IntN(size/8 + 2); random.IntN(6) {
		case 0:
			return rdf.NewBlankNode(fmt.Sprint("b", n))
		case 1:
			return iri("p", n%12)
		case 2:
			return iri(only, n)
		default:
			return iri("node/é", n)
		}
	}
	object := func() rdf.Term {
		texts := []string{"", "a", `say "hi"@en`, "two\r\nlines\\", `"^^<x>`, "𦳣\uf4d1", strings.Repeat("long ", 60)}
		switch text := texts[random.IntN(len(texts))] + strconv.Itoa(random.IntN(20))[1:]; random.IntN(8) {
		case 0:
			return rdf.NewLiteral(text)
		case 1:
			return rdf.NewLangLiteral(text, []string{"en", "de-CH-1996"}[random.IntN(2)])
		case 2:
			return rdf.NewTypedLiteral(text, vocab.XSDInteger)
		default:
			return node("object")
		}
	}
	for range size / 2 {
		quads = append(quads, triple(node("subject"), iri("p", random.IntN(16)), object()))
	}
	hub := node("subject")
	for i := range size / 2 {
		if i%4 == 0 {
			quads = append(quads, triple(hub, iri("p", i), object()))
		} else {
			quads = append(quads, triple(hub, iri("p", 3), iri("object", i)))
		}
	}
	return quads
}

func encode(t testing.TB, quads []rdf.Quad) []byte {
	t.Helper()
	var data bytes.Buffer
	w := NewWriter(&data)
	for _, q := range quads {
		if err := w.Write(q); err != nil {
			t.Fatal(err)
		}
	}
	must(t, w.Close())
	return data.Bytes()
}

func save(t testing.TB, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "graph.hdt")
	must(t, os.WriteFile(path, data, 0o600))
	return path
}

func open(t testing.TB, path string) *File {
	t.Helper()
	f, err := Open(t.Context(), path)
	must(t, err)
	t.Cleanup(func() { must(t, f.Close()) })
	return f
}

func readAll(t testing.TB, source datasources.Source) []rdf.Quad {
	t.Helper()
	quads, err := sourcetest.Collect(t.Context(), source, datasources.Pattern{}, datasources.Span{})
	must(t, err)
	return quads
}

// assertRefused checks that Open fails with the file's name and a cause.
func assertRefused(t *testing.T, path, cause string) {
	t.Helper()
	f, err := Open(t.Context(), path)
	if err == nil {
		f.Close()
	}
	if err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error()[len(path):], cause) {
		t.Errorf("got %v, want the file's name and %q", err, cause)
	}
}

// A sketch is a file that the writer would never make.
type sketch struct {
	shared, subjects, predicates, objects []string
	// predicateLists and objectLists are numbers; "|" follows the last of a list.
	predicateLists, objectLists string
}

func (s sketch) encode(t testing.TB) []byte {
	t.Helper()
	lists := func(text string) (ends, entries *format.Packer) {
		ends, entries = format.NewPacker(1), format.NewPacker(255)
		for field := range strings.FieldsSeq(text) {
			number, last := strings.CutSuffix(field, "|")
			n, err := strconv.ParseUint(number, 10, 8)
			must(t, err)
			entries.Add(n)
			ends.AddBit(last)
		}
		return ends, entries
	}
	d := format.Draft{BlockLen: 3, Sections: [4][]string{s.shared, s.subjects, s.predicates, s.objects}}
	d.PredicateEnds, d.Predicates = lists(s.predicateLists)
	d.ObjectEnds, d.Objects = lists(s.objectLists)
	var data bytes.Buffer
	must(t, d.Write(&data))
	return data.Bytes()
}

// edit replaces bytes in a file, and mends its checksums.
func edit(t testing.TB, data []byte, from, to string) []byte {
	t.Helper()
	if !bytes.Contains(data, []byte(from)) {
		t.Fatalf("the file does not hold %q", from)
	}
	return mendChecksums(bytes.Replace(data, []byte(from), []byte(to), 1))
}

// mendChecksums returns a copy of a file whose checksums are right for as far as
// its layout can be followed, so that damage reaches the checks behind them.
func mendChecksums(original []byte) (data []byte) {
	data = bytes.Clone(original)[:len(original):len(original)]
	defer func() { _ = recover() }() // from running off the end
	at := 0
	number := func() (v int) {
		for shift := 0; ; shift += 7 {
			v |= int(data[at]&0x7f) << shift
			if at++; data[at-1] >= 0x80 {
				return v
			}
		}
	}
	control := func() (properties string) {
		fields := bytes.SplitN(data[at+5:], []byte{0}, 3)
		end := len(data) - len(fields[2])
		// A 16-bit reflected CRC fits in the low half of a 32-bit one.
		binary.LittleEndian.PutUint16(data[end:], uint16(^crc32.Update(1<<32-1, crc16Table, data[at:end])))
		at = end + 2
		return string(fields[1])
	}
	preamble := func(start int) {
		data[at] = 0
		for i := range 8 * (at - start) {
			data[at] = data[at]<<1 ^ (data[at]>>7^data[start+i/8]>>(7-i%8)&1)*7
		}
		at++
	}
	content := func(size int) {
		binary.LittleEndian.PutUint32(data[at+size:], crc32.Checksum(data[at:at+size], crc32.MakeTable(crc32.Castagnoli)))
		at += size + 4
	}
	packed := func(isArray bool) {
		start, width := at, 1
		if at++; isArray {
			width, at = int(data[at]), at+1
		}
		length := number()
		preamble(start)
		content((width*length + 7) / 8)
	}

	control()
	length, _ := strconv.Atoi(strings.Trim(control(), "length=;"))
	at += length
	control()
	for range 4 {
		start := at
		at++
		_, size, _ := number(), number(), number()
		preamble(start)
		packed(true)
		content(size)
	}
	control()
	for i := range 4 {
		packed(i >= 2)
	}
	return data
}

var crc16Table = crc32.MakeTable(0xA001)
