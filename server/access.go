package server

import (
	"crypto/sha256"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/labstack/echo/v4"
)

// A tokenDigest stands for a token in look-ups, whose time then says nothing of it.
type tokenDigest = [sha256.Size]byte

// An audience is all who send one token, or none. Whatever spans datasets is made
// for each audience, from those that it may see.
type audience struct {
	token tokenDigest // zero for the public
	// opens holds the protected datasets that the token opens.
	opens map[*dataset]bool
	// view is made on first use: there may be a token for each of many datasets.
	view func() *view
}

// A view is what the datasets of a site are to one audience.
type view struct {
	// reachable datasets are open and allowed. Those that are not hidden are listed.
	reachable, listed []*dataset
	// unavailable would be listed, but could not be opened.
	unavailable []*dataset
	index       *dataset
	federation  *endpoint
}

func (s *site) gatherAudiences() {
	s.public, s.byToken = s.newAudience(tokenDigest{}), map[tokenDigest]*audience{}
	for _, d := range s.all {
		for _, token := range d.Tokens {
			digest := sha256.Sum256([]byte(token))
			if s.byToken[digest] == nil {
				s.byToken[digest] = s.newAudience(digest)
			}
			s.byToken[digest].opens[d] = true
		}
	}
}

func (s *site) newAudience(token tokenDigest) *audience {
	a := &audience{token: token, opens: map[*dataset]bool{}}
	a.view = sync.OnceValue(func() *view {
		v := new(view)
		for _, d := range s.all {
			switch {
			case !a.mayRead(d):
			case d.Err == nil:
				v.reachable = append(v.reachable, d)
			case !d.Hidden:
				v.unavailable = append(v.unavailable, d)
			}
		}
		v.listed = slices.DeleteFunc(slices.Clone(v.reachable), func(d *dataset) bool { return d.Hidden })
		v.index, v.federation = newIndex(s.title, v.listed), s.newEndpoint("", "All datasets", v.listed...)
		return v
	})
	return a
}

func (a *audience) mayRead(d *dataset) bool { return len(d.Tokens) == 0 || a.opens[d] }

// audienceOf counts a request with an unknown token among the public, since its
// credentials may be meant for a proxy.
func (s *site) audienceOf(r *http.Request) *audience {
	if len(s.byToken) > 0 {
		if token := tokenOf(r); token != "" {
			if a := s.byToken[sha256.Sum256([]byte(token))]; a != nil {
				return a
			}
		}
	}
	return s.public
}

// tokenOf also takes a token as the password of Basic credentials, which is the
// only way in which a browser, or Comunica's command line, can send one.
func tokenOf(r *http.Request) string {
	if _, password, ok := r.BasicAuth(); ok {
		return password
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}

// admit returns nil if a request may read a dataset, and otherwise the problem.
// Every route of a dataset goes through it.
func (s *site) admit(c echo.Context, d *dataset) error {
	r, header := c.Request(), c.Response().Header()
	switch a := s.audienceOf(r); {
	case a.mayRead(d) && d.Err == nil:
		return nil
	case a.mayRead(d):
		return problemf(http.StatusServiceUnavailable, "The dataset %q could not be opened. The server's log has the cause.", d.Name)
	}
	challenge, detail := `Bearer realm="sherd"`, `The dataset %q needs a token. Send it as "Authorization: Bearer TOKEN".`
	if tokenOf(r) != "" {
		challenge, detail = challenge+`, error="invalid_token"`, "The token does not open the dataset %q."
	}
	if header.Set("WWW-Authenticate", challenge); prefersHTML(r) {
		header.Add("WWW-Authenticate", `Basic realm="Any user name, and the token as the password"`)
	}
	return problemf(http.StatusUnauthorized, detail, d.Name)
}
