package catalog

import (
	"context"

	"github.com/sherd/sherd/qa"
)

// Answerer returns what answers questions about the dataset, on the same terms as
// [Dataset.Facts].
func (d *Dataset) Answerer(ctx context.Context) (*qa.Answerer, error) {
	return derive(ctx, d, "questions", func(ctx context.Context) (*qa.Answerer, error) {
		index, err := d.Facts(ctx)
		if err != nil {
			return nil, err
		}
		linker, err := d.Linker(ctx)
		if err != nil {
			return nil, err
		}
		return qa.Open(ctx, index, linker)
	})
}
