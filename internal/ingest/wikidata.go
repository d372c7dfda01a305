package ingest

import (
	"io"

	"github.com/sherd/sherd/internal/wikidata"
	"github.com/sherd/sherd/rdf/rdfio"
)

// entities is the Reader of Wikidata's JSON.
type entities struct {
	*wikidata.Reader
	input
	skipped int
}

func newEntities(in input, text io.Reader, name string, options rdfio.Options) *entities {
	e := &entities{Reader: wikidata.NewReader(text, name), input: in}
	e.BlankPrefix, e.Skip = options.BlankPrefix, skipper(options, &e.skipped)
	return e
}

func (*entities) Prefixes() map[string]string { return wikidata.Prefixes() }

func (e *entities) Skipped() int { return e.skipped }

// skipper returns what counts and reports a malformed line, or nil if such a line
// is to end the reading.
func skipper(options rdfio.Options, count *int) func(error) {
	if !options.SkipErrors {
		return nil
	}
	return func(err error) {
		if *count++; options.OnSkip != nil {
			options.OnSkip(err)
		}
	}
}
