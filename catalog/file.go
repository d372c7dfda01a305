package catalog

import (
	"context"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/sherd/sherd/datasources/index"
	"github.com/sherd/sherd/internal/cache"
	"github.com/sherd/sherd/internal/container"
	"github.com/sherd/sherd/internal/ingest"
	"github.com/sherd/sherd/internal/iri"
	"github.com/sherd/sherd/rdf/rdfio"
)

// readerRevision is part of each cached index's key. Raise it when a reader
// starts to give other quads for the same bytes.
const readerRevision = 1

// slowFrom is the size of file whose indexing is announced.
const slowFrom = 4 << 20

func openFile(ctx context.Context, path string, options Options) (ingest.File, error) {
	if file, err := ingest.OpenInPlace(ctx, path); file != nil || err != nil {
		return file, err
	}
	key, size, err := cacheKey(path, options)
	if err != nil {
		return nil, err
	}
	skipped := cache.Recall(key)
	file, err := cache.Load(key, index.Open, func(w io.Writer, folder string) error {
		if size >= slowFrom {
			options.Log.Info("indexing; later starts will use the cached index", "file", path)
		}
		reader, err := ingest.Open(ctx, path, rdfio.Options{SkipErrors: options.SkipErrors, RemoteContexts: options.RemoteContexts})
		if err != nil {
			return err
		}
		builder := index.NewBuilder(index.BuildOptions{TempDir: folder})
		defer builder.Close()
		count, err := ingest.Add(ctx, builder, reader)
		if err != nil {
			return err
		}
		if count > 0 {
			skipped = strconv.Itoa(count)
			cache.Remember(key, skipped)
		}
		_, err = builder.Finish(ctx, w)
		return err
	})
	if err != nil {
		return nil, err
	}
	if skipped != "" {
		options.Log.Warn("skipped malformed lines", "file", path, "lines", skipped)
	}
	return file, nil
}

// cacheKey returns the key of a file's index, and the file's size. The key is
// empty for a pipe, whose content cannot be known ahead, and for a path that
// cannot be read, which the reader explains.
func cacheKey(path string, options Options) (key string, size int64, err error) {
	info, err := os.Stat(path)
	if path == "-" || err != nil || !info.Mode().IsRegular() {
		return "", 0, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return "", 0, err
	}
	defer file.Close()
	digest, err := cache.Digest(file)
	if err != nil {
		return "", 0, err
	}
	// The file's own URL resolves its relative IRIs, so it is part of the content.
	base, err := iri.FromPath(path)
	if err != nil {
		return "", 0, err
	}
	settings := fmt.Sprint(container.Version, readerRevision, options.SkipErrors, options.RemoteContexts)
	return cache.Key("index", digest, base, settings), info.Size(), nil
}
