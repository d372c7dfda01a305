// Package sourcetest checks that a [datasources.Source] keeps its contract, as
// testing/fstest does for file systems.
package sourcetest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/rdf"
)

// samples is about how many quads TestSource derives its patterns from.
const samples = 24

// TestSource checks that source holds exactly the quads in want, which may
// repeat. It tries every shape of pattern, with terms that are present, absent
// and misplaced, from several goroutines, and checks the counts, the paging,
// an early stop and cancellation, and then each capability that the source has.
// It returns the first breach that it finds.
func TestSource(ctx context.Context, source datasources.Source, want []rdf.Quad) error {
	var model List
	seen := map[rdf.Quad]bool{}
	for _, q := range want {
		if !seen[q] {
			seen[q] = true
			model = append(model, q)
		}
		if !q.Graph.IsZero() && !datasources.HasNamedGraphs(source) {
			return fmt.Errorf("the source reports no named graphs, but should hold %v", q)
		}
	}
	var group errgroup.Group
	group.SetLimit(4)
	for pattern := range patterns(model) {
		group.Go(func() error {
			if err := testPattern(ctx, source, pattern, model.filter(pattern)); err != nil {
				return fmt.Errorf("pattern %+v: %w", pattern, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if err := testStopping(ctx, source, len(model)); err != nil {
		return err
	}
	return testCapabilities(ctx, source, model)
}

// patterns returns every shape of pattern for a spread of the quads.
func patterns(quads []rdf.Quad) map[datasources.Pattern]bool {
	absent := rdf.NewIRI("urn:sourcetest:absent")
	seeds := []rdf.Quad{{Subject: absent, Predicate: absent, Object: absent, Graph: absent}}
	for i := 0; i < len(quads); i += len(quads)/samples + 1 {
		q, other := quads[i], quads[len(quads)-1-i]
		seeds = append(seeds, q,
			rdf.Quad{Subject: q.Subject, Predicate: other.Predicate, Object: q.Object, Graph: other.Graph},
			rdf.Quad{Subject: q.Object, Predicate: q.Subject, Object: q.Predicate, Graph: q.Object})
	}
	set := map[datasources.Pattern]bool{}
	for _, q := range seeds {
		for shape := range 8 {
			var p datasources.Pattern
			if shape&1 != 0 {
				p.Subject = q.Subject
			}
			if shape&2 != 0 {
				p.Predicate = q.Predicate
			}
			if shape&4 != 0 {
				p.Object = q.Object
			}
			inGraph, inDefault := p, p
			inGraph.Graph, inDefault.DefaultGraph = q.Graph, true
			set[p], set[inGraph], set[inDefault] = true, true, true
		}
	}
	return set
}

func testPattern(ctx context.Context, source datasources.Source, pattern datasources.Pattern, want []rdf.Quad) error {
	_, all, err := collect(ctx, source, pattern, datasources.Span{})
	if err != nil {
		return err
	}
	if err := sameSet(all, want); err != nil {
		return err
	}
	n := int64(len(all))
	spans := []datasources.Span{{}, {Offset: n}, {Offset: n + 7, Limit: 3}, {Offset: n / 2}, {Limit: n + 1}}
	for size, offset := n/4+1, int64(0); offset < n; offset += size {
		spans = append(spans, datasources.Span{Offset: offset, Limit: size})
	}
	for _, span := range spans {
		matches, got, err := collect(ctx, source, pattern, span)
		switch {
		case err != nil:
			return fmt.Errorf("span %+v: %w", span, err)
		case matches.Exact && matches.Count != n, matches.Count < 0, matches.Count == 0 && n > 0:
			return fmt.Errorf("span %+v: the count is %d (exact: %t), but %d quads match", span, matches.Count, matches.Exact, n)
		case !slices.Equal(got, cut(all, span)):
			return fmt.Errorf("span %+v: got %v, but that part of the whole answer is %v", span, got, cut(all, span))
		}
	}
	return nil
}

func sameSet(got, want []rdf.Quad) error {
	missing := make(map[rdf.Quad]bool, len(want))
	for _, q := range want {
		missing[q] = true
	}
	for _, q := range got {
		if !missing[q] {
			return fmt.Errorf("unexpected or repeated quad %v", q)
		}
		delete(missing, q)
	}
	for q := range missing {
		return fmt.Errorf("%d quads are missing, among them %v", len(missing), q)
	}
	return nil
}

func testStopping(ctx context.Context, source datasources.Source, size int) error {
	matches, err := source.Match(ctx, datasources.Pattern{}, datasources.Span{})
	if err != nil {
		return err
	}
	calls := 0
	matches.Quads(func(rdf.Quad, error) bool { calls++; return false })
	if calls > 1 {
		return errors.New("the source yields quads after being told to stop")
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := Collect(cancelled, source, datasources.Pattern{}, datasources.Span{}); size > 0 && !errors.Is(err, context.Canceled) {
		return errors.Join(errors.New("a cancelled context should end Match with context.Canceled"), err)
	}
	return nil
}
