// Package reader finds the readings of a question, and judges them.
//
// Two searches propose readings. Package search walks the data from what the question
// names, and makes chains. Package compose fills clauses from the schema, and makes trees.
// Readings with the same result are pooled as one [Candidate], and one linear model ranks
// the candidates. A second says how likely each is to be right.
package reader

import (
	"context"
	"errors"
	"strings"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/internal/storage/container"
	"github.com/sherd/sherd/internal/storage/derived"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/qa/internal/compose"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/phrases"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/stored"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/sparql"
)

// version must rise whenever the same facts start to give another table.
const version = 1

// A Reader reads questions about one graph. It is safe for concurrent use. Call its
// methods within [Reader.Guard].
type Reader struct {
	*schema.Schema
	*compose.Composer
	// Lexicon has the graph's own names.
	Lexicon *phrases.Lexicon

	linker   *link.Linker
	engine   *sparql.Engine
	sections *derived.Index
}

// Open returns the reader of a fact index. Its own index is found or built as that is.
func Open(ctx context.Context, index *facts.Index, linker *link.Linker) (*Reader, error) {
	sections, err := derived.Load(ctx, index.Source(), derived.Spec{
		Name: "questions", Version: version, Settings: []string{index.Version()},
		Build: func(ctx context.Context, w *derived.Workspace) ([]container.Section, error) {
			return build(ctx, w, index)
		},
	})
	if err != nil {
		return nil, err
	}
	limits := sparql.DefaultLimits()
	limits.Concurrent = 0 // whoever takes questions bounds those
	r := &Reader{linker: linker, sections: sections, engine: sparql.New(sparql.Options{Limiter: sparql.NewLimiter(limits)}, index.Source())}
	err = index.Read(func() error {
		table, err := stored.Open(sections)
		if err == nil {
			r.Schema, r.Lexicon = schema.Load(graph.Load(index, table), table), phrases.NewLexicon(table)
			r.Composer = compose.New(r.Schema)
		}
		return err
	})
	if err != nil {
		return nil, errors.Join(err, sections.Close())
	}
	return r, nil
}

func build(ctx context.Context, w *derived.Workspace, index *facts.Index) ([]container.Section, error) {
	out := stored.NewWriter(w)
	err := index.Read(func() error {
		g, classes, err := graph.Survey(ctx, index, out)
		if err != nil {
			return err
		}
		phrases.WriteNames(g, classes, out)
		return schema.Write(ctx, g, classes, out)
	})
	if err != nil {
		return nil, err
	}
	return out.Finish(ctx)
}

// Close releases the reader's own index. No call on it may be under way.
func (r *Reader) Close() error { return r.sections.Close() }

// Guard is [facts.Index.Read] for the reader's index too.
func (r *Reader) Guard(f func() error) error {
	if err := r.sections.Err(); err != nil {
		return err
	}
	return r.Index.Read(f)
}

// Analyse analyses a question.
func (r *Reader) Analyse(ctx context.Context, text string, lexicon *phrases.Lexicon) (*question.Question, error) {
	return question.Analyse(ctx, text, r.Graph, r.linker, lexicon)
}

// OverAll returns a query so that it reads all graphs as one, as the facts do.
func (r *Reader) OverAll(query string) string {
	if !datasources.HasNamedGraphs(r.Index.Source()) {
		return query
	}
	head, rest, _ := strings.Cut(query, "{")
	return strings.TrimSuffix(head, "WHERE ") + "FROM <" + vocab.AllGraphs + "> WHERE {" + rest
}

// A Table is the result of a query. A yes or no is one literal.
type Table struct {
	Variables []string
	Rows      [][]rdf.Term
	// Total is the number of rows that were read, of which only the first may be kept.
	Total int
}

// Run evaluates a query. It reads at most so many rows and keeps at most so many, unless those are 0.
func (r *Reader) Run(ctx context.Context, query string, read, kept int) (t Table, err error) {
	result, err := r.engine.Query(ctx, query)
	if err != nil {
		return t, err
	}
	defer result.Close()
	heading, rows := result.Table()
	t.Variables = heading
	for row, err := range rows {
		if err != nil {
			return t, err
		}
		if t.Total++; kept == 0 || t.Total <= kept {
			t.Rows = append(t.Rows, append([]rdf.Term(nil), row...))
		}
		if t.Total == read {
			break
		}
	}
	if strings.HasPrefix(query, "ASK") && t.Total == 1 {
		t.Rows[0][0] = rdf.NewTypedLiteral(t.Rows[0][0].Value(), vocab.XSD+"boolean")
	}
	return t, nil
}
