package server

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/fragments"
	"github.com/sherd/sherd/rdf"
)

// A dereference says which dataset describes the resources under a path.
type dereference struct {
	prefix  string
	dataset *dataset
}

func (s *site) addDereferences(opts Options) error {
	for prefix, name := range opts.Dereference {
		d, err := s.named(name, "the dereferencing of "+prefix)
		if err != nil {
			return err
		}
		s.redirects = append(s.redirects, dereference{prefix, d})
	}
	slices.SortFunc(s.redirects, func(a, b dereference) int { return cmp.Compare(len(b.prefix), len(a.prefix)) })
	return nil
}

// dereferenced returns the dataset with the longest prefix of a request's path, or nil.
func (s *site) dereferenced(r *http.Request) *dataset {
	for _, redirect := range s.redirects {
		if strings.HasPrefix(r.URL.Path, redirect.prefix) || strings.HasPrefix(r.URL.EscapedPath(), redirect.prefix) {
			return redirect.dataset
		}
	}
	return nil
}

// serveDereference redirects to the fragment whose subject is the request's URL.
func (s *site) serveDereference(c echo.Context, d *dataset) error {
	origin, err := s.originOf(c.Request())
	if err != nil {
		return err
	}
	return s.redirectToSubject(c, d, origin, requestURL(origin, c.Request()))
}

func (s *site) redirectToSubject(c echo.Context, d *dataset, origin, subject string) error {
	selector := fragments.Selector{Terms: [4]rdf.Term{rdf.NewIRI(subject)}}
	return c.Redirect(http.StatusSeeOther, origin+s.base.link+d.path+"?"+selector.Query())
}
