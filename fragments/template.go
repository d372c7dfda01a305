package fragments

import (
	"crypto/rand"
	"math"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/sherd/sherd/rdf"
)

// A template is the text of a page's controls, cut where pages differ. It is made
// by writing them once with a mark in each such place.
type template []struct {
	text string
	then int // the gap that follows
}

// The gaps of a template. Those before countGap take an IRI.
const (
	pageGap = iota
	fragmentGap
	firstGap
	previousGap
	nextGap
	countGap
	noGap
)

// marks holds for each gap a text that no title or URL will.
var marks = func() (marks [noGap]string) {
	for gap := range countGap {
		marks[gap] = "mark:" + rand.Text()
	}
	marks[countGap] = strconv.FormatInt(countMark, 10)
	return marks
}()

const countMark = math.MaxInt64 - 0x5eed_1e55_c0de

// templates has one for each syntax, and for each choice of the links that a page
// can lack. They are made on first use.
type templates [len(appendable)][8]atomic.Pointer[template]

// appendControls appends the controls of a page in one of the appendable syntaxes.
func (p *Publisher) appendControls(dst []byte, syntax int, page *Page, pageURL string) []byte {
	// The links differ from the page's URL only by what is safe in an IRI.
	start := len(dst)
	if dst = rdf.NewIRI(pageURL).Append(dst); len(dst)-start != len(pageURL)+2 {
		pageURL = string(dst[start+1 : len(dst)-1])
	}
	dst = dst[:start]

	links, shape := page.Links(pageURL), 0
	for bit, has := range [...]bool{links.Fragment != pageURL, links.Previous != "", links.Next != ""} {
		if has {
			shape |= 1 << bit
		}
	}
	t := p.templates[syntax][shape].Load()
	if t == nil {
		t = p.newTemplate(syntax, shape)
		p.templates[syntax][shape].Store(t)
	}
	values := [noGap + 1]string{pageURL, links.Fragment, links.First, links.Previous, links.Next, strconv.FormatInt(page.Count, 10)}
	for _, part := range *t {
		dst = append(append(dst, part.text...), values[part.then]...)
	}
	return dst
}

func (p *Publisher) newTemplate(syntax, shape int) *template {
	links := Links{Fragment: marks[pageGap], First: marks[firstGap]}
	if shape&1 != 0 {
		links.Fragment = marks[fragmentGap]
	}
	if shape&2 != 0 {
		links.Previous = marks[previousGap]
	}
	if shape&4 != 0 {
		links.Next = marks[nextGap]
	}
	// The controls are well-formed, and memory does not fail.
	written, _ := appendWritten(nil, appendable[syntax].format, controlPrefixes, func(w rdf.Writer) error {
		return p.controls.write(&emitter{w: w}, appendable[syntax].Graphs, marks[pageGap], links, countMark)
	})
	var t template
	for text := string(written); ; {
		at, gap := len(text), noGap
		for i, mark := range marks {
			if found := strings.Index(text[:at], mark); found >= 0 {
				at, gap = found, i
			}
		}
		t = append(t, template{{text[:at], gap}}...)
		if gap == noGap {
			return &t
		}
		text = text[at+len(marks[gap]):]
	}
}
