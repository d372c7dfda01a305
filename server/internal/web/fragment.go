package web

import (
	"cmp"
	"io"
	"net/url"

	"github.com/sherd/sherd/fragments"
	"github.com/sherd/sherd/rdf"
)

// The positions of a selector.
const (
	subject = iota
	predicate
	object
	graph
)

var fragmentPage = newPage("fragment")

// Fragment is a page of a fragment, under a form for its pattern.
type Fragment struct {
	Frame
	NamedGraphs bool
	// Page is nil if there is a Problem.
	Page    *fragments.Page
	Labels  Labels
	Formats []Link
}

type fragmentView struct {
	Fragment
	Fields      []field
	Rows        [][]Term
	First, Last int64
	// Focus is the one IRI of the pattern. It links to the fragment that has it
	// as OtherRole, and ItemPage to its facts.
	Focus               Term
	OtherRole, ItemPage string
}

// Render writes the page.
func (p Fragment) Render(w io.Writer) error {
	view := fragmentView{Fragment: p, Fields: p.fields()}
	if p.Page == nil {
		return fragmentPage().Execute(w, view)
	}
	view.First, view.Last = p.Page.Offset+1, p.Page.Offset+int64(len(p.Page.Quads))
	for _, q := range p.Page.Quads {
		// Following an object leads on to what is said about it.
		row := []Term{p.cell(q.Subject, subject), p.cell(q.Predicate, predicate), p.cell(q.Object, subject)}
		if p.NamedGraphs {
			row = append(row, p.cell(cmp.Or(q.Graph, rdf.NewIRI(fragments.DefaultGraph)), graph))
		}
		view.Rows = append(view.Rows, row)
	}
	var focus rdf.Term
	switch terms := p.Page.Selector.Terms; {
	case terms[subject].Kind() == rdf.IRI && terms == [4]rdf.Term{subject: terms[subject]}:
		focus, view.Focus, view.OtherRole = terms[subject], p.cell(terms[subject], object), "object"
	case terms[object].Kind() == rdf.IRI && terms == [4]rdf.Term{object: terms[object]}:
		focus, view.Focus, view.OtherRole = terms[object], p.cell(terms[object], subject), "subject"
	}
	if _, page := p.Labels(focus); page != "" {
		view.ItemPage = page + "?item=" + url.QueryEscape(focus.Value())
	}
	return fragmentPage().Execute(w, view)
}

func (p Fragment) fields() []field {
	hint := "IRI or prefix:name"
	if p.Dataset.Local {
		hint = "A name or an IRI"
	}
	fields := []field{
		{Label: "Subject", Name: "subject", Hint: hint, Complete: "any"},
		{Label: "Predicate", Name: "predicate", Hint: hint, Complete: "predicate"},
		{Label: "Object", Name: "object", Hint: hint + `, or "text"@en`, Complete: "any"},
	}
	if p.NamedGraphs {
		fields = append(fields, field{Label: "Graph", Name: "graph", Hint: "IRI or @default"})
	}
	for position := range fields {
		if fields[position].Value = p.Query.Get(fields[position].Name); p.Page != nil {
			fields[position].Value = p.Short(p.Page.Selector.Parameters()[position])
		}
	}
	return fields
}

// cell links a term to the fragment that has it at position. A literal can
// only be an object.
func (p Fragment) cell(term rdf.Term, position int) Term {
	t := spell(p.Dataset.Prefixes, term)
	if t.Literal {
		position = object
	}
	t.Label, _ = p.Labels(term)
	t.Link = p.Dataset.fragmentOf(term, position)
	return t
}
