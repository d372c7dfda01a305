package relax

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/sparql/syntax"
)

const (
	// lambda is the language model's weight of a pattern's matches against the graph.
	lambda = 0.9
	// longestChain is how many of the user's rules can follow each other.
	longestChain = 2
	// mostRewrites bounds the uses of those rules in one query.
	mostRewrites = 200
)

// A compiler turns a query into goals.
type compiler struct {
	*Searcher
	ctx      context.Context
	query    *Query
	options  Options
	meanings map[placedTerm][]meaning
	rewrites int
	err      error
}

type placedTerm struct {
	term      rdf.Term
	predicate bool
}

// A scope gives the variables their slots. depth counts the user's rules that led here.
type scope struct {
	slots map[string]slot
	depth int
}

// with returns the scope with the variables of some patterns added.
func (s scope) with(patterns []pattern) scope {
	slots := map[string]slot{}
	maps.Copy(slots, s.slots)
	for _, variable := range variablesOf(patterns...) {
		if _, known := slots[variable]; !known {
			slots[variable] = slot(len(slots))
		}
	}
	return scope{slots, s.depth}
}

// slot returns the slot of a variable, and otherwise the given one.
func (s scope) slot(node syntax.Node, otherwise slot) slot {
	if node.Var == "" {
		return otherwise
	}
	return s.slots[node.Var]
}

func (s scope) set(p pattern) slotSet {
	return setOf(s.slot(p[0], noSlot), s.slot(p[1], noSlot), s.slot(p[2], noSlot))
}

// A program is a compiled query.
type program struct {
	first     *goal
	projected []slot
	// base is the cost of an answer whose triples all match exactly, and are stated once.
	base cost
}

func (s *Searcher) compile(ctx context.Context, q *Query, options Options) (p program, err error) {
	c := &compiler{Searcher: s, ctx: ctx, query: q, options: options, meanings: map[placedTerm][]meaning{}}
	top := scope{}.with(q.patterns)
	for _, variable := range q.projected {
		p.projected = append(p.projected, top.slots[variable])
	}
	for _, pattern := range q.patterns {
		p.base += costOf(lambda/float64(max(c.matches(pattern), 1)) + (1-lambda)/float64(max(s.graph.total(0), 1)))
	}
	p.first = c.join(q.patterns, top, 0, &goal{kind: answerGoal, live: setOf(p.projected...)})
	return p, cmp.Or(c.err, ctx.Err())
}

func (c *compiler) meaningsOf(term rdf.Term, predicate bool) []meaning {
	found, known := c.meanings[placedTerm{term, predicate}]
	switch {
	case known || term.IsZero() || c.err != nil:
	case predicate:
		found = c.graph.relations(term, !c.options.Exact)
	default:
		found, c.err = c.nodes(c.ctx, term, !c.options.Exact)
	}
	c.meanings[placedTerm{term, predicate}] = found
	return found
}

// matches returns the sum of the counts of the triples that match a pattern as it
// is written. With a variable predicate, it counts a node's edges either way.
func (c *compiler) matches(p pattern) (n int64) {
	g := &c.graph
	exact := func(position int) (ids []id) {
		if p[position].Var != "" {
			return []id{0}
		}
		for _, m := range c.meaningsOf(p[position].Term, position == 1) {
			if m.kind == "" {
				ids = append(ids, m.id)
			}
		}
		return ids
	}
	subjects, objects := exact(0), exact(2)
	for _, relation := range exact(1) {
		for _, subject := range subjects {
			for _, object := range objects {
				switch {
				case subject == 0 && object == 0:
					n += g.total(relation)
				case relation == 0:
					n += g.count(g.between(cmp.Or(subject, object), 0, forward(g.near)))
				case subject == 0:
					n += g.count(g.along(object, forward(relation).reversed()))
				case object == 0:
					n += g.count(g.along(subject, forward(relation)))
				default:
					n += g.count(g.reaching(g.along(subject, forward(relation)), object))
				}
			}
		}
	}
	return n
}

