package conceptnet

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"net/url"
	"strconv"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/internal/paging"
	"github.com/sherd/sherd/rdf"
)

const (
	// pageSize is the most edges that the API puts in a reply.
	pageSize = 1000
	// smallPage covers the first page of a fragment. Every client of a fragments
	// server begins with the one that matches all, only for its controls.
	smallPage = 128
	// resultCap is how many matches the API takes, before it sorts and pages them.
	resultCap = 10_000
	// offsetCap is the offset to which the API lowers any greater one.
	offsetCap = 100_000
)

// ErrCapped is in the chain of the error that follows the last edge which the
// API will give for a pattern that has more.
var ErrCapped = errors.New("the result is incomplete")

func capError(limit int) error {
	return fmt.Errorf("%w: the API gives at most %d edges for one pattern; bind more of it, or serve ConceptNet's assertions file", ErrCapped, limit)
}

// A listing says by which route a pattern's edges are read, and how many there are.
type listing struct {
	route string
	// total is the route's own count, before any edge is dropped, or -1.
	total int64
	count int64
	exact bool
}

// A page is the edges of one reply.
type page struct {
	edges []Edge
	more  bool
}

func (p *page) weight() (size int) {
	for _, e := range p.edges {
		size += 96 + len(e.Start) + len(e.Relation) + len(e.End)
	}
	return size
}

// A reading is one call of Match.
type reading struct {
	ctx     context.Context
	source  *Source
	pattern datasources.Pattern
	listing listing
	keys    []string       // of the pages that it has used
	seen    map[uint64]int // for a hash of each edge, the offset of its page
}

func (r *reading) filters(route string) url.Values {
	filters := url.Values{}
	// Every edge starts at a concept, so this keeps other languages from using up the cap.
	if languages := r.source.languages; len(languages) == 1 && route == queryRoute {
		filters.Set("start", "/c/"+languages[0])
	}
	for name, term := range map[string]rdf.Term{"start": r.pattern.Subject, "rel": r.pattern.Predicate, "end": r.pattern.Object} {
		if !term.IsZero() {
			filters.Set(name, r.source.uriOf(term))
		}
	}
	return filters
}

func (r *reading) fetch(route string, offset int) (*page, error) {
	parameters, limit := r.filters(route), pageSize
	if offset == 0 && r.pattern == (datasources.Pattern{}) {
		limit = smallPage
	}
	// The API's own links to further pages are not percent-encoded, and so unusable.
	parameters.Set("offset", strconv.Itoa(offset))
	parameters.Set("limit", strconv.Itoa(limit))
	key := route + "?" + parameters.Encode()
	r.keys = append(r.keys, key)
	if p, ok := r.source.pages.Get(key); ok {
		return p, nil
	}
	load := getPage[objectNode]
	if route == simplifiedRoute {
		load = getPage[bareNode]
	}
	p, err := load(r.ctx, r.source, route, parameters)
	if err != nil {
		return nil, err
	}
	// The simplified route need not link its pages.
	p.more = p.more || route == simplifiedRoute && len(p.edges) >= limit
	r.source.pages.Set(key, p)
	return p, nil
}

// list chooses the route and finds the count. It starts with the first page of
// the route that every server has, since most patterns need nothing else.
func (r *reading) list() (err error) {
	s, l := r.source, &r.listing
	var known bool
	if *l, known = s.listings.Get(r.pattern); known {
		return nil
	}
	first, err := r.fetch(queryRoute, 0)
	if err != nil {
		return err
	}
	kept := int64(len(r.wanted(first)))
	if *l = (listing{route: queryRoute, total: -1, count: kept, exact: !first.more}); l.exact {
		return nil
	}
	if r.pattern == (datasources.Pattern{}) {
		return nil // it is to cost one small page, and its count is not asked for
	}
	if err := r.countPages(kept, int64(len(first.edges))); err != nil {
		return err
	}
	s.listings.Set(r.pattern, *l)
	return nil
}

