package search

import (
	"cmp"
	"slices"

	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/question"
)

// A Move is an operation, with the words that stand for it.
type Move struct {
	Op query.Op
	// Through has the steps before a Follow, if one phrase stands for a path.
	Through []graph.Step
	// Word is the word for the operation's predicate, or -1 if that is implied.
	// Relation is the dictionary's match there, or nil if it has none.
	Word     int
	Relation *question.Match
	// Class restricts the result, unless the operation has a class of its own.
	Class   *question.Match
	Mention *question.Mention
	// Cues has the cue and the number that the operation uses.
	Cues question.Mask

	share    float64 // of the set that has the step
	absent   bool    // only the set's peers have the step
	reversed bool    // the Relation's path is followed from its end
}

// Phrase returns the words for the predicate.
func (m *Move) Phrase() question.Mask {
	if m.Relation != nil {
		return m.Relation.Mask
	}
	return question.Bit(m.Word)
}

// Words returns all words that the move uses.
func (m *Move) Words() question.Mask {
	words := m.Cues | m.Phrase()
	if m.Class != nil {
		words |= m.Class.Mask
	}
	if m.Mention != nil {
		words |= m.Mention.Mask
	}
	return words
}

func (s *Search) score(r *Reading, m *Move) float64 {
	s.scorings++
	t := linear.Tally{Weights: s.weights, Score: r.sum}
	s.move(&t, r, m)
	return t.Score
}

func (s *Search) offer(r *Reading, m Move) {
	if s.scorings < mostScorings {
		s.moves = append(s.moves, scored{m, r, s.score(r, &m)})
	}
}

// offerWithClasses offers a move with each class that the question has left.
func (s *Search) offerWithClasses(r *Reading, m Move, within question.Mask) {
	taken := r.Used | m.Words()
	for i := range s.Classes {
		if m.Class = &s.Classes[i]; m.Class.Mask&taken == 0 && m.Class.Mask&within != 0 {
			if m.Op.Counted || m.Op.Kind != query.Named && m.Op.Kind != query.Follow {
				m.Op.Class = m.Class.Class
			}
			s.offer(r, m)
		}
	}
}

const anywhere = ^question.Mask(0)

// propose offers every move that may come next.
func (s *Search) propose(r *Reading) {
	switch {
	case r.Before == nil:
		s.proposeStarts(r)
	case r.Node.Ended():
	case len(r.Node.Set) == 0:
		s.proposeTotals(r)
	default:
		s.proposeHops(r)
		s.proposeQualifiers(r)
		s.proposeConditions(r)
		s.proposeMeasures(r)
		s.proposeTotals(r)
	}
}

func (s *Search) proposeStarts(r *Reading) {
	for i := range s.Mentions {
		mention := &s.Mentions[i]
		m := Move{Op: query.Op{Kind: query.Named, Things: mention.Things}, Word: -1, Mention: mention}
		s.offer(r, m)
		// "the state of Texas", "the Mississippi river"
		s.offerWithClasses(r, m, question.Range(max(0, mention.Mask.First()-3), min(64, mention.Mask.Last()+2)))
	}
	s.offerWithClasses(r, Move{Op: query.Op{Kind: query.Instances}, Word: -1}, anywhere)
}

func (s *Search) exitsOf(n *query.Node) []graph.Exit {
	exits, known := s.exits[n]
	if !known && n != nil {
		exits = s.walker.Exits(n.Set)
		s.exits[n] = exits
	}
	return exits
}

// aligned returns a move with its best few choices of words, and with none.
func (s *Search) aligned(r *Reading, m Move, kept int) []scored {
	if s.scorings >= mostScorings {
		return nil
	}
	var choices []scored
	add := func(m Move) { choices = append(choices, scored{m, r, s.score(r, &m)}) }
	// The cue of a measure may name its predicate too: "longest".
	taken, matched := r.Used|m.Words()&^m.Cues, question.Mask(0)
	matches := s.Relations[m.Op.Step.Predicate]
	for i := range matches {
		if match := &matches[i]; match.Mask&taken == 0 && len(match.Path) == 1 {
			m.Word, m.Relation, m.reversed = match.Head, match, match.Path[0] != m.Op.Step
			add(m)
			matched |= match.Mask
		}
	}
	m.Relation, m.reversed = nil, false
	if !m.absent {
		for m.Word = range s.guesses(r, taken|m.Cues|matched).All() {
			add(m)
		}
	}
	slices.SortStableFunc(choices, func(a, b scored) int { return cmp.Compare(b.score, a.score) })
	choices, m.Word = choices[:min(len(choices), kept)], -1
	add(m)
	return choices
}

