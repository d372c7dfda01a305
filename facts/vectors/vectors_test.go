package vectors_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/datasources/index"
	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/vectors"
	"github.com/sherd/sherd/internal/embed"
	"github.com/sherd/sherd/rdf"
)

func open(t *testing.T, d *catalog.Dataset) (*facts.Index, *vectors.Index) {
	x, err := d.Vectors(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	index, _ := d.Facts(t.Context()) // the vectors have opened it
	return index, x
}

func openDemo(t *testing.T) (*facts.Index, *vectors.Index) {
	demo, err := catalog.Demo(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { demo.Close() })
	return open(t, demo.Dataset("demo"))
}

func TestRelatedThingsAreClose(t *testing.T) {
	index, x := openDemo(t)
	vector := func(name string) []float32 {
		if item := index.Lookup(rdf.NewIRI("https://sherd.example/demo/" + name)); item != 0 {
			return x.AppendItem(nil, item)
		}
		texts, err := x.Embed(t.Context(), []string{name})
		if err != nil {
			t.Fatal(err)
		}
		return texts[0]
	}
	for _, c := range [][3]string{
		{"Munich", "Hamburg", "Tom_Hanks"},
		{"Marie_Curie", "Albert_Einstein", "Rhine"},
		{"the prizes", "Nobel_Prize_in_Physics", "Munich"},
		{"universities", "University_of_Munich", "Moon"},
	} {
		if near, far := embed.Cosine(vector(c[0]), vector(c[1])), embed.Cosine(vector(c[0]), vector(c[2])); near < far+0.2 {
			t.Errorf("%s: %.2f to %s, and %.2f to %s", c[0], near, c[1], far, c[2])
		}
	}
	if unknown := vector("the xyzzy"); len(unknown) == 0 || embed.Cosine(unknown, unknown) != 0 {
		t.Errorf("an unknown text has the vector %v", unknown)
	}
}

func TestEqualDataGivesEqualUnitVectors(t *testing.T) {
	index, first := openDemo(t)
	_, second := openDemo(t)
	for item := range index.LastItem() + 1 {
		v := first.AppendItem(nil, item)
		if !slices.Equal(v, second.AppendItem(nil, item)) {
			t.Fatalf("two builds differ on %v", index.Term(item))
		}
		if length := embed.Cosine(v, v); length != 0 && (math.Abs(float64(length)-1) > 1e-4 || item > index.LastNode()) {
			t.Fatalf("%v has length %v", index.Term(item), length)
		}
	}
}

func TestEmptyDataset(t *testing.T) {
	file, err := index.FromQuads(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	d := &catalog.Dataset{Source: file}
	defer d.Close()
	_, x := open(t, d)
	if got, err := x.Embed(t.Context(), []string{"word"}); err != nil || !slices.Equal(got[0], x.AppendItem(nil, 0)) {
		t.Errorf("got %v, %v", got, err)
	}
}
