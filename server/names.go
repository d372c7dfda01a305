package server

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/sherd/sherd/catalog"
)

// Names that no dataset may have.
var (
	reservedNames    = []string{"healthz", "readyz", "metrics", "openapi.json", "favicon.ico"}
	reservedFolders  = []string{"assets", ".well-known"}
	reservedSuffixes = []string{"facts", "connect", "link", "complete", "path", "ask", "search", "query", "clocq"}
)

func checkName(name string, cat *catalog.Catalog) error {
	segments := strings.Split(name, "/")
	switch {
	case slices.Contains(reservedNames, name), slices.Contains(reservedFolders, segments[0]):
		return fmt.Errorf("/%s is one of the server's own routes", segments[0])
	case path.Base(name) == "sparql":
		return errors.New("a URL that ends in /sparql is a SPARQL endpoint")
	}
	for i, segment := range segments {
		if segment == "" || segment == "." || segment == ".." {
			return errors.New(`no part of a URL's path can be empty, "." or ".."`)
		}
		if parent := strings.Join(segments[:i], "/"); slices.Contains(reservedSuffixes, segment) && cat.Dataset(parent) != nil {
			return fmt.Errorf("/%s/%s is a route of the dataset %q", parent, segment, parent)
		}
	}
	return nil
}
