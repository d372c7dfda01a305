package main

import (
	"github.com/spf13/pflag"

	"github.com/sherd/sherd/internal/bytesize"
	"github.com/sherd/sherd/sparql"
)

// limitFlags adds the flags that bound a server's queries, and returns what they set.
func limitFlags(flags *pflag.FlagSet) *sparql.Limits {
	limits := sparql.DefaultLimits()
	flags.DurationVar(&limits.Timeout, "query-timeout", limits.Timeout, "end a query after this `TIME`; 0 for never")
	flags.Var((*bytesize.Size)(&limits.Memory), "query-memory", "the most memory for one query; 0 for no limit")
	flags.Var((*bytesize.Size)(&limits.TotalMemory), "total-query-memory", "the most memory for all queries together; 0 for no limit")
	flags.IntVar(&limits.Concurrent, "max-queries", limits.Concurrent, "run at most `N` queries at once; 0 for no limit")
	flags.IntVar(&limits.Length, "max-query-length", limits.Length, "refuse a query of more than `N` bytes; 0 for no limit")
	flags.IntVar(&limits.Depth, "max-query-depth", limits.Depth, "refuse a query that nests more than `N` levels deep")
	flags.IntVar(&limits.Patterns, "max-query-patterns", limits.Patterns, "refuse a query of more than `N` patterns and clauses")
	return &limits
}
