package relax

import (
	"math"
	"slices"
	"strconv"

	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/sparql/syntax"
)

const (
	// A named object may give way to its parts, deepestPart levels down, at
	// partWeight for each level.
	deepestPart, partWeight = 3, 0.7
	// mostParted bounds the predicates and the hierarchies for which that is tried.
	mostParted = 4
	// A label seldom says which way round its predicate goes, so a phrase may be
	// turned round at turnedPhrase. A predicate that the user has named may be so
	// at turnedPredicate, and only if it has no match as it stands.
	turnedPhrase, turnedPredicate = 0.3, 0.05
)

// relations returns the choice among all ways to make a walk whose predicate is
// given: by each of its meanings, and by the rules for the best of them.
func (c *compiler) relations(p pattern, walk goal, bound slotSet) *goal {
	meanings := c.meaningsOf(p[1].Term, true)
	var options []option
	var targets []step
	for _, m := range meanings {
		w := walk
		w.step, w.relaxed = forward(m.id)|walk.step, walk.relaxed || m.kind != ""
		options = append(options, c.replacing(p, 1, m, c.graph.newWalk(w, bound)))
		if m.kind == meanings[0].kind && m.weight >= meanings[0].weight/2 {
			targets = append(targets, w.step)
		}
	}
	if len(targets) == 0 || c.options.Exact || walk.relaxed || c.ctx.Err() != nil {
		return newChoice(options, bound)
	}
	var rules []option
	mined := c.profileOf(targets)
	for _, rule := range mined.rules {
		w := walk
		if w.damped = true; !bound.has(walk.to) {
			w.profile = mined
		}
		rules = append(rules, c.following(p, rule, w, bound))
	}
	for _, rule := range slices.Concat(c.turned(p, targets), c.parts(p, targets)) {
		rules = append(rules, c.following(p, rule, walk, bound))
	}
	// The rules are those of all the targets together, so they hang on the predicate's
	// name, if that is how the targets were found.
	all := c.replacing(p, 1, meanings[0], newChoice(rules, bound))
	if meanings[0].kind == KindName {
		named := pattern{p[0], {Term: rdf.NewLiteral(nameOf(p[1].Term))}, p[2]}
		all.explain = func() Relaxation { return c.relaxation(KindName, meanings[0].weight, p, named) }
	}
	return newChoice(append(options, all), bound)
}

// turned returns the rules that swap a pattern's subject and object.
func (c *compiler) turned(p pattern, targets []step) (rules []minedRule) {
	weight := turnedPhrase
	if !isPhrase(p[1].Term) && c.graph.lookup(p[1].Term) != 0 {
		if weight = turnedPredicate; c.matches(p) > 0 {
			return nil
		}
	}
	for _, target := range targets {
		if target.relation() <= c.graph.lastItem {
			rules = append(rules, minedRule{chain{target.reversed()}, weight})
		}
	}
	return rules
}

// parts returns the rules by which one who was born in a town was born in its
// country. Overlap cannot find these where the graph only ever names the town.
func (c *compiler) parts(p pattern, targets []step) (rules []minedRule) {
	objects := c.meaningsOf(p[2].Term, false)
	if len(objects) == 0 {
		return nil
	}
	for _, up := range c.graph.hierarchiesUnder(objects[0].id) {
		for _, target := range targets[:min(len(targets), mostParted)] {
			for depth := 1; depth <= deepestPart; depth++ {
				rule := minedRule{weight: math.Pow(partWeight, float64(depth))}
				for i := range depth + 1 {
					rule.chain[i] = up | target&1
				}
				if target.backward() {
					rule.chain[depth] = target
				} else {
					rule.chain[0] = target
				}
				rules = append(rules, rule)
			}
		}
	}
	return rules
}

// hierarchiesUnder returns the steps that lead up to a node in some hierarchy.
func (g *graph) hierarchiesUnder(node id) (found []step) {
	(&miner{graph: g}).runs(g.between(node, 0, forward(g.lastItem+1)), func(down step, _ span) {
		if down.backward() && len(found) < mostParted && g.isHierarchy(down.reversed()) {
			found = append(found, down.reversed())
		}
	})
	return found
}

// isHierarchy tells "located in" and "subclass of" by their shape: many nodes lead
// to few, each as a rule to one or two, which often lead on and seldom back.
func (g *graph) isHierarchy(up step) bool {
	const samples = 32
	children, parents := listOf(&g.starts, uint64(up)), listOf(&g.starts, uint64(up.reversed()))
	if 4*children.len() < 5*parents.len() || g.total(up.relation()) > 2*children.len() {
		return false
	}
	tried, onward := 0, 0
	for at := parents.lo; at < parents.hi; at += parents.len()/samples + 1 {
		parent := id(g.starts.Values.Get(at))
		edges := g.along(parent, up)
		if tried++; edges.len() > 0 && (g.end(edges.lo) == parent || g.reaching(g.along(g.end(edges.lo), up), parent).len() == 0) {
			onward++
		}
	}
	return 3*onward >= tried
}

// following returns the option of making a walk by a rule's chain of steps.
func (c *compiler) following(p pattern, rule minedRule, walk goal, bound slotSet) option {
	steps, next := rule.chain.steps(), walk.next
	middles := [2]slot{middleSlot, otherMiddleSlot}
	for i, s := range slices.Backward(steps) {
		w, known := walk, bound
		w.step, w.relaxed, w.next = s, true, next
		if i > 0 {
			w.from, w.unlike = middles[(i-1)%2], walk.from
			known |= setOf(walk.from, w.from)
		}
		if i < len(steps)-1 {
			w.to, w.profile = middles[i%2], nil
		}
		next = c.graph.newWalk(w, known)
	}
	return option{
		cost: costOf(rule.weight), slot: noSlot, next: next,
		explain: func() Relaxation { return c.explainChain(p, walk.step.backward(), rule) },
	}
}

// explainChain words a rule that was followed from p's subject, or backward from its object.
func (c *compiler) explainChain(p pattern, backward bool, rule minedRule) Relaxation {
	steps := rule.chain.steps()
	if backward {
		slices.Reverse(steps)
		for i := range steps {
			steps[i] = steps[i].reversed()
		}
	}
	var body []pattern
	from := p[0]
	for i, s := range steps {
		next := pattern{from, {Var: "anyPhrase" + strconv.Itoa(i+1)}, {Var: "via" + strconv.Itoa(i+1)}}
		if s.relation() != c.graph.near {
			next[1] = syntax.Node{Term: c.graph.term(s.relation())}
		}
		if i == len(steps)-1 {
			next[2] = p[2]
		}
		if from = next[2]; s.backward() {
			next[0], next[2] = next[2], next[0]
		}
		body = append(body, next)
	}
	kind := KindParaphrase
	if len(steps) > 1 {
		kind = KindPath
	} else if steps[0].backward() {
		kind = KindInverse
	}
	return c.relaxation(kind, rule.weight, p, body...)
}
