package accept_test

import (
	"strings"
	"testing"

	"github.com/sherd/sherd/server/internal/accept"
)

func TestBest(t *testing.T) {
	offers := []string{"application/trig", "text/turtle", "text/html"}
	for header, want := range map[string]int{
		"":                                      0,
		" , ":                                   0,
		"*/*":                                   0,
		"text/*":                                1,
		"TEXT/Html":                             2,
		"*/*, text/html":                        2,
		"image/png":                             -1,
		"text/t*, x*":                           -1,
		"*/*;q=0":                               -1,
		"text/*, text/turtle;q=0":               2,
		"application/trig;q=0.1, */*;q=0.5":     1,
		"text/html;q=0.5\ntext/turtle ; Q=0.51": 1,
		"text/html;q=NaN, text/turtle;q=0.9":    2,

		`text/html;a="x,\";q=1";q=0.1, text/turtle;q=0.2`: 1,
		"text/html, image/gif, *; q=.2, */*; q=.2":        2,
	} {
		if got := accept.Best(strings.Split(header, "\n"), offers); got != want {
			t.Errorf("%q: got %d, want %d", header, got, want)
		}
	}
}
