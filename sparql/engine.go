package sparql

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/internal/storage/store"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/sparql/internal/algebra"
	"github.com/sherd/sherd/sparql/internal/budget"
	"github.com/sherd/sherd/sparql/internal/dataset"
	"github.com/sherd/sherd/sparql/internal/exec"
	"github.com/sherd/sherd/sparql/internal/plan"
	"github.com/sherd/sherd/sparql/internal/rewrite"
	"github.com/sherd/sherd/sparql/syntax"
)

// Options configures an [Engine]. The zero value is ready for use.
type Options struct {
	// Graphs adds the default graph of each source as the named graph with that IRI.
	Graphs map[string]datasources.Source
	// Prefixes are declared for every query.
	Prefixes map[string]string
	// Limiter, if set, bounds what queries may use.
	Limiter *Limiter
	// Services, if set, returns the source that a SERVICE clause names, or says
	// why it may not be asked. It is called once for each IRI in a query, and
	// may be called for several queries at once.
	Services func(ctx context.Context, iri string) (datasources.Source, error)
}

// An Engine answers queries over fixed sources. It is safe for concurrent use.
type Engine struct {
	options  Options
	members  *dataset.Members
	wikibase wikibase
}

// New returns an engine whose default graph is the merge of the sources'
// default graphs, and whose named graphs are theirs.
func New(options Options, sources ...datasources.Source) *Engine {
	if options.Limiter == nil {
		options.Limiter = unlimited
	}
	var members []*dataset.Member
	for _, source := range sources {
		if u, ok := source.(unionGraph); ok {
			members = append(members, &dataset.Member{Source: u.Source, Union: true})
		} else {
			members = append(members, &dataset.Member{Source: source})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(options.Graphs)) {
		members = append(members, &dataset.Member{Source: options.Graphs[name], Graph: rdf.NewIRI(name)})
	}
	return &Engine{options: options, members: dataset.NewMembers(members)}
}

// UnionGraph marks a source for [New], so that every query sees the triples of its
// named graphs in the default graph too, as with [Request.UnionGraph].
func UnionGraph(source datasources.Source) datasources.Source { return unionGraph{source} }

type unionGraph struct{ datasources.Source }

// A Request is a query with what the SPARQL protocol may send along.
type Request struct {
	Query string
	// Base resolves the query's relative IRIs.
	Base string
	// DefaultGraphs and NamedGraphs, if either has an IRI, replace the query's
	// FROM and FROM NAMED. Both choose among the engine's named graphs; nothing
	// is fetched.
	DefaultGraphs, NamedGraphs []string
	// Explain makes [Result.Plan] tell the real rows and time of each step.
	Explain bool
	// Lenient accepts what other stores do, where the standard has an error: see
	// docs/sparql.md.
	Lenient bool
	// UnionGraph makes the default graph the merge of all graphs, unless the query
	// or the request names its graphs.
	UnionGraph bool
}

// Query starts a query, as [Engine.Do] does.
func (e *Engine) Query(ctx context.Context, query string) (*Result, error) {
	return e.Do(ctx, Request{Query: query})
}

// Do parses and plans a query. The result is computed as it is read, until ctx
// ends, and must be closed. A malformed query gives a [*syntax.Error].
func (e *Engine) Do(ctx context.Context, request Request) (*Result, error) {
	limits := e.options.Limiter.limits
	if limits.Length > 0 && len(request.Query) > limits.Length {
		return nil, fmt.Errorf("%w: it is %d bytes long, and the limit is %d", syntax.ErrTooComplex, len(request.Query), limits.Length)
	}
	share, err := e.options.Limiter.pool.Admit(ctx)
	if err != nil {
		return nil, err
	}
	return e.start(share, request)
}

// Parse returns the tree of a query as [Engine.Do] reads it, and runs nothing.
func (e *Engine) Parse(ctx context.Context, request Request) (*syntax.Query, error) {
	return e.parse(ctx, request, nil)
}

func (e *Engine) parse(ctx context.Context, request Request, places *syntax.Places) (*syntax.Query, error) {
	limits := e.options.Limiter.limits
	options := syntax.Options{
		Base: request.Base, Prefixes: e.options.Prefixes, MaxDepth: limits.Depth, MaxPatterns: limits.Patterns, Lenient: request.Lenient, Places: places,
	}
	query, err := syntax.Parse(request.Query, options)
	if errors.Is(err, syntax.ErrUnknownPrefix) {
		if more := e.wikibase.prefixes(ctx, e.members.List()); more != nil {
			options.Prefixes = vocab.MergePrefixes(options.Prefixes, more)
			return syntax.Parse(request.Query, options)
		}
	}
	return query, err
}

// start takes the budget over.
func (e *Engine) start(share *budget.Budget, request Request) (result *Result, err error) {
	r := &Result{budget: share, measure: request.Explain, lenient: request.Lenient, services: &services{engine: e, lenient: request.Lenient}, started: time.Now()}
	defer func() {
		if result == nil {
			r.Close()
		}
	}()
	if r.query, err = e.parse(share.Context(), request, &r.places); err != nil {
		return nil, err
	}
	from, fromNamed := r.query.From, r.query.FromNamed
	if len(request.DefaultGraphs)+len(request.NamedGraphs) > 0 {
		from, fromNamed = request.DefaultGraphs, request.NamedGraphs
	}
	if slices.Contains(from, vocab.AllGraphs) {
		if len(fromNamed) > 0 {
			return nil, fmt.Errorf("FROM <%s> takes in every graph, and cannot be used with FROM NAMED", vocab.AllGraphs)
		}
		from, request.UnionGraph = nil, true
	}
	translated := algebra.Translate(r.query, r.lenient)
	if r.dataset, err = e.members.Open(share, translated.Root, from, fromNamed, request.UnionGraph); err != nil {
		return nil, err
	}
	if r.main, err = r.evaluate(translated, r.query); err != nil {
		return nil, err
	}
	r.planning = time.Since(r.started)
	return r, nil
}

// An evaluation is the solutions of one graph pattern. DESCRIBE takes several.
type evaluation struct {
	// query is as it was written, and rules names those that then rewrote it.
	query *algebra.Query
	rules []string
	plan  *plan.Plan
	run   *exec.Run
	vars  []string
}

func (r *Result) evaluate(translated *algebra.Query, query *syntax.Query) (e evaluation, err error) {
	defer store.Recover(store.Guard(), r.dataset.Name(), &err)
	e.query = translated
	if translated, e.rules, err = rewrite.Apply(translated, r.dataset, r.budget); err != nil {
		return e, err
	}
	run := exec.New(exec.Options{
		Dataset: r.dataset, Budget: r.budget, Base: r.query.Base, Measure: r.measure, Lenient: r.lenient,
		BeforeWait: func() {
			if r.beforeWait != nil {
				r.beforeWait()
			}
		},
	})
	e.plan, err = plan.Make(translated, plan.Options{
		Dataset: r.dataset, Budget: r.budget, Services: r.services.resolve, Narrow: run.Narrow,
		OnlyFirst: query.Form == syntax.Ask, AsSet: query.Form == syntax.Describe || query.Reduced,
	})
	if err != nil {
		return e, err
	}
	for _, v := range translated.Output {
		e.vars = append(e.vars, translated.Names[v])
	}
	e.run = run
	run.Start(e.plan, translated.Output)
	return e, nil
}
