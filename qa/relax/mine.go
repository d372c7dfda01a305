package relax

import (
	"cmp"
	"math"
	"slices"
)

// The bounds on mining the rules of one pattern, whatever the graph's size.
const (
	sampledNodes = 1000
	sampledEdges = 16      // of one step from one node
	mostWork     = 400_000 // edges and runs of edges looked at
	mostMined    = 256
)

// These were chosen by the experiment that docs/search.md describes.
const (
	// doubt is added to a rule's predictions, so that a few hits prove little.
	doubt = 4.0
	// leastWeight is that of the weakest rule worth following, and leastHits what a
	// path needs, since there are many paths to be right by chance.
	leastWeight, leastHits = 0.02, 2
	// damping is the power of its fan-out by which a rule's edge counts for less.
	damping = 0.4
	// classFloor is the fit of an answer whose class the relation never has.
	classFloor = 0.1
	// fame is how much of the fit can hang on being an answer of the relation
	// elsewhere, and fameHalf how many such uses earn half of that.
	fame, fameHalf = 0.7, 2.0
)

// A chain is a few steps, and then zeros.
type chain [1 + deepestPart]step

func (c chain) steps() []step {
	if n := slices.Index(c[:], 0); n >= 0 {
		return c[:n]
	}
	return c[:]
}

// A minedRule says that a chain leads where the target steps do, so often.
type minedRule struct {
	chain  chain
	weight float64
}

// A profile is what a sample of the graph says of some target steps.
type profile struct {
	rules []minedRule // weightiest first
	// main is the target with the most triples.
	main step
	// classes counts the ends by class, and commonest is the greatest count.
	classes   map[id]float64
	commonest float64
	// shared is the share of the ends that another node has too.
	shared float64
}

// fit says, from 0 to 1, how like the targets' known ends a node is.
func (p *profile) fit(g *graph, node id) float64 {
	class := classFloor + (1-classFloor)*math.Sqrt(p.classes[g.class(node)]/p.commonest)
	uses := float64(g.along(node, p.main.reversed()).len())
	return class * (1 - fame*p.shared*fameHalf/(uses+fameHalf))
}

// A tally counts what a chain predicts, and how much of that is so.
type tally struct {
	predicted, right float64
	hits             int
}

// A miner finds paraphrases and two-step rules from argument overlap. Like AMIE,
// it judges a rule only on nodes that have some target edge: elsewhere the graph
// may just be silent.
type miner struct {
	*graph
	tallies map[chain]tally
	truth   []id // the present node's ends, ascending
	work    int
}

func (g *graph) mine(targets []step) *profile {
	p := &profile{classes: map[id]float64{}, commonest: 1}
	p.main = slices.MaxFunc(targets, func(a, b step) int { return cmp.Compare(g.total(a.relation()), g.total(b.relation())) })
	m := miner{graph: g, tallies: map[chain]tally{}}
	ends, shared := 1.0, 0.0
	for _, node := range g.sample(targets) {
		if m.work > mostWork {
			break
		}
		m.truth = m.truth[:0]
		for _, target := range targets {
			edges := g.along(node, target)
			for edge := edges.lo; edge < edges.hi && len(m.truth) < 16*sampledEdges; edge++ {
				m.truth = append(m.truth, g.end(edge))
			}
		}
		slices.Sort(m.truth)
		m.truth = slices.Compact(m.truth)
		for _, end := range m.truth {
			p.classes[g.class(end)]++
			p.commonest = max(p.commonest, p.classes[g.class(end)])
			if ends++; g.along(end, p.main.reversed()).len() > 1 {
				shared++
			}
		}
		m.work += len(targets) + len(m.truth)
		m.visit(node)
	}
	p.shared = shared / ends
	ofText := slices.ContainsFunc(targets, func(s step) bool { return s.relation() > g.lastItem })
	for c, t := range m.tallies {
		if ofText && (c[0].relation() == g.near || c[1].relation() == g.near) {
			continue // whatever a phrase joins is near by definition, which proves nothing
		}
		weight := t.right / (t.predicted + doubt)
		if weight >= leastWeight && (c[1] == 0 && !slices.Contains(targets, c[0]) || c[1] != 0 && t.hits >= leastHits) {
			p.rules = append(p.rules, minedRule{c, weight})
		}
	}
	slices.SortFunc(p.rules, func(a, b minedRule) int {
		return cmp.Or(cmp.Compare(b.weight, a.weight), slices.Compare(a.chain[:], b.chain[:]))
	})
	p.rules = slices.Clone(p.rules[:min(len(p.rules), mostMined)])
	return p
}

// sample returns nodes that the targets leave from, evenly spread and in an order
// that is fixed but scattered, so that any first part is a fair sample too.
func (g *graph) sample(targets []step) (nodes []id) {
	var all int64
	for _, target := range targets {
		all += listOf(&g.starts, uint64(target)).len()
	}
	for _, target := range targets {
		list := listOf(&g.starts, uint64(target))
		for at := list.lo; at < list.hi; at += all/sampledNodes + 1 {
			nodes = append(nodes, id(g.starts.Values.Get(at)))
		}
	}
	const scatter = 2654435761 // odd, so that no two ids get the same place
	slices.SortFunc(nodes, func(a, b id) int { return cmp.Compare(a*scatter, b*scatter) })
	return slices.Compact(nodes)
}

// runs yields each step among some edges of one node, with its own edges.
func (m *miner) runs(edges span, each func(step, span)) {
	// One hub may take only a part of the work.
	for limit := m.work + mostWork/20; edges.len() > 0 && m.work < limit; m.work++ {
		s := m.step(edges.lo)
		run := span{edges.lo, edges.lo + 1}
		if run.hi < edges.hi && m.step(run.hi) == s {
			run = edges.narrow(&m.edges.Values, uint64(s), uint64(s)+1)
		}
		each(s, run)
		edges.lo = run.hi
	}
}

func (m *miner) visit(node id) {
	m.runs(listOf(&m.edges, uint64(node)), func(first step, edges span) {
		m.judge(chain{first}, edges, 0, 1)
		for edge := edges.lo; edge < edges.hi; edge += edges.len()/sampledEdges + 1 {
			second := func(second step, onward span) { m.judge(chain{first, second}, onward, node, edges.len()) }
			// Single phrases are too many, and each too rare, to be second steps.
			m.runs(m.between(m.end(edge), 0, forward(m.lastItem+1)), second)
			m.runs(m.between(m.end(edge), forward(m.near), forward(m.near+1)), second)
		}
	})
}

// judge tallies the ends of some edges of one step, but for the node that the
// chain began at. before is the fan-out of the step before.
func (m *miner) judge(c chain, edges span, began id, before int64) {
	predicted, hits := edges.len()-m.reaching(edges, began).len(), 0
	if predicted == 0 {
		return
	}
	if edges.len() <= int64(len(m.truth)) {
		for edge := edges.lo; edge < edges.hi; edge++ {
			if _, found := slices.BinarySearch(m.truth, m.end(edge)); found && m.end(edge) != began {
				hits++
			}
		}
	} else {
		for _, end := range m.truth {
			if end != began {
				hits += int(m.reaching(edges, end).len())
			}
		}
	}
	m.work += min(int(edges.len()), len(m.truth))
	// Without this, the few hubs would decide every weight.
	share := 1 / float64(before*predicted)
	t := m.tallies[c]
	m.tallies[c] = tally{t.predicted + share*float64(predicted), t.right + share*float64(hits), t.hits + hits}
}
