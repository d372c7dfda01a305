package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"time"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/sparql/results"
)

// together returns the pattern in which a statement node holds an entity and
// another term: each as its subject, its value or a qualifier's value. Every arm
// starts from the entity, since a join of two unions makes Virtuoso scan.
func together(statement string, entity rdf.Term, other string) string {
	return fmt.Sprintf(`{ %[2]s [] %[1]s . %[1]s [] %[3]s } UNION { %[1]s [] %[2]s . %[1]s [] %[3]s } UNION { %[1]s [] %[2]s . %[3]s [] %[1]s }
		FILTER(STRSTARTS(STR(%[1]s), "http://www.wikidata.org/entity/statement/"))`, statement, entity, other)
}

// A rival answers by SPARQL what the fact index does.
type rival struct {
	ctx      context.Context
	endpoint string
}

// rows returns the number of a query's rows.
func (r rival) rows(format string, args ...any) (rows int, err error) {
	// Virtuoso is several times faster here when it joins in the order written.
	query := `DEFINE sql:select-option "order" ` + fmt.Sprintf(format, args...)
	body, err := get(r.ctx, r.endpoint+url.QueryEscape(query), results.JSON.MediaType())
	if err != nil {
		return 0, err
	}
	reader, err := results.NewReader(bytes.NewReader(body), results.JSON)
	for rows = -1; err == nil; rows++ {
		_, err = reader.Read()
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return rows, err
}

// twoHops joins the statements of each end through an entity that they share.
func twoHops(from, to rdf.Term) string {
	side := func(statement string, end rdf.Term) string {
		return fmt.Sprintf("{ SELECT DISTINCT %s ?m { %s FILTER(isIRI(?m) && ?m != %s && ?m != %s) } }", statement, together(statement, end, "?m"), from, to)
	}
	return side("?s", from) + side("?t", to)
}

func (r rival) connectivity(from, to rdf.Term) (float64, error) {
	shared, err := r.rows("SELECT ?s { %s } LIMIT 1", together("?s", from, to.String()))
	if shared > 0 || err != nil {
		return 1, err
	}
	shared, err = r.rows("SELECT ?m { %s } LIMIT 1", twoHops(from, to))
	return float64(shared) / 2, err
}

// factsBesideVirtuoso checks that both give the same connectivity and number of
// paths, which also warms both, and then times them.
func (b *bench) factsBesideVirtuoso(ctx context.Context, x *facts.Index, pairs [][2]facts.Item) error {
	virtuoso, err := b.virtuoso(ctx, wikidataGraph, "wikidata")
	if err != nil {
		return err
	}
	defer virtuoso.Close()
	r := rival{ctx, virtuoso.URL + "?default-graph-uri=" + graphName + "&query="}

	// Sherd too starts from terms, and ends with them.
	connectivity := func(from, to rdf.Term) (float64, error) { return x.Connectivity(x.Lookup(from), x.Lookup(to)), nil }
	paths := func(from, to rdf.Term) (count float64, err error) {
		c, err := x.Connect(ctx, x.Lookup(from), x.Lookup(to), facts.PathOptions{MaxHops: 2})
		if err != nil {
			return 0, err
		}
		for path := range c.Paths() {
			for _, id := range path {
				x.Term(x.Fact(id).Object)
			}
			count++
		}
		return count, nil
	}
	theirPaths := func(from, to rdf.Term) (float64, error) {
		rows, err := r.rows("SELECT ?s ?m ?t { %s }", twoHops(from, to))
		return float64(rows), err
	}
	twoApart := slices.DeleteFunc(slices.Clone(pairs), func(p [2]facts.Item) bool { return x.Connectivity(p[0], p[1]) != 0.5 })
	return errors.Join(b.race("Connectivity", x, pairs, connectivity, r.connectivity), b.race("All two-hop paths", x, twoApart, paths, theirPaths))
}

func (b *bench) race(title string, x *facts.Index, pairs [][2]facts.Item, sides ...func(from, to rdf.Term) (float64, error)) error {
	var times, answers [2][]float64
	for side, answer := range sides {
		for range 2 { // the first round warms
			times[side], answers[side] = nil, nil
			for _, pair := range pairs {
				from, to := x.Term(pair[0]), x.Term(pair[1])
				start := time.Now()
				value, err := answer(from, to)
				if err != nil {
					return fmt.Errorf("%s of %s and %s: %w", title, from, to, err)
				}
				times[side], answers[side] = append(times[side], since(start)), append(answers[side], value)
			}
		}
	}
	for i, pair := range pairs {
		if answers[0][i] != answers[1][i] {
			return fmt.Errorf("%s of %s and %s: Sherd has %v, Virtuoso %v", title, x.Term(pair[0]), x.Term(pair[1]), answers[0][i], answers[1][i])
		}
	}
	ours, theirs := median(times[0]), median(times[1])
	b.report(fmt.Sprintf("%s from IRIs, %d pairs, median", title, len(pairs)), microseconds(ours),
		fmt.Sprintf("Virtuoso, SPARQL over HTTP: %.2f ms", theirs), fmt.Sprintf("%.0f times faster", theirs/ours))
	return nil
}
