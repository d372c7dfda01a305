package catalog

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"

	"github.com/sherd/sherd/datasources/index"
	"github.com/sherd/sherd/internal/demo"
	"github.com/sherd/sherd/internal/ingest"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/rdf/rdfio"
)

// Options says how sources are opened. The zero value suits most.
type Options struct {
	// SkipErrors skips the malformed lines of N-Triples and N-Quads files.
	SkipErrors bool
	// RemoteContexts lets JSON-LD files load their contexts over HTTP.
	RemoteContexts bool
	// Log, if set, is told of slow work and of skipped lines.
	Log *slog.Logger
}

// Open opens each source as [OpenDataset] does, and returns them as a catalog.
func Open(ctx context.Context, sources []string, options Options) (*Catalog, error) {
	// A mistake in the last source should not wait for the first to be indexed.
	locations, datasets := make([]location, len(sources)), make([]*Dataset, len(sources))
	for i, source := range sources {
		l, err := parseLocation(source)
		if err != nil {
			return nil, err
		}
		locations[i], datasets[i] = l, &Dataset{Name: l.name}
	}
	c, err := New(datasets...)
	if err != nil {
		return nil, err
	}
	for i, l := range locations {
		if err := datasets[i].open(ctx, l, options); err != nil {
			return nil, errors.Join(err, c.Close())
		}
	}
	return c, nil
}

// OpenDataset opens a source that is written [NAME=][KIND@]LOCATION.
//
// An index or an HDT file is searched where it lies. Any other RDF file is
// indexed into the user's cache folder ($SHERD_CACHE, if set), once for each
// content. The location "-" is standard input.
func OpenDataset(ctx context.Context, source string, options Options) (*Dataset, error) {
	l, err := parseLocation(source)
	if err != nil {
		return nil, err
	}
	d := &Dataset{Name: l.name}
	if err := d.open(ctx, l, options); err != nil {
		return nil, err
	}
	return d, nil
}

func (d *Dataset) open(ctx context.Context, l location, options Options) error {
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	if isURL(l.address) || l.kind != "" && l.kind != "file" {
		return fmt.Errorf("source %s: only files can be opened; download the data first", l.name)
	}
	file, err := openFile(ctx, l.address, options)
	if err != nil {
		return err
	}
	d.Source, d.Prefixes = file, withStandardPrefixes(ingest.Prefixes(file))
	return nil
}

func withStandardPrefixes(own map[string]string) map[string]string {
	prefixes := vocab.Prefixes()
	maps.Copy(prefixes, own)
	return prefixes
}

// Demo returns the built-in demo: a graph of films, people, places and
// science, and a common-sense graph that links to it.
func Demo(ctx context.Context) (*Catalog, error) {
	var datasets []*Dataset
	for _, graph := range demo.Graphs {
		reader, err := rdfio.NewReader(bytes.NewReader(graph.Turtle), graph.Name, rdfio.Options{Format: rdfio.Turtle})
		if err != nil {
			return nil, err
		}
		var quads []rdf.Quad
		err = reader.ReadParallel(ctx, 1, func(_ int, batch []rdf.Quad) error {
			quads = append(quads, batch...)
			return nil
		})
		if err := errors.Join(err, reader.Close()); err != nil {
			return nil, err
		}
		file, err := index.FromQuads(ctx, quads)
		if err != nil {
			return nil, err
		}
		datasets = append(datasets, &Dataset{
			Name: graph.Name, Title: graph.Title, Description: graph.Description,
			Prefixes: withStandardPrefixes(reader.Prefixes()), Source: file,
		})
	}
	return New(datasets...)
}
