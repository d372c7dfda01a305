package paths

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/rdf"
)

// mostCompared bounds the shortest paths from which one is chosen.
const mostCompared = 1000

// Shortest returns a path with the fewest edges, in whichever direction each
// points. Of several it prefers one through little-used entities, which says the
// most. Labels are in the first of the languages that has one.
//
// For a finder from [NewRemote] the error is [facts.ErrNotLocal].
func (f *Finder) Shortest(ctx context.Context, from, to rdf.Term, languages ...string) (result *Result, err error) {
	if f.index == nil {
		return nil, fmt.Errorf("an exact shortest path would read too much of a remote source: %w", facts.ErrNotLocal)
	}
	err = f.index.Read(func() error {
		found := outcome{failure: unconnected}
		connection, err := f.index.Connect(ctx, f.index.Lookup(from), f.index.Lookup(to), facts.PathOptions{EdgesOnly: true})
		switch {
		case errors.Is(err, facts.ErrTooFar):
			found.failure = tooFar
		case err != nil:
			return err
		case connection.Distance >= 0:
			found = outcome{legs: [][]triple{f.mostSpecific(connection)}}
			fallthrough
		default:
			found.visited = connection.Reached()
		}
		result, err = present(ctx, newLocalGraph(f, languages), []rdf.Term{from, to}, found)
		return err
	})
	return result, err
}

func (f *Finder) mostSpecific(connection *facts.Connection) (best []triple) {
	least, compared := math.Inf(1), 0
	for path := range connection.Paths() {
		triples, generality := make([]triple, len(path)), 0.0
		for i, id := range path {
			fact := f.index.Fact(id)
			triples[i] = triple{node(fact.Subject), node(fact.Predicate), node(fact.Object)}
			generality += math.Log(float64(f.index.Degree(fact.Subject)) * float64(f.index.Degree(fact.Object)))
		}
		if generality < least {
			best, least = triples, generality
		}
		if compared++; compared == mostCompared {
			break
		}
	}
	return best
}
