package server

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/rdf/rdfio"
)

var hasSummary = rdf.NewIRI("http://semweb.mmlab.be/ns/datasummaries#hasDatasetSummary")

// summaries are files that say what each dataset holds, for clients that choose
// among sources. Sherd serves them, and does not make them.
type summaries struct {
	folder string
	mount
}

// file returns the path of a dataset's summary, or "" if it has none.
func (s summaries) file(d *dataset) string {
	if s.folder == "" || d == nil {
		return ""
	}
	path := filepath.Join(s.folder, filepath.FromSlash(d.Name)+".ttl")
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		return ""
	}
	return path
}

func (s *site) serveSummary(c echo.Context, d *dataset) error {
	origin, err := s.originOf(c.Request())
	if err != nil {
		return err
	}
	chosen, err := choose(c, c.QueryParam("format"), graphOffers)
	if err != nil {
		return err
	}
	reader, err := rdfio.Open(s.summaries.file(d), rdfio.Options{Base: origin + s.base.link + "/"})
	if err != nil {
		return s.sourceFailed(c, d, err)
	}
	defer reader.Close()
	body := newBuffer()
	defer freeBuffer(body)
	w, err := rdfio.NewWriter(body, rdfio.Format(chosen.name), rdfio.WriterOptions{})
	if err != nil {
		return err
	}
	for err == nil {
		var q rdf.Quad
		if q, err = reader.Read(); err == nil {
			err = w.Write(q)
		}
	}
	if closing := w.Close(); !errors.Is(err, io.EOF) || closing != nil {
		return s.sourceFailed(c, d, cmp.Or(closing, err))
	}
	return send(c, chosen.contentType(), cacheBriefly, body.Bytes())
}
