package fragments

import (
	"context"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/rdf"
)

// countingBudget is how many quads one request may read only to make the count
// of overlapping patterns exact.
const countingBudget = 4096

// A pager cuts one page out of the matches of a list of patterns, and counts
// them all.
type pager struct {
	source datasources.Source
	skip   int64      // matches still to pass before the page starts
	want   int64      // matches still to take
	quads  []rdf.Quad // matches taken
	count  int64
	guess  bool  // count is an estimate
	spent  int64 // of countingBudget
}

func (p *pager) addAll(ctx context.Context, r restriction) (err error) {
	for i, pattern := range r.patterns {
		if rivals := r.shapesBefore(pattern); len(rivals) > 0 {
			err = p.scan(ctx, pattern, func(q rdf.Quad) bool { return r.claims(q, rivals) })
		} else {
			err = p.add(ctx, pattern, i == len(r.patterns)-1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// add appends the matches of a pattern that shares none with earlier ones. It
// leaves the skipping to the source.
func (p *pager) add(ctx context.Context, pattern pattern, last bool) error {
	matches, err := p.source.Match(ctx, pattern.forSource(), datasources.Span{Offset: p.skip, Limit: max(p.want, 1)})
	if err != nil || matches.Count == 0 {
		return err
	}
	wanted := p.want
	if wanted > 0 && (p.skip < matches.Count || !matches.Exact) {
		for q, err := range matches.Quads {
			if err != nil {
				return err
			}
			if p.take(q); p.want == 0 {
				break
			}
		}
	}
	switch {
	case p.want < wanted:
		p.skip = 0
	case matches.Exact:
		p.skip = max(p.skip-matches.Count, 0)
	case p.skip > 0 && !last:
		// The page starts in a later pattern, at a place that depends on the
		// true size of this one.
		return p.scan(ctx, pattern, func(rdf.Quad) bool { return false })
	}
	p.count += matches.Count
	p.guess = p.guess || !matches.Exact
	return nil
}

// scan appends the matches of a pattern but for those to drop. It has to read
// them from the start.
func (p *pager) scan(ctx context.Context, pattern pattern, drop func(rdf.Quad) bool) error {
	matches, err := p.source.Match(ctx, pattern.forSource(), datasources.Span{})
	if err != nil || matches.Count == 0 {
		return err
	}
	// Estimates come from remote sources, where reading is never cheap.
	finish := matches.Exact && p.spent+matches.Count <= countingBudget
	if finish {
		p.spent += matches.Count
	}
	var kept int64
	if finish || p.want > 0 {
		for q, err := range matches.Quads {
			switch {
			case err != nil:
				return err
			case drop(q):
				continue
			case p.skip > 0:
				p.skip--
			case p.want > 0:
				p.take(q)
			}
			if kept++; p.want == 0 && !finish {
				break
			}
		}
	}
	if p.want == 0 && !finish {
		kept, p.guess = max(kept, matches.Count), true
	}
	p.count += kept
	return nil
}

func (p *pager) take(q rdf.Quad) {
	p.quads = append(p.quads, q)
	p.want--
}
