package web

import "io"

var homePage = newPage("home")

// Home is a page of the list of datasets.
type Home struct {
	Frame
	Title    string
	Datasets []Listed
	// Unavailable names the datasets that could not be opened.
	Unavailable string
	// Found counts the datasets that match the search, and Total all.
	Found, Total int64
}

// Listed is a dataset with its size.
type Listed struct {
	Dataset
	Size Size
}

// A Size is a number of triples.
type Size struct {
	Triples      int64
	Known, Exact bool
}

// Render writes the page.
func (p Home) Render(w io.Writer) error { return homePage().Execute(w, p) }
