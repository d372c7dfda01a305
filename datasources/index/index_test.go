package index_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/datasources/index"
	"github.com/sherd/sherd/datasources/sourcetest"
	"github.com/sherd/sherd/rdf"
)

// randomQuads draws n quads, some repeated, over a vocabulary of about the
// given size. The draw is skewed, so that lists of siblings are both short and
// many blocks long.
func randomQuads(random *rand.Rand, n, vocabulary int, named bool) []rdf.Quad {
	pick := func(size int) int { return random.IntN(1 + random.IntN(1+random.IntN(size))) }
	resource := func(size int) rdf.Term {
		if i := pick(size); i%5 != 4 {
			return rdf.NewIRI(fmt.Sprint("http://example.org/", i))
		}
		return rdf.NewBlankNode(fmt.Sprint("b", pick(size)))
	}
	quads := make([]rdf.Quad, n)
	for i := range quads {
		q := rdf.Quad{Subject: resource(vocabulary), Predicate: rdf.NewIRI(fmt.Sprint("http://example.org/", pick(7)))}
		switch text := fmt.Sprint(pick(vocabulary)); random.IntN(8) {
		case 0:
			q.Object = rdf.NewLiteral(strings.Repeat("\x00é\"", pick(60)) + text[1:])
		case 1:
			q.Object = rdf.NewLangLiteral(text, "en")
		case 2:
			q.Object = rdf.NewTypedLiteral("0"+text, "http://www.w3.org/2001/XMLSchema#integer")
		default:
			q.Object = resource(vocabulary)
		}
		if named && random.IntN(3) > 0 {
			q.Graph = resource(6)
		}
		quads[i] = q
	}
	return quads
}