// countPages settles the listing of a pattern that fills more than a page. Of
// the edges that were sent on the first, so many were kept.
func (r *reading) countPages(kept, sent int64) (err error) {
	s, l := r.source, &r.listing
	if !s.prefixMatches {
		if l.total, err = s.count(r.ctx, simplifiedRoute, r.filters(simplifiedRoute)); err != nil || l.total >= 0 {
			l.route, l.count, l.exact = simplifiedRoute, l.total, len(s.languages) == 0 || l.total == 0
			return err
		}
	}
	switch l.total, err = s.count(r.ctx, queryRoute, r.filters(queryRoute)); {
	case l.total < 0:
		l.count = 3*kept + 1 // midway, by ratio, between one page and the cap
	case s.prefixMatches && len(s.languages) == 0:
		l.count, l.exact = max(l.total, kept), true
	default:
		l.count = max(kept*l.total/sent, kept+1)
	}
	return err
}

// wanted returns the distinct triples of a page that answer the pattern.
func (r *reading) wanted(p *page) (quads []rdf.Quad) {
	taken := make(map[Edge]bool, len(p.edges))
	for _, e := range p.edges {
		if r.source.keeps(r.pattern, e) && !taken[e] {
			quads, taken[e] = append(quads, r.source.quad(e)), true
		}
	}
	return quads
}

func (r *reading) read(span datasources.Span, yield func(rdf.Quad) bool) error {
	if r.listing.route == "" {
		if err := r.list(); err != nil {
			return err
		}
	}
	key := r.listing.route + "?" + r.filters(simplifiedRoute).Encode()
	chain := paging.Chain{Marks: r.source.marks, Key: key, First: "0", Load: r.load}
	_, rest, err := chain.Open(r.ctx, span)
	if err != nil {
		return err
	}
	return rest(yield)
}

var seed = maphash.MakeSeed()

// load returns the page at an offset.
func (r *reading) load(place string) (paging.Page, error) {
	if place == pastCap {
		return paging.Page{}, r.checkCap()
	}
	offset, err := strconv.Atoi(place)
	if err != nil {
		return paging.Page{}, err
	}
	if r.seen == nil && offset > offsetCap {
		// Only the page before shows whether the server has heeded the offset.
		r.seen = map[uint64]int{}
		if _, err := r.load(strconv.Itoa(offset - pageSize)); err != nil {
			return paging.Page{}, err
		}
	}
	p, err := r.fetch(r.listing.route, offset)
	if err != nil {
		return paging.Page{}, err
	}
	if err := r.checkProgress(p, offset); err != nil {
		return paging.Page{}, err
	}
	result, end := paging.Page{Quads: r.wanted(p)}, offset+len(p.edges)
	switch {
	case p.more, len(p.edges) > 0 && int64(end) < r.listing.total && r.listing.route == simplifiedRoute:
		result.Next = strconv.Itoa(end)
	case end == resultCap && r.listing.route == queryRoute:
		result.Next = pastCap
	case int64(end) < r.listing.total:
		return result, fmt.Errorf("the API counts %d edges, but its pages end after %d", r.listing.total, end)
	}
	return result, nil
}

// pastCap is the place after a result that ends exactly at the cap. To fail
// there, and no sooner, lets a reader have all that can be had.
const pastCap = "past the cap"

// checkCap fails unless the server says that the result was whole.
func (r *reading) checkCap() error {
	if r.listing.total == resultCap {
		return nil
	}
	return capError(resultCap)
}

// checkProgress fails if an edge was on an earlier page. The API does not order
// edges of equal weight, and where one comes twice, another has been passed over.
func (r *reading) checkProgress(p *page, offset int) error {
	if offset == 0 && !p.more {
		return nil
	}
	if r.seen == nil || len(r.seen) > 2*offsetCap {
		r.seen = map[uint64]int{}
	}
	for _, e := range p.edges {
		hash := maphash.Comparable(seed, e)
		switch at, seen := r.seen[hash]; {
		case !seen, at == offset:
			r.seen[hash] = offset
		case offset > offsetCap:
			return capError(offsetCap + pageSize)
		default:
			for _, key := range r.keys {
				r.source.pages.Forget(key)
			}
			return errors.New("the API's order of edges changed between one page and the next, so some are missing; try again")
		}
	}
	return nil
}
