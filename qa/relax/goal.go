package relax

import (
	"cmp"
	"math"
	"slices"
)

// A cost is the negative logarithm of a score, in fixed point. Sums of costs are
// exact, so a match that is as good as its bound ties with it, and the search can
// stop there.
type cost int64

const (
	costUnit   = 1 << 32
	impossible = cost(1) << 56
)

func costOf(score float64) cost { return cost(math.Round(-math.Log(score) * costUnit)) }
func (c cost) score() float64   { return math.Exp(-float64(c) / costUnit) }

// A slot holds a variable: one of the query's, one of a rule's, or one of the
// last four, which every pattern uses in turn.
type slot uint8

const (
	subjectSlot slot = mostVariables + longestChain*mostBodyVariables + iota
	objectSlot
	middleSlot
	otherMiddleSlot
	noSlot // always holds 0
)

type bindings [noSlot + 1]id

// A slotSet has one bit for each slot.
type slotSet uint32

func setOf(slots ...slot) (set slotSet) {
	for _, s := range slots {
		set |= 1 << s
	}
	return set &^ (1 << noSlot)
}

func (set slotSet) has(s slot) bool { return set&(1<<s) != 0 }

type goalKind uint8

const (
	answerGoal goalKind = iota // nothing is left to do
	choiceGoal                 // take one of the options
	startGoal                  // bind from to a node that the step leaves
	walkGoal                   // follow an edge of the step from from to to
)

// A goal is what remains to be done for an answer. Goals form an acyclic graph, in
// which all relaxations of a pattern lead on to the same goal.
type goal struct {
	kind goalKind
	// least is a bound on the cost from here to an answer.
	least cost
	// live holds the slots that are bound here and still matter.
	live slotSet

	options []option // cheapest first, counting what follows them

	from, to slot
	// step has only a direction if a variable, in the slot relation, is the predicate.
	step     step
	relation slot
	// relaxed is set for a step of a rule. Its end must differ from the slot unlike,
	// and is weighed by the profile, if there is one.
	relaxed bool
	// damped is set if an edge counts for less the more there are.
	damped  bool
	unlike  slot
	profile *profile
	next    *goal
}

// An option is a branch of a choice. It may bind a slot, or test one that is bound.
type option struct {
	cost  cost
	slot  slot
	value id
	next  *goal
	// explain is nil unless the option is a relaxation.
	explain func() Relaxation
}

func (o option) least() cost { return o.cost + o.next.least }

// newChoice returns a choice that is made when the slots in bound have values.
func newChoice(options []option, bound slotSet) *goal {
	options = slices.DeleteFunc(options, func(o option) bool { return o.next.least >= impossible })
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(a.least(), b.least()) })
	choice := &goal{kind: choiceGoal, options: options, least: impossible}
	for _, o := range options {
		choice.least = min(choice.least, o.least())
		choice.live |= (o.next.live | setOf(o.slot)) & bound
	}
	return choice
}

// newWalk completes a walk, and puts a start before it if its node is not bound.
func (g *graph) newWalk(walk goal, bound slotSet) *goal {
	walk.kind, walk.least = walkGoal, walk.next.least
	walk.live = (walk.next.live | setOf(walk.from, walk.to, walk.relation, walk.unlike)) & (bound | setOf(walk.from))
	if greatest := g.greatest.Get(int64(walk.step.relation())); greatest == 0 || walk.least >= impossible {
		walk.least = impossible
	} else if !walk.relaxed {
		walk.least += costOf(float64(greatest))
	}
	if bound.has(walk.from) {
		return &walk
	}
	start := walk
	start.kind, start.live, start.next = startGoal, walk.live&bound, &walk
	return &start
}

// spreadCost is what every edge of a walk costs for being one of so many.
func (w *goal) spreadCost(edges int64) cost {
	if !w.damped || edges <= 1 {
		return 0
	}
	return cost(damping * float64(costOf(1/float64(edges))))
}

// edgeCost is the rest of the cost of an edge. As in the language model, an exact
// match scores by its count. A relaxed one scores at most as an exact match that
// is stated once.
func (w *goal) edgeCost(g *graph, edge int64) cost {
	score := 1.0
	if g.step(edge).relation() > g.lastItem {
		if score = float64(g.count(span{edge, edge + 1})); w.relaxed {
			score /= score + textDoubt
		}
	}
	if w.profile != nil {
		score *= w.profile.fit(g, g.end(edge))
	}
	return costOf(score)
}

// textDoubt makes one sentence count for less than a fact, and several for nearly as much.
const textDoubt = 0.25
