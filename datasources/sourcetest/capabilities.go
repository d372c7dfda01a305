package sourcetest

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/rdf"
)

func testCapabilities(ctx context.Context, source datasources.Source, model List) error {
	if remote, ok := source.(datasources.Remote); ok && remote.PageSize() < 1 {
		return fmt.Errorf("the page size is %d", remote.PageSize())
	}
	if batcher, ok := source.(datasources.BatchMatcher); ok && batcher.BatchSize() > 1 {
		if err := testBatches(ctx, batcher, model); err != nil {
			return fmt.Errorf("MatchAny: %w", err)
		}
	}
	if querier, ok := source.(datasources.Querier); ok {
		if err := testSelect(ctx, querier, model.filter(datasources.Pattern{DefaultGraph: true})); err != nil {
			return fmt.Errorf("Select: %w", err) //nolint:staticcheck // it is the method's name
		}
	}
	return nil
}

// testBatches tries full batches of each shape, and the smallest one.
func testBatches(ctx context.Context, source datasources.BatchMatcher, model List) error {
	byShape := map[[5]bool][]datasources.Pattern{}
	for p := range patterns(model) {
		shape := [5]bool{p.Subject.IsZero(), p.Predicate.IsZero(), p.Object.IsZero(), p.Graph.IsZero(), p.DefaultGraph}
		byShape[shape] = append(byShape[shape], p)
	}
	for _, alike := range byShape {
		for _, batch := range append(slices.Collect(slices.Chunk(alike, source.BatchSize())), alike[:min(2, len(alike))]) {
			want := slices.DeleteFunc(slices.Clone(model), func(q rdf.Quad) bool {
				return !slices.ContainsFunc(batch, func(p datasources.Pattern) bool { return p.Matches(q) })
			})
			got, err := gather(source.MatchAny(ctx, batch))
			if err == nil {
				err = sameSet(got, want)
			}
			if err == nil && len(want) > 1 {
				err = testEnding(ctx, func(ctx context.Context) iter.Seq2[rdf.Quad, error] { return source.MatchAny(ctx, batch) })
			}
			if err != nil {
				return fmt.Errorf("patterns %+v: %w", batch, err)
			}
		}
	}
	return nil
}

func testSelect(ctx context.Context, source datasources.Querier, triples []rdf.Quad) error {
	const where = "{ ?s ?p ?o }"
	rows, err := gather(source.Select(ctx, []string{"o", "unbound", "s", "p"}, where))
	if err != nil {
		return err
	}
	var got []rdf.Quad
	for _, row := range rows {
		if len(row) != 4 {
			return fmt.Errorf("the solution %v is not one of four variables", row)
		}
		got = append(got, rdf.Quad{Object: row[0], Graph: row[1], Subject: row[2], Predicate: row[3]})
	}
	if err := sameSet(got, triples); err != nil {
		return err
	}
	// Solutions that look alike are all there.
	for _, vars := range [][]string{nil, {"p"}} {
		if rows, err := gather(source.Select(ctx, vars, where)); err != nil || len(rows) != len(triples) {
			return errors.Join(fmt.Errorf("with the variables %q there are %d solutions, not %d", vars, len(rows), len(triples)), err)
		}
	}
	return testEnding(ctx, func(ctx context.Context) iter.Seq2[[]rdf.Term, error] {
		return source.Select(ctx, []string{"s"}, where)
	})
}

// testEnding checks that a sequence heeds an early stop, and cancellation.
func testEnding[T any](ctx context.Context, start func(context.Context) iter.Seq2[T, error]) error {
	calls := 0
	start(ctx)(func(T, error) bool { calls++; return false })
	if calls > 1 {
		return errors.New("it goes on after being told to stop")
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := gather(start(cancelled)); !errors.Is(err, context.Canceled) {
		return errors.Join(errors.New("a cancelled context should end it with context.Canceled"), err)
	}
	return nil
}

func gather[T any](items iter.Seq2[T, error]) (all []T, err error) {
	for item, err := range items {
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, nil
}
