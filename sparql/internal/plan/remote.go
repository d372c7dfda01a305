package plan

import (
	"slices"
	"strings"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/sparql/internal/algebra"
	"github.com/sherd/sherd/sparql/internal/dataset"
	"github.com/sherd/sherd/sparql/syntax"
)

func tripleFetch(triple *algebra.Triple, access *dataset.Access) *Fetch {
	fetch := &Fetch{Vars: triple.Mentioned, what: func(names []string) string { return describeTriple(triple, names) }}
	for _, part := range access.Parts {
		fetch.Feeds = append(fetch.Feeds, part)
	}
	return fetch
}

// subqueries groups patterns that only one endpoint can match and that join
// with each other, so that the endpoint does the joining and the filtering.
func (p *planner) subqueries(triples []*algebra.Triple, filters []*pendingFilter) (candidates []candidate) {
	for len(triples) > 0 {
		member := p.access(triples[0]).Querier()
		operands, accesses, vars := []algebra.Node{triples[0]}, []*dataset.Access{p.access(triples[0])}, triples[0].Certain
		triples = triples[1:]
		for size := 0; size < len(operands); {
			size = len(operands)
			triples = slices.DeleteFunc(triples, func(t *algebra.Triple) bool {
				if p.access(t).Querier() != member || !vars.Meets(t.Certain) {
					return false
				}
				operands, accesses, vars = append(operands, t), append(accesses, p.access(t)), vars.Union(t.Certain)
				return true
			})
		}
		// The filters run here as well, so an endpoint that is lenient about
		// types cannot let a wrong solution through.
		var sent []*algebra.Expr
		for _, f := range filters {
			if len(f.needs) > 0 && vars.Contains(f.expr.Mentioned) && portable(f.expr) {
				sent = append(sent, f.expr)
			}
		}
		node := algebra.NewJoin(operands, nil)
		size := p.estimate(node)
		// A join may be far larger than its estimate, and a download cannot be
		// taken back, so it is priced as the largest of its patterns at least.
		solutions := size.rows
		for _, access := range accesses {
			solutions = max(solutions, float64(access.Count))
		}
		feed := dataset.NewSubquery(accesses, sent, p.names, solutions)
		fetch := &Fetch{Feeds: []dataset.Feed{feed}, Vars: vars, what: func([]string) string { return feed.Where() }}
		candidates = append(candidates, candidate{estimate: size, node: node, fetch: fetch})
	}
	return candidates
}

// portable reports whether an expression means the same to any endpoint.
func portable(e *algebra.Expr) bool {
	if e.Random || e.Pattern != nil || e.Is("NOW") || e.Is("IRI") || e.Is("URI") || e.Kind == syntax.Call && !strings.HasPrefix(e.Name, vocab.XSD) {
		return false
	}
	return !slices.ContainsFunc(e.Args, func(arg *algebra.Expr) bool { return !portable(arg) })
}

func isService(node algebra.Node) bool {
	_, ok := node.(*algebra.Service)
	return ok
}

// Nothing tells how much a service would send without keys, so the query's own
// order counts. A clause that is written before the patterns that it joins goes
// first unless their keys are few; one that is written after them waits for them.
const (
	leadingService  = 20
	trailingService = 1e12
)

func (p *planner) prepareService(c *candidate, written []algebra.Node) {
	clause := c.node.(*algebra.Service)
	if c.unkeyed = leadingService; slices.ContainsFunc(written, func(n algebra.Node) bool { return n.Vars().Possible.Meets(clause.Possible) }) {
		c.unkeyed = trailingService
	}
	feed := &dataset.Service{Clause: clause, Resolve: p.Services, Pool: p.Budget.Pool(), Replies: &p.replies}
	c.after = algebra.SetOf(clause.Name.Var)
	c.fetch = &Fetch{
		Feeds: []dataset.Feed{feed}, Vars: clause.Possible, NeedsKey: clause.Name.Var,
		what: func([]string) string { return clause.Pattern.String() },
	}
}

func (p *planner) fetch(input *Node, c *candidate) *Node {
	op, scope := c.fetch, c.node.Vars()
	// Only a variable that the pattern surely binds can be sent along.
	certain, pushable := op.Vars, op.Vars
	if clause, ok := c.node.(*algebra.Service); ok {
		certain, pushable = scope.Certain, clause.Pushable
	}
	op.Key = joinKey(input.Certain, input.possible, pushable, pushable).With(op.NeedsKey)
	op.Keys, op.Eager = input.distinctOn(op.Key).rows, p.eager
	n := derive(op, input).binds(certain, op.Vars)
	n.estimate, n.sorted = input.join(c.estimate), nil
	return n
}
