package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/sherd/sherd/internal/ingest"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/rdf/rdfio"
)

func init() { commands = append(commands, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check FILE...",
		Short: "Verify an index or a data file",
		Long: `Read each file whole: an index or an HDT file against its checksums, and any
other against its syntax.`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			var faults []error
			for _, path := range paths {
				if count, err := checkFile(cmd.Context(), path); err != nil {
					faults = append(faults, err)
				} else {
					fmt.Fprintf(cmd.OutOrStdout(), "%s: %s, no faults\n", path, counted(count, "triple"))
				}
			}
			return errors.Join(faults...)
		},
	}
}

// checkFile returns the number of triples in a file that has no faults.
func checkFile(ctx context.Context, path string) (int64, error) {
	file, err := ingest.OpenInPlace(ctx, path)
	if err != nil {
		return 0, err
	} else if file != nil {
		defer file.Close()
		return file.Len(), file.Verify(ctx)
	}
	reader, err := ingest.Open(ctx, path, rdfio.Options{})
	if err != nil {
		return 0, err
	}
	defer reader.Close()
	var count atomic.Int64
	err = reader.ReadParallel(ctx, runtime.GOMAXPROCS(0), func(_ int, quads []rdf.Quad) error {
		count.Add(int64(len(quads)))
		return nil
	})
	return count.Load(), err
}

// counted writes a number of things, such as "1 row" or "2,000 rows".
func counted[N int | int64](n N, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return humanize.Comma(int64(n)) + " " + thing + "s"
}