// guesses returns the words that may stand for a predicate that the dictionary
// does not give them: the nearest on each side of the vertex.
func (s *Search) guesses(r *Reading, taken question.Mask) (nearest question.Mask) {
	const eachSide = 3
	free := s.Content &^ taken &^ s.Names &^ (s.Cues &^ s.With(question.Sameness))
	before, after := free&question.Range(0, r.at), free&^question.Range(0, r.at)
	for range eachSide {
		nearest |= question.Bit((before &^ nearest).Last())
		if rest := after &^ nearest; rest != 0 {
			nearest |= question.Bit(rest.First())
		}
	}
	return nearest
}

func (s *Search) proposeHops(r *Reading) {
	left := s.Content &^ r.Used
	if r.hops >= mostHops || left == 0 && r.hops > 0 {
		return
	}
	exits := s.exitsOf(r.Node)
	// Equal numbers join things only by chance.
	if kind := s.walker.Value(r.Node.Set[0]).Kind; kind != graph.Entity && r.hops > 0 && left&s.With(question.Sameness) == 0 {
		return
	}
	for _, exit := range exits {
		m := Move{Op: query.Op{Kind: query.Follow, Step: exit.Step}, Word: -1, share: exit.Share}
		s.offerHop(r, m)
		s.offerPaths(r, m)
		if exit.Qualified {
			s.offerConditional(r, m)
		}
	}
	for _, step := range s.wanting(r) {
		if !slices.ContainsFunc(exits, func(own graph.Exit) bool { return own.Step == step }) {
			s.offerHop(r, Move{Op: query.Op{Kind: query.Follow, Step: step}, Word: -1, absent: true})
		}
	}
}

// wanting returns steps that may be asked for even if they lead nowhere, since the
// answer is then "none": those that things of the same class have, and the one that
// the question's focus plainly names.
func (s *Search) wanting(r *Reading) (steps []graph.Step) {
	if r.Op.Kind == query.Named || r.Op.Kind == query.Extreme {
		for _, exit := range s.walker.Exits(s.walker.Peers(r.Node.Set[0])) {
			steps = append(steps, exit.Step)
		}
	}
	if s.asked.Predicate != 0 && r.hops > 0 && !r.Used.Has(s.Focus) && !slices.Contains(steps, s.asked) {
		steps = append(steps, s.asked)
	}
	return steps
}

// askedFor returns the predicate whose label is the question's focus, if that is no class.
func (s *Search) askedFor() (step graph.Step) {
	for predicate, matches := range s.Relations {
		for _, m := range matches {
			if m.Head == s.Focus && m.Strength == 1 && !m.Listed && m.Mask&s.classWords == 0 && predicate > step.Predicate {
				step.Predicate = predicate
			}
		}
	}
	return step
}

func (s *Search) offerHop(r *Reading, m Move) {
	toEntities := m.Op.Step.Inverse || s.walker.Predicates[m.Op.Step.Predicate].Range == graph.Entity
	for _, choice := range s.aligned(r, m, 2) {
		// A step from very many things is too costly to try on a guess.
		if len(r.Node.Set) > manyThings && !s.knows(&choice.Move) {
			continue
		}
		if choice.Word >= 0 || !m.absent && r.implicit < 2 {
			s.moves = append(s.moves, choice)
		}
		if toEntities {
			s.offerWithClasses(r, choice.Move, anywhere)
		}
	}
}

// offerPaths offers the dictionary's longer paths that begin with a move's step.
func (s *Search) offerPaths(r *Reading, m Move) {
	first, matches := m.Op.Step, s.Relations[m.Op.Step.Predicate]
	for i := range matches {
		match := &matches[i]
		if len(match.Path) == 1 || match.Mask&r.Used != 0 {
			continue
		}
		back := make([]graph.Step, len(match.Path))
		for j, step := range match.Path {
			back[len(back)-1-j] = step.Reverse()
		}
		for j, path := range [][]graph.Step{match.Path, back} {
			if path[0] == first {
				m.Through, m.Op.Step = path[:len(path)-1], path[len(path)-1]
				m.Word, m.Relation, m.reversed = match.Head, match, j == 1
				s.offer(r, m)
				s.offerWithClasses(r, m, anywhere)
			}
		}
	}
}