func build(t testing.TB, options index.BuildOptions, quads []rdf.Quad) []byte {
	t.Helper()
	builder := index.NewBuilder(options)
	defer builder.Close()
	builder.AddPrefixes(map[string]string{"ex": "http://example.org/"})
	var group sync.WaitGroup
	for batch := range slices.Chunk(quads, 500) {
		group.Go(func() {
			if err := builder.Add(batch...); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	var data bytes.Buffer
	stats, err := builder.Finish(t.Context(), &data)
	if err != nil || stats.Bytes != int64(data.Len()) {
		t.Fatalf("Finish wrote %d bytes and returned %+v, %v", data.Len(), stats, err)
	}
	return data.Bytes()
}

func open(t testing.TB, data []byte) (*index.File, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.sherd")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := index.Open(path)
	if err == nil {
		t.Cleanup(func() { file.Close() })
	}
	return file, err
}

func TestIndexAgreesWithAList(t *testing.T) {
	for seed := range uint64(48) {
		random := rand.New(rand.NewPCG(seed, 1))
		size := []int{0, 1, 5, 60, 700, 4000}[seed%6]
		quads := randomQuads(random, size, 2+random.IntN(2*size+1), seed%4 < 2)
		file, err := open(t, build(t, index.BuildOptions{}, quads))
		if err == nil {
			err = sourcetest.TestSource(t.Context(), file, quads)
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestEveryOffsetStartsAtItsQuad(t *testing.T) {
	file, err := index.FromQuads(t.Context(), randomQuads(rand.New(rand.NewPCG(1, 2)), 1500, 200, true))
	if err != nil {
		t.Fatal(err)
	}
	all, err := sourcetest.Collect(t.Context(), file, datasources.Pattern{}, datasources.Span{})
	if err != nil || int64(len(all)) != file.Len() {
		t.Fatalf("got %d of %d quads: %v", len(all), file.Len(), err)
	}
	for offset := range all {
		page, err := sourcetest.Collect(t.Context(), file, datasources.Pattern{}, datasources.Span{Offset: int64(offset), Limit: 3})
		if want := all[offset:min(offset+3, len(all))]; err != nil || !slices.Equal(page, want) {
			t.Fatalf("offset %d: got %v, %v; want %v", offset, page, err, want)
		}
	}
}

func TestSpillingAndInputOrderDoNotChangeTheBytes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	quads := randomQuads(random, 60_000, 40_000, true)
	want := build(t, index.BuildOptions{}, quads)
	random.Shuffle(len(quads), func(i, j int) { quads[i], quads[j] = quads[j], quads[i] })
	folder := t.TempDir()
	if got := build(t, index.BuildOptions{Memory: 200 << 10, TempDir: folder}, quads); !bytes.Equal(got, want) {
		t.Error("a build that spills gives other bytes")
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("the build left %v behind", left)
	}
}

func TestEveryDamagedByteIsRefusedOrHarmless(t *testing.T) {
	quads := randomQuads(rand.New(rand.NewPCG(5, 6)), 20, 10, true)
	good := build(t, index.BuildOptions{}, quads)
	refused := 0
	for at := 0; at < len(good); at += 7 {
		data := slices.Clone(good)
		data[at] ^= 0x10
		file, err := open(t, data)
		if err == nil { // only the padding between sections has no checksum
			if err := sourcetest.TestSource(t.Context(), file, quads); err != nil {
				t.Fatalf("byte %d: %v", at, err)
			}
		} else if refused++; !strings.Contains(err.Error(), "data.sherd") {
			t.Fatalf("byte %d: the error does not name the file: %v", at, err)
		}
		if _, err := open(t, good[:at]); err == nil || !strings.Contains(err.Error(), "data.sherd") {
			t.Fatalf("cut at %d: got %v", at, err)
		}
	}
	if refused < len(good)/7*3/4 {
		t.Errorf("only %d damaged files were refused", refused)
	}
}

func TestLargeFileIsVerifiedOnFirstUse(t *testing.T) {
	p := rdf.NewIRI("urn:p")
	data := build(t, index.BuildOptions{}, []rdf.Quad{{Subject: p, Predicate: p, Object: rdf.NewLiteral(strings.Repeat("x", 40<<20))}})
	data[len(data)/2] = 'y'
	file, err := open(t, data)
	if err != nil {
		t.Fatalf("opening should read the header only: %v", err)
	}
	_, err = file.Match(t.Context(), datasources.Pattern{}, datasources.Span{})
	for _, err := range []error{err, file.Verify(t.Context())} {
		if err == nil || !strings.Contains(err.Error(), `data.sherd: the index file is damaged: section "terms"`) {
			t.Errorf("got %v", err)
		}
	}
}

func TestNewerVersionIsRefused(t *testing.T) {
	data := build(t, index.BuildOptions{}, nil)
	data[8] = 99
	if _, err := open(t, data); err == nil || !strings.Contains(err.Error(), "format version 99") {
		t.Errorf("got %v", err)
	}
}

func TestFileCutShortWhileOpenGivesAnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "data.sherd")
	if err := os.WriteFile(path, build(t, index.BuildOptions{}, randomQuads(rand.New(rand.NewPCG(7, 8)), 5000, 5000, false)), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := index.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if err := os.Truncate(path, 0); err != nil {
		t.Skipf("this system protects a mapped file: %v", err)
	}
	if _, err := sourcetest.Collect(t.Context(), file, datasources.Pattern{}, datasources.Span{}); err == nil || !strings.Contains(err.Error(), "data.sherd") {
		t.Errorf("got %v", err)
	}
}

func TestClosedFileGivesAnError(t *testing.T) {
	file, err := open(t, build(t, index.BuildOptions{}, nil))
	if err != nil || file.Close() != nil {
		t.Fatal(err)
	}
	if _, err := file.Match(t.Context(), datasources.Pattern{}, datasources.Span{}); !errors.Is(err, os.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

func TestBuilderRefusesWhatIsNotRDF(t *testing.T) {
	iri, literal := rdf.NewIRI("urn:x"), rdf.NewLiteral("x")
	for _, q := range []rdf.Quad{
		{Subject: literal, Predicate: iri, Object: iri},
		{Subject: iri, Predicate: rdf.NewBlankNode("b"), Object: iri},
		{Subject: iri, Predicate: iri},
		{Subject: iri, Predicate: iri, Object: iri, Graph: literal},
	} {
		if _, err := index.FromQuads(t.Context(), []rdf.Quad{q}); err == nil {
			t.Errorf("%v was accepted", q)
		}
	}
}

func TestCancelledBuildWritesNothing(t *testing.T) {
	builder := index.NewBuilder(index.BuildOptions{})
	defer builder.Close()
	if err := builder.Add(randomQuads(rand.New(rand.NewPCG(9, 10)), 100, 100, false)...); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var out bytes.Buffer
	if _, err := builder.Finish(ctx, &out); !errors.Is(err, context.Canceled) || out.Len() > 0 {
		t.Errorf("got %v and %d bytes", err, out.Len())
	}
}
