package ntriples

import (
	"io"

	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/rdf/internal/output"
)

// WriterOptions adjust a writer.
type WriterOptions struct {
	// Graphs makes the syntax N-Quads. Without it, a quad in a named graph is
	// an error.
	Graphs bool
}

// NewWriter returns a writer of one line for each quad.
func NewWriter(w io.Writer, options WriterOptions) rdf.Writer {
	return &writer{out: output.NewBuffer(w), graphs: options.Graphs}
}

type writer struct {
	out    output.Buffer
	graphs bool
}

func (w *writer) Write(q rdf.Quad) error {
	if err := output.Check(q); err != nil {
		return err
	}
	if !w.graphs && !q.Graph.IsZero() {
		return output.NoGraphs(q.Graph, "N-Triples", "N-Quads")
	}
	b := append(q.Subject.Append(w.out.Bytes), ' ')
	b = append(q.Predicate.Append(b), ' ')
	b = append(q.Object.Append(b), ' ')
	if !q.Graph.IsZero() {
		b = append(q.Graph.Append(b), ' ')
	}
	b = append(b, ".\n"...)
	w.out.Bytes = b
	return w.out.Spill()
}

func (w *writer) Close() error { return w.out.Close() }
