package sparql_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/sparql"
	"github.com/sherd/sherd/sparql/results"
)

// The catalog opens a file in any format, or the URL of a server.
func Example() {
	ctx := context.Background()
	planets, err := catalog.OpenDataset(ctx, "testdata/planets.ttl", catalog.Options{})
	if err != nil {
		panic(err)
	}
	defer planets.Close()

	engine := sparql.New(sparql.Options{Prefixes: planets.Prefixes}, planets.Source)
	result, err := engine.Query(ctx, `
		SELECT ?name (COUNT(?moon) AS ?moons) {
			?planet :name ?name ; :orbits :Sun
			OPTIONAL { ?moon :orbits ?planet }
		} GROUP BY ?name ORDER BY DESC(?moons)`)
	if err != nil {
		panic(err)
	}
	defer result.Close()
	for solution, err := range result.Solutions() {
		if err != nil {
			panic(err)
		}
		fmt.Println(solution.Get("name").Value(), solution.Get("moons").Value())
	}
	// Output:
	// Mars 2
	// Earth 1
	// Venus 0
}

func ExampleResult_Write() {
	result, err := sparql.New(sparql.Options{}).Query(context.Background(), `SELECT ?n (?n / 4 AS ?quarter) { VALUES ?n { 1 2 } }`)
	if err != nil {
		panic(err)
	}
	defer result.Close()
	if err := result.Write(os.Stdout, results.TSV); err != nil {
		panic(err)
	}
	// Output:
	// ?n	?quarter
	// 1	0.25
	// 2	0.5
}

func ExampleResult_Triples() {
	result, err := sparql.New(sparql.Options{}).Query(context.Background(), `CONSTRUCT { <urn:a> <urn:b> ?c } { BIND(UCASE("c") AS ?c) }`)
	if err != nil {
		panic(err)
	}
	defer result.Close()
	for triple, err := range result.Triples() {
		fmt.Println(triple, err)
	}
	// Output: <urn:a> <urn:b> "C" . <nil>
}

func ExampleLimiter() {
	limits := sparql.DefaultLimits()
	limits.Timeout = time.Nanosecond
	_, err := sparql.New(sparql.Options{Limiter: sparql.NewLimiter(limits)}).Query(context.Background(), `ASK {}`)
	fmt.Println(errors.Is(err, sparql.ErrTimeout), err)
	// Output: true the query ran out of time: the limit is 1ns
}
