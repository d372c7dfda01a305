package catalog

import (
	"context"
	"errors"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/paths"
	"github.com/sherd/sherd/facts/vectors"
)

// Vectors returns the embedding that is learned from the dataset. It is built
// and closed as [Dataset.Facts] says.
func (d *Dataset) Vectors(ctx context.Context) (*vectors.Index, error) {
	return derive(ctx, d, "vectors", func(ctx context.Context) (*vectors.Index, error) {
		index, err := d.Facts(ctx)
		if err != nil {
			return nil, err
		}
		return vectors.Open(ctx, index)
	})
}

// Paths returns the dataset's pathfinder. That of a local dataset needs its
// [Dataset.Vectors]; that of a remote one needs nothing in advance.
func (d *Dataset) Paths(ctx context.Context) (*paths.Finder, error) {
	index, err := d.Facts(ctx)
	if errors.Is(err, facts.ErrNotLocal) {
		return paths.NewRemote(d.Source, d.FactSettings), nil
	} else if err != nil {
		return nil, err
	}
	vectors, err := d.Vectors(ctx)
	if err != nil {
		return nil, err
	}
	return derive(ctx, d, "paths", func(context.Context) (*paths.Finder, error) { return paths.New(index, vectors), nil })
}
