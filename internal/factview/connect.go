package factview

import (
	"context"
	"errors"

	"github.com/sherd/sherd/facts"
)

// A Connection is how two items are related.
type Connection struct {
	From         Term    `json:"from"`
	To           Term    `json:"to"`
	Connectivity float64 `json:"connectivity"`
	// Distance is nil if no path was found.
	Distance *int `json:"distance"`
	// Abandoned is set if the search reached its limit, so that a path may yet exist.
	Abandoned bool     `json:"abandoned,omitempty"`
	Paths     [][]Fact `json:"paths"`
	Next      int64    `json:"next,omitempty"`
}

// Connect returns a page of the shortest paths between the items that two texts name.
func (v *View) Connect(ctx context.Context, from, to string, options facts.PathOptions, page Page) (*Connection, error) {
	a, err := v.Resolve(ctx, from)
	if err != nil {
		return nil, err
	}
	b, err := v.Resolve(ctx, to)
	if err != nil {
		return nil, err
	}
	c := &Connection{Paths: [][]Fact{}}
	return c, v.Index.Read(func() error {
		c.From, c.To, c.Connectivity = v.Term(a), v.Term(b), v.Index.Connectivity(a, b)
		found, err := v.Index.Connect(ctx, a, b, options)
		if c.Abandoned = errors.Is(err, facts.ErrTooFar); c.Abandoned {
			return nil
		} else if err != nil || found.Distance < 0 {
			return err
		}
		c.Distance = &found.Distance
		c.Next, err = read(ctx, page, found.Paths(), func(path []facts.FactID) { c.Paths = append(c.Paths, v.Facts(path)) })
		return err
	})
}
