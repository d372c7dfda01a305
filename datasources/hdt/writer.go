package hdt

import (
	"errors"
	"fmt"
	"io"
	"math"
	"unicode/utf8"

	"github.com/sherd/sherd/rdf"
)

// NewWriter returns a writer of an HDT file. It holds the graph in memory, and
// writes nothing until Close. Repeats are dropped, and the same triples give
// the same bytes, in whatever order they come.
//
// Write refuses a quad in a named graph, and a term that HDT cannot hold, such
// as one with a NUL. It then adds nothing, and the writer remains usable.
func NewWriter(w io.Writer) rdf.Writer {
	return &writer{out: w, graph: &graph{numbers: map[string]uint32{}}}
}

type writer struct {
	out       io.Writer
	graph     *graph // nil once closed
	spellings [3][]byte
	// recent spares a look-up when a term repeats in its position, as most do.
	recentTerms   [3]rdf.Term
	recentNumbers [3]uint32
}

func (w *writer) Write(q rdf.Quad) error {
	switch subject := q.Subject.Kind(); {
	case w.graph == nil:
		return errors.New("the HDT writer is closed")
	case !q.Graph.IsZero():
		return fmt.Errorf("HDT cannot hold the named graph %s; write N-Quads, TriG or a Sherd index instead", q.Graph)
	case subject != rdf.IRI && subject != rdf.BlankNode, q.Predicate.Kind() != rdf.IRI, q.Object.IsZero():
		return fmt.Errorf("cannot write %q: it is not an RDF statement", q)
	case uint64(len(w.graph.roles)) > math.MaxUint32-3:
		return errors.New("the graph has too many terms for the HDT writer; write a Sherd index instead")
	}
	terms := [...]rdf.Term{q.Subject, q.Predicate, q.Object}
	// All three are checked first, since a term in no triple would spoil the file.
	for position, term := range terms {
		if term == w.recentTerms[position] {
			continue
		}
		spelling, err := appendSpelling(w.spellings[position][:0], term.Key())
		if err == nil {
			err = checkWritable(spelling)
		}
		if err != nil {
			return fmt.Errorf("cannot write %.200q as HDT: the term %w; correct it, or write another format", term, err)
		}
		w.spellings[position] = spelling
	}
	for position, term := range terms {
		if term != w.recentTerms[position] {
			w.recentTerms[position], w.recentNumbers[position] = term, w.graph.number(w.spellings[position], position)
		}
	}
	w.graph.add(w.recentNumbers)
	return nil
}

// checkWritable is stricter than checkSpelling, for the sake of other readers.
func checkWritable(spelling []byte) error {
	switch {
	case len(spelling) == 0:
		return errors.New("is an empty IRI, which HDT readers take for a wildcard")
	case isBlank(spelling) && !utf8.Valid(spelling):
		return errors.New("has a label that is not valid UTF-8")
	}
	return checkSpelling(spelling)
}

func (w *writer) Close() error {
	if w.graph == nil {
		return nil
	}
	g := w.graph
	w.graph = nil
	return g.draft().Write(w.out)
}
