package model

const beamWidth = 8

// A move leads from one state to the next.
type move uint8

const (
	left  move = iota // the top of the stack becomes the head of the word below
	right             // the word below becomes the head of the top
	shift             // shift+k pushes the next word with the kth of its tags; after the last word, shift ends the parse
)

// A node is a word with the tag chosen for it. The zero node is no word.
type node struct {
	position int16 // counted from 1
	tag      tag   // plus 1
}

// A state is a step of a parse. States share their past and their stacks, so
// each holds only the subtree on top.
type state struct {
	previous, below *state
	score           int32
	move            move
	next            int16 // index of the first word not yet shifted
	last, butLast   tag   // of the words before next

	top                node
	lefts, rights      [2]node // outermost children first
	leftSet, rightSet  uint64  // of the children's tags
	leftEdge           int16   // index of the subtree's first word
	hasVerb, verbBelow bool    // in this subtree, and in those under it on the stack
}

// empty is the state with nothing on its stack.
var empty state

func (s *state) under() *state {
	if s.below == nil {
		return &empty
	}
	return s.below
}

// after returns the state that a move leads to.
func (s *state) after(in *input, m move, score int32) (next state) {
	switch below := s.under(); {
	case m == left:
		next = *s
		next.lefts = [2]node{below.top, s.lefts[0]}
		next.leftSet |= 1 << below.top.tag
		next.below, next.leftEdge = below.below, below.leftEdge
		next.hasVerb, next.verbBelow = s.hasVerb || below.hasVerb, below.verbBelow
	case m == right:
		next = *below
		next.rights = [2]node{s.top, below.rights[0]}
		next.rightSet |= 1 << s.top.tag
		next.next, next.last, next.butLast = s.next, s.last, s.butLast
		next.hasVerb = s.hasVerb || below.hasVerb
	case int(s.next) == len(in.tokens):
		next = *s
	default:
		t := in.tokens[s.next].tags[m-shift]
		next = state{
			below: s, next: s.next + 1, last: t, butLast: s.last, top: node{s.next + 1, t + 1}, leftEdge: s.next,
			hasVerb: tags[t].universal == "VERB", verbBelow: s.hasVerb || s.verbBelow,
		}
	}
	next.previous, next.move, next.score = s, m, score
	return next
}

// A candidate is a state that has been scored but not yet made.
type candidate struct {
	from  *state
	move  move
	score int32
}

// A search holds the best states after each step. A parse of n words has 2n steps.
type search struct {
	weights    weights
	in         *input
	beam       []state // best first
	spare      []state
	candidates []candidate
	features   []feature
}

func newSearch(w weights, in *input) *search {
	return &search{
		weights: w, in: in, beam: []state{{last: noTag, butLast: noTag}},
		spare:      make([]state, 2*len(in.tokens)*beamWidth),
		candidates: make([]candidate, 0, beamWidth),
		features:   make([]feature, 0, 96),
	}
}

// parse returns the final state of the best parse.
func parse(w weights, in *input) *state {
	b := newSearch(w, in)
	for range 2 * len(in.tokens) {
		b.step()
	}
	return &b.beam[0]
}

func (b *search) step() {
	b.candidates = b.candidates[:0]
	for i := range b.beam {
		b.expand(&b.beam[i], b.offer)
	}
	b.beam, b.spare = b.spare[:len(b.candidates)], b.spare[len(b.candidates):]
	for i, c := range b.candidates {
		b.beam[i] = c.from.after(b.in, c.move, c.score)
	}
}

// expand scores each move that s allows.
func (b *search) expand(s *state, visit func(candidate)) {
	toLeft, toRight, toShift := b.weights.score3(s.features(b.features, b.in))
	next := b.in.at(int(s.next))
	if s.under().top.position > 0 {
		visit(candidate{s, left, s.score + toLeft})
		visit(candidate{s, right, s.score + toRight})
	} else if next == &outside {
		visit(candidate{s, shift, s.score + toShift})
	}
	for k := range next.choices {
		toTag, _, _ := b.weights.score3(s.choiceFeatures(b.features, b.in, k))
		visit(candidate{s, shift + move(k), s.score + toShift + toTag})
	}
}

// offer keeps c if it is among the best so far. Of equals, the earlier wins.
func (b *search) offer(c candidate) {
	if len(b.candidates) < beamWidth {
		b.candidates = append(b.candidates, c)
	} else if c.score <= b.candidates[beamWidth-1].score {
		return
	}
	i := len(b.candidates) - 1
	for ; i > 0 && b.candidates[i-1].score < c.score; i-- {
		b.candidates[i] = b.candidates[i-1]
	}
	b.candidates[i] = c
}
