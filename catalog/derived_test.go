package catalog_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/facts"
)

func TestFactsOfAUnionAreDerivedOnce(t *testing.T) {
	t.Setenv("SHERD_CACHE", t.TempDir())
	var sources []string
	for _, own := range []string{"a", "b"} {
		path := filepath.Join(t.TempDir(), "part.nt")
		if err := os.WriteFile(path, []byte("<ex:s> <ex:p> <ex:o> .\n_:n <ex:p> <ex:o> .\n<ex:s> <ex:p> <ex:"+own+"> .\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		sources = append(sources, "both="+path)
	}
	c, err := catalog.Open(t.Context(), sources, catalog.Options{})
	if err != nil {
		t.Fatal(err)
	}
	d := c.Dataset("both")

	// A caller that gives up does not spoil the build for the others.
	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := d.Facts(impatient); err != nil && !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	var callers sync.WaitGroup
	indexes := make([]*facts.Index, 4)
	for i := range indexes {
		callers.Go(func() { indexes[i], _ = d.Facts(t.Context()) })
	}
	callers.Wait()
	for _, index := range indexes {
		if index == nil || index != indexes[0] || index.Len() != 5 {
			t.Fatalf("got %v, want one index of the 5 facts of the merge", indexes)
		}
	}
	if err := errors.Join(d.Prepare(t.Context()), c.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := d.Facts(t.Context()); !errors.Is(err, os.ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
}
