package ingest

import (
	"context"
	"io"
	"regexp"

	"github.com/sherd/sherd/conceptnet"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/rdf/rdfio"
)

// Assertions is the Reader of ConceptNet's file of assertions.
type Assertions struct {
	// OnEdge, if set, is given each edge as its triple is read.
	OnEdge func(conceptnet.Edge) error

	reader  *conceptnet.Reader
	skipped int
	input
}

// beginsAssertions allows for a few lines of heading. RDF can have such a line
// only in a long string, after an IRI or a brace.
var beginsAssertions = regexp.MustCompile(`^([^\r\n<{]*[\r\n]){0,10}[ \t"]*/a/\[/r/`)

func newAssertions(in input, text io.Reader, name string, options rdfio.Options) *Assertions {
	a := &Assertions{reader: conceptnet.NewReader(text, name), input: in}
	a.reader.Skip = skipper(options, &a.skipped)
	return a
}

func (a *Assertions) Read() (rdf.Quad, error) {
	e, err := a.reader.ReadEdge()
	if err == nil && a.OnEdge != nil {
		err = a.OnEdge(e)
	}
	if err != nil {
		return rdf.Quad{}, err
	}
	return e.Quad(), nil
}

// ReadParallel uses one worker, since the order of the edges matters to OnEdge.
func (a *Assertions) ReadParallel(ctx context.Context, _ int, each func(int, []rdf.Quad) error) error {
	return readInBatches(ctx, a, each)
}

// Prefixes returns ConceptNet's.
func (*Assertions) Prefixes() map[string]string { return conceptnet.Prefixes() }

// Skipped returns the number of malformed lines that were skipped.
func (a *Assertions) Skipped() int { return a.skipped }
