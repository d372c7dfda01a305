package results

import (
	"errors"
	"fmt"
	"io"

	"github.com/sherd/sherd/rdf"
)

// A Reader reads a document of results, of any length. One solution may take up
// to 64 MiB of it.
type Reader struct {
	in      ration
	next    func() (map[string]rdf.Term, error)
	vars    []string
	boolean *bool
	// hasResults is set once the list of solutions has begun.
	hasResults bool
	err        error
}

// NewReader returns a reader of a document in the format JSON or XML.
func NewReader(r io.Reader, f Format) (*Reader, error) {
	reader := &Reader{in: ration{r: r}}
	switch f {
	case JSON:
		reader.next = newJSONReader(&reader.in, reader).next
	case XML:
		reader.next = newXMLReader(&reader.in, reader).next
	default:
		return nil, fmt.Errorf("results in the format %q cannot be read; use JSON or XML", f)
	}
	return reader, nil
}

// Read returns the next solution's bound variables. It returns io.EOF only at
// the proper end of the document, so one that is cut off gives another error.
func (r *Reader) Read() (map[string]rdf.Term, error) {
	if r.err != nil {
		return nil, r.err
	}
	r.in.left = maxSolution
	solution, err := r.next()
	if err == nil && max(len(solution), len(r.vars)) > maxVariables {
		err = errVariables
	}
	switch {
	case errors.Is(err, io.EOF):
		r.err = fmt.Errorf("the SPARQL results are cut off: %w", io.ErrUnexpectedEOF)
	case err != nil:
		r.err = fmt.Errorf("reading SPARQL results: %w", err)
	case solution != nil:
		return solution, nil
	case !r.hasResults && r.boolean == nil:
		r.err = errors.New("the document holds no SPARQL results")
	default:
		r.err = io.EOF
	}
	return nil, r.err
}

// Vars returns the variables that the document lists. They are complete once
// Read has returned io.EOF; as a rule, once it has been called.
func (r *Reader) Vars() []string { return r.vars }

// Boolean returns the result of an ASK query, and whether the document holds
// one. Call it after Read has returned io.EOF.
func (r *Reader) Boolean() (result, ok bool) { return r.boolean != nil && *r.boolean, r.boolean != nil }

// newTerm builds a term from the parts that both formats have.
func newTerm(kind, value, language, datatype string) (rdf.Term, error) {
	switch {
	case kind == "uri":
		return rdf.NewIRI(value), nil
	case kind == "bnode":
		return rdf.NewBlankNode(value), nil
	case kind != "literal" && kind != "typed-literal": // Virtuoso keeps to an early draft
		return rdf.Term{}, fmt.Errorf("a term has the unknown type %.40q", kind)
	case language != "":
		return rdf.NewLangLiteral(value, language), nil
	default:
		return rdf.NewTypedLiteral(value, datatype), nil
	}
}
