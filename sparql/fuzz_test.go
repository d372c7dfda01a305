package sparql_test

import (
	"errors"
	"io"
	"runtime"
	"testing"
	"time"

	"github.com/sherd/sherd/sparql"
	"github.com/sherd/sherd/sparql/results"
)

// FuzzQuery checks that a query ends in an answer or in an error of its own
// making, and never in a fault of the engine.
func FuzzQuery(f *testing.F) {
	f.Add(`SELECT ?a (SUM(?c) AS ?n) (GROUP_CONCAT(DISTINCT STR(?b)) AS ?t) { ?a :p+/^:q? ?b OPTIONAL { ?b ?p ?c FILTER NOT EXISTS { GRAPH ?g { ?a :p* [] } } } } GROUP BY ?a HAVING(COUNT(*) > 0) ORDER BY DESC(?n) LIMIT 3`)
	f.Add(`SELECT DISTINCT * { { ?a ?p ?b } UNION { VALUES (?a ?c) { (:a UNDEF) } } MINUS { ?a :q 1 } BIND(IF(BOUND(?b), SUBSTR(STR(?b), 2), 1 / 3) AS ?d) FILTER(REGEX(?d, "[a-z-[b]]", "i") || ?b IN (1, :b)) }`)
	f.Add(`SELECT * { BIND("2020-01-31T00:00:00Z"^^xsd:dateTime + "P1M"^^xsd:duration AS ?t) BIND(xsd:integer(ROUND(1.5e0) * YEAR(?t)) AS ?y) BIND(REPLACE("ab", "(a)", "$1") AS ?r) { SELECT ?y { ?y !(:p|^:q) ?z } OFFSET 1 } }`)
	options := testOptions
	options.Limiter = sparql.NewLimiter(sparql.Limits{Timeout: time.Second, Memory: 32 << 20})
	data := turtle(f, `:a :p :b, _:c . :b :q 1, 2.5, "x"@en ; :p :a . :g { :a :p :d }`)
	engines := []*sparql.Engine{sparql.New(options, indexOf(f, data)), sparql.New(options, backends["federation"](f, data)...)}
	f.Fuzz(func(t *testing.T, query string) {
		for _, engine := range engines {
			result, err := engine.Query(t.Context(), query)
			if err == nil {
				err = result.Write(io.Discard, results.JSON)
				result.Close()
			}
			if _, fault := errors.AsType[runtime.Error](err); fault {
				t.Fatal(err)
			}
		}
	})
}
