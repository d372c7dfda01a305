package sourcetest

import (
	"context"
	"slices"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/rdf"
)

// A List is the simplest source there is: distinct quads, searched one by one,
// with no capabilities. It is the model that other sources are held against.
type List []rdf.Quad

// Match implements [datasources.Source].
func (l List) Match(ctx context.Context, pattern datasources.Pattern, span datasources.Span) (datasources.Matches, error) {
	if err := ctx.Err(); err != nil {
		return datasources.Matches{}, err
	}
	all := l.filter(pattern)
	quads := func(yield func(rdf.Quad, error) bool) {
		for _, q := range cut(all, span) {
			if err := ctx.Err(); !yield(q, err) || err != nil {
				return
			}
		}
	}
	return datasources.Matches{Count: int64(len(all)), Exact: true, Quads: quads}, nil
}

func (l List) filter(pattern datasources.Pattern) []rdf.Quad {
	return slices.DeleteFunc(slices.Clone(l), func(q rdf.Quad) bool { return !pattern.Matches(q) })
}

// cut returns the part of quads that span names.
func cut(quads []rdf.Quad, span datasources.Span) []rdf.Quad {
	quads = quads[min(span.Offset, int64(len(quads))):]
	if span.Limit > 0 && span.Limit < int64(len(quads)) {
		quads = quads[:span.Limit]
	}
	return quads
}

// Collect returns the quads that source holds for a pattern and a span.
func Collect(ctx context.Context, source datasources.Source, pattern datasources.Pattern, span datasources.Span) ([]rdf.Quad, error) {
	_, quads, err := collect(ctx, source, pattern, span)
	return quads, err
}

func collect(ctx context.Context, source datasources.Source, pattern datasources.Pattern, span datasources.Span) (datasources.Matches, []rdf.Quad, error) {
	matches, err := source.Match(ctx, pattern, span)
	if err != nil {
		return matches, nil, err
	}
	quads, err := gather(matches.Quads)
	return matches, quads, err
}