// join returns the goal of matching all the patterns, and then next. It takes first
// the pattern with the fewest open ends, and of those the one with fewest matches.
func (c *compiler) join(patterns []pattern, s scope, bound slotSet, next *goal) *goal {
	if len(patterns) == 0 {
		return next
	}
	rank := func(p pattern) (rank int) {
		for _, node := range []syntax.Node{p[0], p[2]} {
			if node.Var != "" && !bound.has(s.slots[node.Var]) {
				rank += 2
			}
		}
		if bound != 0 && s.set(p)&bound == 0 {
			rank += 3 // a cross product, until a later pattern joins it
		}
		return rank
	}
	first := slices.MinFunc(patterns, func(a, b pattern) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(c.matches(a), c.matches(b)))
	})
	at := slices.Index(patterns, first)
	next = c.join(slices.Delete(slices.Clone(patterns), at, at+1), s, bound|s.set(first), next)

	options := []option{{slot: noSlot, next: c.pattern(first, s, bound, next)}}
	for _, rule := range c.options.Rules.list {
		if c.options.Exact || s.depth == longestChain || c.rewrites == mostRewrites {
			break
		}
		body := rule.rewrite(first, strings.Repeat("'", s.depth+1))
		if body == nil {
			continue
		}
		c.rewrites++
		inner := s.with(body)
		inner.depth++
		options = append(options, option{
			cost: costOf(rule.weight), slot: noSlot, next: c.join(body, inner, bound, next),
			explain: func() Relaxation { return c.relaxation(KindUser, rule.weight, rule.head, rule.body...) },
		})
	}
	return newChoice(options, bound)
}

func (c *compiler) relaxation(kind string, weight float64, from pattern, to ...pattern) Relaxation {
	return Relaxation{Kind: kind, Weight: weight, Rule: c.query.format(from) + " => " + c.query.format(to...)}
}

// replacing returns the option of giving one position of a pattern a meaning.
func (c *compiler) replacing(p pattern, position int, m meaning, next *goal) option {
	o := option{cost: costOf(m.weight), slot: noSlot, next: next}
	if m.kind != "" {
		o.explain = func() Relaxation {
			changed := p
			changed[position] = syntax.Node{Term: c.graph.term(m.id)}
			return c.relaxation(m.kind, m.weight, p, changed)
		}
	}
	return o
}

// naming returns the goal of binding a slot to what a position's term stands for.
func (c *compiler) naming(p pattern, position int, term rdf.Term, into slot, bound slotSet, next *goal) *goal {
	var options []option
	for _, m := range c.meaningsOf(term, false) {
		o := c.replacing(p, position, m, next)
		o.slot, o.value = into, m.id
		options = append(options, o)
	}
	return newChoice(options, bound)
}

// pattern returns the goal of matching one pattern, and then next.
func (c *compiler) pattern(p pattern, s scope, bound slotSet, next *goal) *goal {
	subject, object := s.slot(p[0], subjectSlot), s.slot(p[2], objectSlot)
	if p[1].Term == vocab.Label && p[0].Var != "" && p[2].Var == "" {
		return c.naming(p, 2, rdf.NewLiteral(p[2].Term.Value()), subject, bound, next)
	}
	withSubject := bound | setOf(subject)&setOf(subjectSlot)
	withBoth := withSubject | setOf(object)&setOf(objectSlot)
	walk := goal{from: subject, to: object, relation: s.slot(p[1], noSlot), relaxed: s.depth > 0, unlike: noSlot, next: next}
	// Of two bound ends, the one that the query names is the likelier to be a hub.
	if withBoth.has(object) && (!withBoth.has(subject) || p[0].Var == "" && p[2].Var != "") {
		walk.from, walk.to, walk.step = object, subject, walk.step.reversed()
	}
	if p[1].Var != "" {
		next = c.graph.newWalk(walk, withBoth)
	} else {
		next = c.relations(p, walk, withBoth)
	}
	if p[2].Var == "" {
		next = c.naming(p, 2, p[2].Term, object, withSubject, next)
	}
	if p[0].Var == "" {
		next = c.naming(p, 0, p[0].Term, subject, bound, next)
	}
	return next
}
