package datasources

import (
	"context"
	"iter"

	"github.com/sherd/sherd/rdf"
)

// A Remote is a source that pays a request for each page of matches. The SPARQL
// engine plans to send it as few as it can, and sends several at once.
type Remote interface {
	Source
	// PageSize returns about how many matches one request brings. It sends no
	// request itself, so it may be a guess until the first Match has returned.
	PageSize() int
}

// A BatchMatcher is a source that can match several patterns in one request, as
// brTPF servers and SPARQL endpoints do.
type BatchMatcher interface {
	Source
	// BatchSize returns the most patterns that MatchAny takes. If it is less
	// than 2, MatchAny must not be called. It sends no request, and may change
	// when the first Match returns.
	BatchSize() int
	// MatchAny yields, once each and in any order, the quads that match any of
	// the patterns. These are distinct, have terms in the same positions and
	// agree on DefaultGraph. A failure is yielded as a last, non-nil error.
	MatchAny(ctx context.Context, patterns []Pattern) iter.Seq2[rdf.Quad, error]
}

// A Querier is a source that evaluates SPARQL graph patterns itself.
type Querier interface {
	Source
	// Select yields all solutions of where, a group graph pattern with its
	// braces and with full IRIs. A solution is a new slice that holds the term
	// of each of vars, or the zero term if that is unbound. A failure, or a
	// result that is known to be cut short, is yielded as a last, non-nil error.
	Select(ctx context.Context, vars []string, where string) iter.Seq2[[]rdf.Term, error]
}

// A GraphReporter is a source that knows whether it holds named graphs.
type GraphReporter interface {
	// HasNamedGraphs reports whether any quad is outside the default graph.
	HasNamedGraphs() bool
}

// HasNamedGraphs reports whether source may hold quads outside the default
// graph, as one must assume of a source that is not a [GraphReporter].
func HasNamedGraphs(source Source) bool {
	reporter, ok := source.(GraphReporter)
	return !ok || reporter.HasNamedGraphs()
}
