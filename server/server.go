// Package server publishes the datasets of a catalog over HTTP.
//
// A [Server] is an [http.Handler] that keeps no state between requests. It
// serves each dataset as Linked Data Fragments at /NAME, and their index at /.
// SPARQL is answered at /NAME/sparql, and over all datasets at /sparql.
// To mount it under a path in another program, put that path in
// [Options.BaseURL] and pass requests on without stripping it.
//
// docs/fragments.md, docs/sparql.md and docs/facts.md describe the routes, formats
// and headers.
package server

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/fragments"
	"github.com/sherd/sherd/internal/httpclient"
	"github.com/sherd/sherd/internal/model"
	"github.com/sherd/sherd/sparql"
)

// Options adjust a server. The zero value suits a server that clients reach
// directly.
type Options struct {
	// BaseURL is the URL at which clients reach the index, such as
	// https://example.org/data/. Requests must arrive with its path. If it is
	// empty, links follow each request's Host header. Forwarded headers are
	// never believed.
	BaseURL string
	// PageSize is the number of quads on a page. Zero means
	// [fragments.DefaultPageSize].
	PageSize int
	// Limits bounds what SPARQL queries may use. Nil means [sparql.DefaultLimits].
	Limits *sparql.Limits
	// AllowServices lists the URL prefixes that SERVICE may reach, beside the
	// server's own datasets and the sources behind them.
	AllowServices []string
	// Model is a folder that `sherd learn` has written. It applies to all datasets.
	Model string
	// Embeddings is a model2vec folder, or the URL of an OpenAI-compatible server
	// whose key is in $SHERD_EMBEDDINGS_KEY. EmbeddingsModel names the model there.
	// By default each dataset gets an embedding that is learned from it.
	Embeddings, EmbeddingsModel string
	// Log receives the failures of sources. Nil means [slog.Default].
	Log *slog.Logger
}

// Validate returns the error that [New] would for these options, so that a
// program can report it before it spends time opening datasets.
func (o Options) Validate() error {
	if o.PageSize < 0 || o.PageSize > fragments.MaxPageSize {
		return fmt.Errorf("page size %d is not from 1 to %d", o.PageSize, fragments.MaxPageSize)
	}
	if l := o.Limits; l != nil && min(int64(l.Timeout), l.Memory, l.TotalMemory, int64(min(l.Concurrent, l.Length, l.Depth, l.Patterns))) < 0 {
		return errors.New("a limit on queries cannot be negative")
	}
	for _, prefix := range o.AllowServices {
		if _, err := httpclient.ParseURL(prefix); err != nil && prefix != "http://" && prefix != "https://" {
			return fmt.Errorf("a prefix of allowed services: %w", err)
		}
	}
	_, err := parseBase(o.BaseURL)
	return cmp.Or(err, o.modelChoice().Validate())
}

func (o Options) modelChoice() model.Choice {
	return model.Choice{Folder: o.Model, Embeddings: o.Embeddings, EmbeddingsModel: o.EmbeddingsModel}
}

// A Server answers HTTP requests about a catalog. It is safe for concurrent use.
type Server struct {
	catalog  *catalog.Catalog
	base     base
	pageSize int
	log      *slog.Logger

	limits          sparql.Limits
	limiter         *sparql.Limiter
	allowedServices []string
	federation      *endpoint
	// readers holds a token for each request that is reading facts.
	readers chan struct{}
	// remoteReaders is the same for requests that wait for another server, which
	// must not hold up those that do not.
	remoteReaders chan struct{}
	model         *model.Model

	echo     *echo.Echo
	datasets map[string]*dataset
	index    *dataset
}

// New returns a server of the datasets in cat, which must stay open while the
// server is in use.
func New(cat *catalog.Catalog, opts Options) (*Server, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	m, err := model.Load(opts.modelChoice())
	if err != nil {
		return nil, err
	}
	s := &Server{
		catalog:  cat,
		pageSize: opts.PageSize,
		log:      cmp.Or(opts.Log, slog.Default()),
		datasets: make(map[string]*dataset, len(cat.Datasets())),
		index:    newIndex(),
		readers:  make(chan struct{}, 4*runtime.GOMAXPROCS(0)),

		remoteReaders: make(chan struct{}, 16),
		model:         m,
	}
	for _, warning := range m.Warnings {
		s.log.Warn(warning)
	}
	s.base, _ = parseBase(opts.BaseURL) // validated above
	if s.limits, s.allowedServices = sparql.DefaultLimits(), opts.AllowServices; opts.Limits != nil {
		s.limits = *opts.Limits
	}
	s.limiter = sparql.NewLimiter(s.limits)
	var all []*dataset
	for _, d := range cat.Datasets() {
		if err := checkName(d.Name, cat); err != nil {
			return nil, fmt.Errorf("a dataset cannot be named %q: %w; give it another name with NAME=LOCATION", d.Name, err)
		}
		if err := checkExamples(d); err != nil {
			return nil, err
		}
		published := newDataset(d)
		published.endpoint = s.newEndpoint(published.path, published.title(), published)
		s.datasets[d.Name], all = published, append(all, published)
	}
	s.federation = s.newEndpoint("", "All datasets", all...)
	s.echo = s.newRouter()
	return s, nil
}

// ServeHTTP implements [http.Handler].
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header["Access-Control-Allow-Origin"] = anyOrigin
	header["Access-Control-Expose-Headers"] = exposedHeaders
	header["X-Content-Type-Options"] = noSniff
	s.echo.ServeHTTP(w, r)
}

// Header values that many replies share. Nothing may write to them.
var (
	anyOrigin      = []string{"*"}
	exposedHeaders = []string{"ETag"}
	noSniff        = []string{"nosniff"}
)
