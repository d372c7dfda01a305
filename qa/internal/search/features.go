package search

import (
	"math"
	"slices"

	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/question"
)

func one(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// symbol names a step, or with Inverse unset any item, by its IRI.
func (s *Search) symbol(step graph.Step) linear.Symbol {
	symbol, known := s.symbols[step]
	if !known && step.Predicate != 0 {
		text := s.walker.Index.Term(step.Predicate).String()
		if p, ok := s.walker.Predicates[step.Predicate]; ok {
			text = "<" + p.IRI + ">"
		}
		if step.Inverse {
			text = "^" + text
		}
		symbol = linear.S(text)
		s.symbols[step] = symbol
	}
	return symbol
}

// typeOf names the class of a node's first item.
func (s *Search) typeOf(n *query.Node) linear.Symbol {
	class, known := s.types[n]
	if !known && len(n.Set) > 0 {
		class = s.walker.Index.Type(n.Set[0])
		s.types[n] = class
	}
	return s.symbol(graph.Step{Predicate: class})
}

func (s *Search) lemma(i int) linear.Symbol {
	if i < 0 || i >= len(s.lemmas) {
		return none
	} else if s.Names.Has(i) {
		return aName
	}
	return s.lemmas[i]
}

// An arc is how two words are related in the tree.
type arc struct {
	between    question.Mask
	length     int
	role, mark linear.Symbol // of the first word, as an argument of the second
	leftBehind question.Mask // below the first word, if the second is not
}

func (s *Search) arc(from, to int) arc {
	a, known := s.arcs[[2]int{from, to}]
	if !known {
		a.between, a.length = s.Path(from, to)
		a.role, a.mark = linear.S(s.Role(to, from)), linear.S(s.Preposition(from))
		if below := s.Below(from); !below.Has(to) {
			a.leftBehind = below
		}
		s.arcs[[2]int{from, to}] = a
	}
	return a
}

// move counts the features of a move that are known before it is evaluated.
func (s *Search) move(t *linear.Tally, r *Reading, m *Move) {
	kind, free := kinds[m.Op.Kind], s.Content&^r.Used&^m.Words()
	t.Add(fMove, kind, none, 1)
	s.uses(t, m)
	if m.Mention != nil {
		s.mention(t, m)
	}
	if m.Class != nil {
		class := s.symbol(graph.Step{Predicate: m.Class.Class})
		t.Add(fClass, kind, none, 1)
		t.Add(fClassDoubt, none, none, 1-m.Class.Strength)
		t.Add(fWordClass, s.lemmas[m.Class.Head], class, 1)
	}
	at := r.at
	join := func(to int, part linear.Symbol) {
		a := s.arc(at, to)
		t.Add(fSkipsInTree, kind, part, float64((a.between & free).Len()))
		t.Add(fSkipsInText, kind, part, float64(min(4, (question.Range(min(at, to)+1, max(at, to))&free).Len())))
		t.Add(fArcs, kind, part, float64(min(4, a.length)))
		t.Add(fLeftward, kind, part, one(to < at))
		if m.Op.Kind == query.Follow {
			t.Add(fSkipsInTree, aPredicate, none, float64((a.between & free & s.Schema &^ s.classWords).Len()))
			t.Add(fLeaves, none, none, float64(min(2, (a.leftBehind&free).Len())))
		}
		at = to
	}
	switch m.Op.Kind {
	case query.Named:
		if m.Class != nil {
			gap := question.Range(m.Class.Mask.Last()+1, m.Mention.Mask.First())
			t.Add(fNameAfter, s.lemma(gap.Last()), none, 1)
			t.Add(fSkipsInText, kind, none, float64((gap & free).Len()))
		}
		return
	case query.Instances:
		return
	case query.Extreme, query.Compare, query.Sum, query.Average:
		s.measure(t, r, m)
	case query.Follow:
		s.hop(t, r, m)
	case query.Qualifier:
		t.Add(fEnding, none, none, one(s.walker.Predicates[m.Op.Step.Predicate].Ends))
	}
	if m.Cues != 0 && m.Op.Kind != query.Follow {
		if join(m.Cues.First(), aCue); m.Op.Kind == query.Complement {
			at = m.Cues.First()
		}
	}
	if m.Op.Step.Predicate != 0 {
		s.predicate(t, r, m)
	}
	if m.Word >= 0 {
		join(m.Word, aPredicate)
	}
	if m.Class != nil {
		join(m.Class.Head, aClass)
	}
	if m.Mention != nil {
		join(m.Mention.Mask.Last(), aName)
	}
}

// uses rewards a move for the words that it accounts for.
func (s *Search) uses(t *linear.Tally, m *Move) {
	var named question.Mask
	if m.Mention != nil {
		named = m.Mention.Mask
	}
	for i := range (m.Words() & s.Content).All() {
		switch {
		case s.Names.Has(i):
			t.Add(fUses, aName, none, 1)
			t.Add(fMisuses, aName, none, one(!named.Has(i)))
			continue
		case s.Cues.Has(i):
			t.Add(fUses, aCue, cues[s.Words[i].Cue], 1)
			t.Add(fMisuses, aCue, none, one(named.Has(i) && s.Words[i].Cue != question.Numeral))
		case s.Schema.Has(i):
			t.Add(fUses, aPredicate, none, 1)
			t.Add(fMisuses, aPredicate, none, one(named.Has(i)))
		default:
			t.Add(fUses, aWord, none, 1)
		}
		if t.Add(fUsesWord, s.lemmas[i], none, 1); named.Has(i) {
			t.Add(fWordIsName, s.lemmas[i], none, 1)
		}
	}
}

// mention counts how well a move's words stand for the things that it names.
func (s *Search) mention(t *linear.Tally, m *Move) {
	n := m.Mention
	t.Add(fNameDoubt, none, none, 1-n.Similarity)
	// The longer an exact name is, the less likely that it is there by chance.
	if n.Similarity == 1 && n.Mask.Len() > 1 {
		t.Add(fNameLength, aWord, none, float64(max(0, (n.Mask&s.Content&^s.Names).Len()-1)))
		t.Add(fNameLength, none, none, float64((n.Mask &^ s.Content).Len()))
	}
	t.Add(fNameLag, none, none, n.Lag)
	t.Add(fNameFame, none, none, n.Fame/10)
	t.Add(fName, linear.S("class"), none, one(n.Class))
	t.Add(fName, linear.S("value"), none, one(n.Value))
	t.Add(fName, linear.S("origin"), none, one(n.Origin))
	t.Add(fName, linear.S("namesakes"), none, one(len(*n.Things) > 1))
	t.Add(fName, linear.S("unsure"), none, one(n.Mask&s.Names == 0))
	t.Add(fName, linear.S("part"), none, one((n.Mask<<1|n.Mask>>1)&^m.Words()&s.Names != 0))
	if m.Op.Kind == query.Named {
		t.Add(fTopicType, s.symbol(graph.Step{Predicate: s.walker.Index.Type((*n.Things)[0])}), none, 1)
	}
}

// predicate counts how well a move's words stand for its predicate.
func (s *Search) predicate(t *linear.Tally, r *Reading, m *Move) {
	kind, step := kinds[m.Op.Kind], s.symbol(m.Op.Step)
	t.Add(fStep, step, kind, 1)
	switch {
	case m.Word < 0:
		t.Add(fImplied, kind, none, 1)
		t.Add(fImplied, kind, aClass, one(m.Class != nil))
		t.Add(fImpliedStep, step, none, 1)
		t.Add(fMarkStep, s.arc(r.at, r.at).mark, step, 1)
		return
	case m.Relation == nil:
		t.Add(fGuess, kind, none, 1)
		t.Add(fGuessAgainst, none, none, one(s.Schema.Has(m.Word)))
	case m.Relation.Listed:
		t.Add(fListed, none, none, m.Relation.Strength)
		t.Add(fMatched, none, none, 1)
	default:
		t.Add(fLabel, none, none, m.Relation.Strength)
		t.Add(fMatched, none, none, 1)
	}
	for i := range m.Phrase().All() {
		t.Add(fWordStep, s.lemmas[i], step, 1)
		t.Add(fWordPredicate, s.lemmas[i], s.symbol(graph.Step{Predicate: m.Op.Step.Predicate}), 1)
	}
	t.Add(fBeforeStep, s.lemma(m.Word-1), step, 0.5)
	t.Add(fAfterStep, s.lemma(m.Word+1), step, 0.5)
}

// A bagKey has all that the score of a hop's bag of words depends on.
type bagKey struct {
	step  graph.Step
	topic *question.Mention
}

// hop counts the features of following a predicate.
func (s *Search) hop(t *linear.Tally, r *Reading, m *Move) {
	step := s.symbol(m.Op.Step)
	t.Add(fAbsent, none, none, one(m.absent))
	t.Add(fInverse, none, none, one(m.Op.Step.Inverse))
	t.Add(fTyping, none, none, one(s.walker.Predicates[m.Op.Step.Predicate].Typing))
	t.Add(fConditional, none, none, one(m.Op.Things != nil))
	t.Add(fSteps, s.symbol(r.last), step, 1)
	t.Add(fTypeStep, s.typeOf(r.Node), step, 1)
	t.Add(fSpread, none, none, max(0, math.Log10(float64(len(r.Node.Set)))-1.5))
	t.Add(fHops, counts[r.hops], none, 1)
	if same := m.Word >= 0 && s.Words[m.Word].Cue == question.Sameness; r.hops > 0 && m.Op.Step == r.last.Reverse() {
		t.Add(fBack, aCue, none, one(same))
		t.Add(fBack, aWord, none, one(!same && m.Word >= 0))
		t.Add(fBack, none, none, one(m.Word < 0))
	} else {
		t.Add(fSameness, none, none, one(same && m.Relation == nil))
	}
	if m.Word >= 0 {
		direction := forward
		if m.Relation == nil && m.Op.Step.Inverse || m.Relation != nil && m.reversed {
			direction = backward
		}
		role := s.arc(r.at, m.Word).role
		if listed := m.Relation != nil && m.Relation.Listed; listed && slices.Contains(m.Relation.Light, "of") && role == linear.S("owner") {
			role = linear.S("object") // a path for "uncle of" leads from the uncle
		} else if listed && role == none {
			role = aListed
		}
		t.Add(fRole, role, direction, 1)
		t.Add(fClassAsPredicate, direction, none, one(s.classWords.Has(m.Word)))
		t.Add(fTagDirection, linear.S(s.Words[m.Word].Tag), direction, 1)
	}
	key := bagKey{m.Op.Step, r.topic}
	if score, known := s.bags[key]; known && t.Record == nil {
		t.Score += score
		return
	}
	before := t.Score
	s.bag(t, r, fAnyWordStep, step, 0.3)
	s.bags[key] = t.Score - before
}

// bag pairs each word outside the topic with a symbol.
func (s *Search) bag(t *linear.Tally, r *Reading, template, with linear.Symbol, value float64) {
	rest := s.Content &^ s.Names
	if r.topic != nil {
		rest &^= r.topic.Mask
	}
	for i := range rest.All() {
		t.Add(template, s.lemmas[i], with, value)
	}
}

// measure counts the features of a superlative, a comparison, a sum or an average.
func (s *Search) measure(t *linear.Tally, r *Reading, m *Move) {
	step, p := s.symbol(m.Op.Step), s.walker.Predicates[m.Op.Step.Predicate]
	t.Add(fShare, none, none, m.share)
	t.Add(fVia, none, none, one(m.Op.Via.Predicate != 0))
	t.Add(fVia, aPredicate, none, one(m.Op.Via.Predicate != 0 && m.Relation != nil && m.Relation.Path[0].Predicate == m.Op.Via.Predicate))
	t.Add(fCounted, none, none, one(m.Op.Counted))
	t.Add(fCounted, aClass, none, one(m.Op.Counted && m.Class != nil))
	t.Add(fSingle, none, none, one(len(r.Node.Set) == 1 && m.Op.Kind == query.Extreme))
	if m.Cues == 0 {
		return
	}
	cue := m.Cues.First()
	// A superlative speaks of the next word: the thing itself, or what is measured.
	if next := cue + 1; m.Op.Kind == query.Extreme && next < len(s.Words) {
		t.Add(fCueApart, none, none, one((s.Content&^s.Names&^m.Words()&^r.vertex).Has(next) || r.guessed == next))
	}
	t.Add(fBareQuantity, none, none, one(s.Words[cue].Quantity() && m.Word < 0 && !m.Op.Counted))
	t.Add(fTimely, none, none, one(s.Words[cue].Temporal() != (p.Range == graph.Date || p.Years)))
	if m.Word < 0 || m.Word == cue {
		t.Add(fCueStep, s.lemmas[cue], step, 1)
		t.Add(fTypeMeasure, s.typeOf(r.Node), step, 1)
	}
}
