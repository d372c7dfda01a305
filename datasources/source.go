// Package datasources defines the one seam between Sherd and its data: a
// [Source] says which quads match a pattern, from an offset, and about how
// many there are.
//
// The fragments server and the SPARQL engine need nothing more. An adapter may
// offer further capabilities, which callers find by type assertion. Every
// adapter passes the contract test in package sourcetest.
package datasources

import (
	"context"
	"iter"

	"github.com/sherd/sherd/rdf"
)

// A Source is a read-only set of quads. It is safe for concurrent use.
type Source interface {
	// Match finds the quads that match pattern and returns the part of them
	// that span names.
	//
	// Each matching quad occurs once, in an order that is the same on every
	// call, so that consecutive spans page through the matches. A pattern that
	// nothing can match, such as one with a literal subject, is no error. A
	// blank node in a pattern matches the source's blank node of that label.
	Match(ctx context.Context, pattern Pattern, span Span) (Matches, error)
}

// A Pattern selects quads. A zero term matches any term.
type Pattern struct {
	Subject, Predicate, Object rdf.Term
	// Graph selects a named graph. If it is zero, the pattern matches in every
	// graph, the default one included.
	Graph rdf.Term
	// DefaultGraph restricts the pattern to the default graph.
	DefaultGraph bool
}

// Matches reports whether q matches the pattern.
func (p Pattern) Matches(q rdf.Quad) bool {
	return (p.Subject.IsZero() || p.Subject == q.Subject) &&
		(p.Predicate.IsZero() || p.Predicate == q.Predicate) &&
		(p.Object.IsZero() || p.Object == q.Object) &&
		(p.Graph.IsZero() || p.Graph == q.Graph) &&
		(!p.DefaultGraph || q.Graph.IsZero())
}

// A Span is a part of a pattern's matches. The zero Span is all of them.
// Neither field may be negative.
type Span struct {
	Offset int64 // how many matches to leave out at the start
	Limit  int64 // how many to return at most; 0 for no limit
}

// Matches is a source's answer. It holds no resources until Quads is ranged
// over, so a caller that wants only the count may drop it.
type Matches struct {
	// Count is how many quads match the pattern, whatever the span. It is zero
	// only if none does.
	Count int64
	// Exact is false if Count is an estimate.
	Exact bool
	// Quads yields the quads of the span, fetching them as they are asked for.
	// A failure, or the end of the context given to Match, is yielded as a
	// last, non-nil error. Range over it at most once.
	Quads iter.Seq2[rdf.Quad, error]
}
