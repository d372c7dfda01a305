package server

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/server/internal/web"
)

const (
	datasetsOnPage = 20
	// sizeWait is how long a page waits for a remote dataset to say its size.
	sizeWait = time.Second
)

func (s *site) showDatasets(c echo.Context) error {
	f := form{Values: c.QueryParams()}
	number := int(f.integer("page", 1, 1, 1<<20))
	if f.err != nil {
		return f.err
	}
	words := strings.Fields(strings.ToLower(f.Get("find")))
	var found []*dataset
	visible := s.audienceOf(c.Request()).view()
	for _, d := range visible.listed {
		text := strings.ToLower(d.Name + " " + d.Title + " " + d.Description)
		if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) }) {
			found = append(found, d)
		}
	}
	page := web.Home{
		Frame: web.Frame{Root: s.base.link, Query: f.Values}, Title: cmp.Or(s.title, "Datasets"),
		Found: int64(len(found)), Total: int64(len(visible.listed)), Unavailable: namesOf(visible.unavailable),
	}
	linkTo := func(number int) string {
		return s.base.link + "/?" + url.Values{"find": {f.Get("find")}, "page": {strconv.Itoa(number)}}.Encode()
	}
	if number > 1 {
		page.Previous = linkTo(number - 1)
	}
	if found = found[min(len(found), (number-1)*datasetsOnPage):]; len(found) > datasetsOnPage {
		found, page.Next = found[:datasetsOnPage], linkTo(number+1)
	}
	page.Datasets = make([]web.Listed, len(found))
	var counting sync.WaitGroup
	for i, d := range found {
		counting.Go(func() { page.Datasets[i] = web.Listed{Dataset: s.describe(d), Size: d.measure(c.Request().Context())} })
	}
	counting.Wait()
	return show(c, page.Render)
}

// measure returns the size of a dataset, if that can be had soon. The outcome is
// kept, so that visits to the list neither wait for other servers nor load them.
func (d *dataset) measure(ctx context.Context) web.Size {
	if size := d.size.Load(); size != nil {
		return *size
	}
	if !inFiles(d.Dataset) {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, sizeWait)
		defer cancel()
	}
	matches, err := d.Source.Match(ctx, datasources.Pattern{}, datasources.Span{Limit: 1})
	size := web.Size{Triples: matches.Count, Exact: matches.Exact, Known: err == nil}
	if err == nil || errors.Is(ctx.Err(), context.DeadlineExceeded) {
		d.size.Store(&size)
	}
	return size
}
