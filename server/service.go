package server

import (
	"context"
	"fmt"
	"net/url"
	"strings"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/internal/httpclient"
)

// rootKey is the key of a query's context for the server's URL as the client knows it.
type rootKey struct{}

// openService returns the source that a SERVICE clause may reach under an IRI:
// one of the server's datasets, or a service that its options allow.
func (s *Server) openService(ctx context.Context, iri string) (datasources.Source, error) {
	if d := s.ownDataset(ctx, iri); d != nil {
		return d.Source, nil
	} else if d := catalog.AtURL(s.catalog.Datasets(), iri); d != nil {
		return d.Source, nil
	}
	allowed := httpclient.AllowPrefixes(s.allowedServices)
	if u, err := httpclient.ParseURL(iri); err != nil || allowed(u) != nil {
		return nil, fmt.Errorf("%w: this server asks only its own datasets, and the services that --allow-service lists", httpclient.ErrNotAllowed)
	}
	return catalog.OpenService(httpclient.WithAllowed(ctx, allowed), iri, catalog.Options{Log: s.log})
}

// ownDataset returns the dataset whose fragments or endpoint an IRI names, or nil.
func (s *Server) ownDataset(ctx context.Context, iri string) *dataset {
	root, _ := ctx.Value(rootKey{}).(string)
	path, own := strings.CutPrefix(iri, root+"/")
	name, err := url.PathUnescape(strings.TrimSuffix(path, sparqlPath))
	if !own || err != nil {
		return nil
	}
	return s.datasets[name]
}
