package hdt_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/datasources/hdt"
	"github.com/sherd/sherd/rdf"
)

func Example() {
	check := func(err error) {
		if err != nil {
			panic(err)
		}
	}
	folder, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "moons.hdt")

	var data bytes.Buffer
	w := hdt.NewWriter(&data)
	orbits, mars := rdf.NewIRI("http://example.org/orbits"), rdf.NewIRI("http://example.org/Mars")
	for _, moon := range []string{"Phobos", "Deimos"} {
		check(w.Write(rdf.Quad{Subject: rdf.NewIRI("http://example.org/" + moon), Predicate: orbits, Object: mars}))
	}
	check(w.Close())
	check(os.WriteFile(path, data.Bytes(), 0o644))

	ctx := context.Background()
	file, err := hdt.Open(ctx, path)
	check(err)
	defer file.Close()
	matches, err := file.Match(ctx, datasources.Pattern{Object: mars}, datasources.Span{})
	check(err)
	fmt.Println(matches.Count, "matches")
	for quad, err := range matches.Quads {
		check(err)
		fmt.Println(quad.Subject)
	}
	// Output:
	// 2 matches
	// <http://example.org/Deimos>
	// <http://example.org/Phobos>
}
