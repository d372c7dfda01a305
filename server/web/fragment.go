package web

import (
	"cmp"
	"io"
	"strconv"
	"strings"

	"github.com/sherd/sherd/fragments"
	"github.com/sherd/sherd/internal/prefixes"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

// The positions of a selector.
const (
	subject = iota
	predicate
	object
	graph
)

// Fragment is a page of a fragment, under a form for its pattern.
type Fragment struct {
	Root        string
	Dataset     Dataset
	NamedGraphs bool
	Page        *fragments.Page
	Links       fragments.Links
}

type fragmentView struct {
	Fragment
	Fields             []field
	Rows               [][]cell
	First, Last, Count string
	Reverse            cell // the one IRI of the pattern, at the other end
	ReverseRole        string
}

type field struct{ Name, Value, Hint string }

// A cell is a term as a link.
type cell struct {
	Link    string
	Title   string // the whole term
	Prefix  string // before Name, dimmed
	Name    string
	Suffix  string // after Name, dimmed
	Literal bool
}

// Render writes the page.
func (p Fragment) Render(w io.Writer) error {
	page := p.Page
	view := fragmentView{
		Fragment: p,
		Fields:   []field{{Name: "subject", Hint: "IRI or prefix:name"}, {Name: "predicate", Hint: "IRI or prefix:name"}, {Name: "object", Hint: `IRI or "text"@en`}},
		First:    thousands(page.Offset + 1),
		Last:     thousands(page.Offset + int64(len(page.Quads))),
		Count:    thousands(page.Count),
	}
	if p.NamedGraphs {
		view.Fields = append(view.Fields, field{Name: "graph", Hint: "IRI or @default"})
	}
	for position, text := range page.Selector.Parameters() {
		if position < len(view.Fields) {
			view.Fields[position].Value = text
		}
	}
	for _, q := range page.Quads {
		// Following an object leads on to what is said about it.
		row := []cell{p.cell(q.Subject, subject), p.cell(q.Predicate, predicate), p.cell(q.Object, subject)}
		if p.NamedGraphs {
			row = append(row, p.cell(cmp.Or(q.Graph, rdf.NewIRI(fragments.DefaultGraph)), graph))
		}
		view.Rows = append(view.Rows, row)
	}
	switch terms := page.Selector.Terms; {
	case terms[subject].Kind() == rdf.IRI && terms == [4]rdf.Term{subject: terms[subject]}:
		view.Reverse, view.ReverseRole = p.cell(terms[subject], object), "object"
	case terms[object].Kind() == rdf.IRI && terms == [4]rdf.Term{object: terms[object]}:
		view.Reverse, view.ReverseRole = p.cell(terms[object], subject), "subject"
	}
	return fragmentPage(w, view)
}

// cell links a term to the fragment that has it at position. A literal can
// only be an object.
func (p Fragment) cell(term rdf.Term, position int) cell {
	c := cell{Title: fragments.FormatTerm(term), Literal: term.Kind() == rdf.Literal}
	switch {
	case c.Literal:
		position, c.Name = object, term.Value()
		if language := term.Language(); language != "" {
			c.Suffix = "@" + language
		} else if term.Datatype() != vocab.XSDString {
			prefix, name := p.abbreviate(term.Datatype())
			c.Suffix = "^^" + prefix + name
		}
	case term.Value() == fragments.DefaultGraph:
		c.Prefix = "default graph"
	default:
		c.Prefix, c.Name = p.abbreviate(term.Value())
	}
	var selector fragments.Selector
	selector.Terms[position] = term
	c.Link = p.Dataset.Link + "?" + selector.Query()
	return c
}

// abbreviate splits an IRI into a prefix and a name. Where no declared
// namespace fits, the prefix is the IRI up to its last segment.
func (p Fragment) abbreviate(iri string) (prefix, name string) {
	if prefix, name = prefixes.Split(p.Dataset.Prefixes, iri); prefix != "" {
		return prefix, name
	}
	split := strings.LastIndexAny(strings.TrimRight(iri, "/#"), "/#") + 1
	if strings.Contains(iri[:split], "/.well-known/genid/") {
		return "_:", iri[split:]
	}
	return iri[:split], iri[split:]
}

func thousands(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
