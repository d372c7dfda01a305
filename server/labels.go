package server

import (
	"context"
	"slices"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/factview"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/server/internal/web"
)

const (
	// labelWait is how long a page waits for the index that has its labels. The
	// build goes on, and later pages get them.
	labelWait = 300 * time.Millisecond
	// mostLabelledTriples is the size past which labels alone are no reason to
	// build that index.
	mostLabelledTriples = 50_000_000
	// mostNamingDatasets bounds the datasets that label and complete for the
	// endpoint over all of them.
	mostNamingDatasets = 4
	mostRecentLabels   = 1 << 14
)

// naming returns those of some datasets in which pages look names up.
func naming(datasets []*dataset) (local []*dataset) {
	for _, d := range datasets {
		if len(local) < mostNamingDatasets && inFiles(d.Dataset) {
			local = append(local, d)
		}
	}
	return local
}

// factsAtHand returns the fact index of a local dataset, or nil if that would
// take long.
func (d *dataset) factsAtHand(ctx context.Context) *facts.Index {
	if !d.factsOpened.Load() && d.measure(ctx).Triples > mostLabelledTriples {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, labelWait)
	defer cancel()
	index, _ := d.Facts(ctx) // the routes that need it report its failure
	return index
}

// labels returns what labels the terms of a page. Of several datasets, the one
// that says most about an item counts.
func (s *site) labels(c echo.Context, datasets ...*dataset) web.Labels {
	type names struct {
		*facts.Index
		page string
	}
	var all []names
	for _, d := range naming(datasets) {
		all = append(all, names{d.factsAtHand(c.Request().Context()), s.base.link + d.path + "/facts"})
	}
	all = slices.DeleteFunc(all, func(n names) bool { return n.Index == nil })
	languages := requestedLanguages(c)
	// A result repeats most of its terms many times.
	recent := map[rdf.Term][2]string{}
	return func(term rdf.Term) (label, page string) {
		if known, ok := recent[term]; ok || term.Kind() != rdf.IRI {
			return known[0], known[1]
		} else if len(recent) == mostRecentLabels {
			clear(recent)
		}
		most := int64(-1)
		for _, n := range all {
			_ = n.Read(func() error { // a damaged index costs only the label
				if item := n.Lookup(term); item != 0 {
					if own, _ := n.Frequency(item); own > most {
						most, label, page = own, givenLabel(n.Index, item, languages), n.page
					}
				}
				return nil
			})
		}
		recent[term] = [2]string{label, page}
		return label, page
	}
}

// givenLabel leaves out a label that is made from the IRI, since a table shows
// that beside it.
func givenLabel(index *facts.Index, item facts.Item, languages []string) string {
	for range index.Names(item) {
		return index.Label(item, languages...)
	}
	return ""
}

// descriptions returns what describes the items of a page, or nil.
func descriptions(c echo.Context, d *dataset) func(factview.Term) string {
	if !inFiles(d.Dataset) {
		return nil
	}
	index, languages := d.factsAtHand(c.Request().Context()), requestedLanguages(c)
	if index == nil {
		return nil
	}
	return func(term factview.Term) (description string) {
		_ = index.Read(func() error { // a damaged index costs only the description
			item := index.Lookup(term.RDF())
			if description = index.Description(item, languages...); description == "" {
				description = index.Label(index.Type(item), languages...)
			}
			return nil
		})
		return description
	}
}