// offerConditional offers a hop with a demand on its qualifiers.
func (s *Search) offerConditional(r *Reading, m Move) {
	for i := range (s.Cues &^ r.Used).All() {
		if dated := m; s.Words[i].Year() != 0 {
			dated.Op.Year, dated.Cues = s.Words[i].Year(), question.Bit(i)
			s.offerHop(r, dated)
		}
	}
	for _, mention := range s.others(r) {
		if mention.Mask&s.Names != 0 {
			m.Mention, m.Op.Things = mention, mention.Things
			s.offerHop(r, m)
		}
	}
}

// others returns the mentions that may yet constrain a reading.
func (s *Search) others(r *Reading) (others []*question.Mention) {
	const most, leastSimilarity = 10, 0.7
	for i := range s.Mentions {
		m := &s.Mentions[i]
		if m.Mask&r.Used == 0 && m.Similarity >= leastSimilarity && len(others) < most && (!m.Class || m.Mask&s.Names != 0) {
			others = append(others, m)
		}
	}
	return others
}

func (s *Search) proposeQualifiers(r *Reading) {
	if r.Node.Kind != query.Follow || r.Node.Repeated || !slices.ContainsFunc(s.exitsOf(r.Before.Node), func(e graph.Exit) bool { return e.Step == r.last && e.Qualified }) ||
		len(r.Before.Node.Set) > 100 {
		return
	}
	for _, predicate := range r.Node.Qualifiers(s.walker) {
		for _, mention := range append(s.others(r), nil) {
			m := Move{Op: query.Op{Kind: query.Qualifier, Step: graph.Step{Predicate: predicate}}, Word: -1, Mention: mention}
			if mention != nil {
				m.Op.Things = mention.Things
			}
			s.moves = append(s.moves, s.aligned(r, m, 1)...)
		}
	}
}

func (s *Search) proposeConditions(r *Reading) {
	own := s.exitsOf(r.Node)
	for _, mention := range s.others(r) {
		if s.Wh == "whether" && r.hops > 0 {
			s.offer(r, Move{Op: query.Op{Kind: query.Among, Things: mention.Things}, Word: -1, Mention: mention})
		}
		if r.Op.Kind == query.Instances {
			continue // the same as a hop from the mention
		}
		for _, exit := range s.exitsOf(s.root.Then(s.walker, query.Op{Kind: query.Named, Things: mention.Things})) {
			if slices.ContainsFunc(own, func(e graph.Exit) bool { return e.Step == exit.Reverse() }) {
				m := Move{Op: query.Op{Kind: query.Having, Step: exit.Step, Things: mention.Things}, Word: -1, Mention: mention}
				s.moves = append(s.moves, s.aligned(r, m, 1)...)
			}
		}
	}
	if s.Wh == "whether" && r.Op.Kind == query.Named {
		s.offerWithClasses(r, Move{Op: query.Op{Kind: query.OfClass}, Word: -1}, ^question.Range(0, r.at))
	}
	for i := range s.Bounds {
		if b := &s.Bounds[i]; b.Mask&r.Used == 0 && slices.ContainsFunc(own, func(e graph.Exit) bool { return e.Step == b.Path[0] }) {
			s.offer(r, Move{Op: query.Op{Kind: query.Compare, Step: b.Path[0], Sign: b.Bound.Sign, Number: b.Bound.Number}, Word: b.Head, Relation: b})
		}
	}
	for cue := range (s.With(question.Negation) &^ r.Used).All() {
		if r.hops == 0 {
			break
		}
		s.offerWithClasses(r, Move{Op: query.Op{Kind: query.Complement}, Word: -1, Cues: question.Bit(cue)}, anywhere)
	}
}

func (s *Search) proposeTotals(r *Reading) {
	if r.Op.Kind == query.Named {
		return
	}
	for cue := range (s.With(question.Counting) &^ r.Used).All() {
		s.offer(r, Move{Op: query.Op{Kind: query.Count}, Word: -1, Cues: question.Bit(cue)})
	}
}
