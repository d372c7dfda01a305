package rdfio_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/rdf/rdfio"
)

func ExampleNewReader() {
	const text = `@prefix : <https://example.org/> .
		:Vienna :on :Danube ; :founded .`
	r, err := rdfio.NewReader(strings.NewReader(text), "cities", rdfio.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	for {
		q, err := r.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			fmt.Println(err)
			break
		}
		fmt.Println(r.Format(), q)
	}
	// Output:
	// ttl <https://example.org/Vienna> <https://example.org/on> <https://example.org/Danube> .
	// cities:2:34: expected an object, found "."
}

func ExampleReader_ReadParallel() {
	text := strings.Repeat("<urn:s> <urn:p> <urn:o> .\n", 1000) + "oops\n"
	r, err := rdfio.NewReader(strings.NewReader(text), "dump.nt", rdfio.Options{SkipErrors: true})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	var counts [2]int // each worker has its own, so no lock is needed
	err = r.ReadParallel(context.Background(), len(counts), func(worker int, quads []rdf.Quad) error {
		counts[worker] += len(quads)
		return nil
	})
	fmt.Println(counts[0]+counts[1], r.Skipped(), err)
	// Output: 1000 1 <nil>
}

func ExampleNewWriter() {
	const ex = "https://example.org/"
	w, err := rdfio.NewWriter(os.Stdout, rdfio.TriG, rdfio.WriterOptions{Prefixes: map[string]string{"ex": ex}})
	if err != nil {
		log.Fatal(err)
	}
	for _, city := range []string{"Vienna", "Budapest"} {
		err := w.Write(rdf.Quad{
			Subject:   rdf.NewIRI(ex + "Danube"),
			Predicate: rdf.NewIRI(ex + "passes"),
			Object:    rdf.NewIRI(ex + city),
			Graph:     rdf.NewIRI(ex + "atlas"),
		})
		if err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// @prefix ex: <https://example.org/> .
	//
	// ex:atlas {
	//   ex:Danube ex:passes ex:Vienna, ex:Budapest .
	// }
}
