// Package neural is a small network that reads a sentence and then makes a series of
// choices about it. It knows nothing of graphs: words and options are sets of features.
//
// A bidirectional LSTM reads the words. A second LSTM follows the choices, and attends
// to the words. One hidden layer scores each option from its features, the word that
// it rests on, and the state of that second LSTM.
package neural

import "github.com/sherd/sherd/qa/internal/meaning"

// The sizes of the layers. A change to one needs a new Format.
const (
	embedded = 64 // a feature, and the layer that scores options
	reading  = 64 // the LSTM of each direction
	choosing = 96 // the LSTM of the choices
	layers   = 1
	heads    = 2
	// A word's place is its distance from the last choice, up to reach, and whether it is used.
	reach  = 7
	places = 2 * (2*reach + 2)
)

// A Word is the features of a word, and its vector from package meaning or nil.
type Word struct {
	Features []Feature
	Vector   []float32
}

// A Span is a range of the Features of a Step.
type Span struct{ From, To int32 }

// An Option is one thing that may be chosen.
type Option struct {
	// Shared may be the same for a run of options, and is then added up once.
	Shared, Own Span
	// Anchor is the word that it rests on, or -1.
	Anchor int8
}

// A Step is one choice.
type Step struct {
	Features []Feature
	// State has the features of the choice as a whole.
	State   Span
	Options []Option
	// Used has a bit for each word that earlier choices have accounted for.
	Used uint64
}

// Of returns the features in a span.
func (s *Step) Of(span Span) []Feature { return s.Features[span.From:span.To] }

// A Network is safe for concurrent use, except in training.
type Network struct {
	all vector // holds the others

	projection, anchoring, chooser, queries, mixer, scorer matrix
	readers                                                [layers][2]matrix
	biases, output, embeddings                             vector

	touched []bool // in training, the embeddings that have a gradient
}

// newNetwork returns one with room for so many features.
func newNetwork(features int, training bool) *Network {
	n := &Network{}
	size := 0
	var allot []func()
	place := func(v *vector, length int) {
		from := size
		size += (length + 15) &^ 15
		allot = append(allot, func() { *v = n.all.part(from, length) })
	}
	n.matrices(func(m *matrix, rows, columns int) {
		m.rows, m.columns = rows, columns
		place(&m.vector, rows*(columns+1))
	})
	place(&n.biases, heads*places)
	place(&n.output, embedded)
	place(&n.embeddings, features*embedded)
	if n.all.value = make([]float32, size); training {
		n.all.gradient, n.touched = make([]float32, size), make([]bool, features)
	}
	for _, f := range allot {
		f()
	}
	return n
}

func (n *Network) matrices(each func(m *matrix, rows, columns int)) {
	const word = 2 * reading
	each(&n.projection, embedded, meaning.Size)
	for layer, input := 0, embedded; layer < layers; layer, input = layer+1, word {
		each(&n.readers[layer][0], 4*reading, input+reading)
		each(&n.readers[layer][1], 4*reading, input+reading)
	}
	each(&n.anchoring, 2*embedded, word)
	each(&n.chooser, 4*choosing, 2*embedded+choosing)
	each(&n.queries, heads*word, choosing)
	each(&n.mixer, choosing, choosing+heads*word)
	each(&n.scorer, 2*embedded+word, choosing)
}

func (n *Network) addEmbeddings(sum []float32, features []Feature) {
	for _, f := range features {
		if f != unknown {
			axpy(sum, n.embeddings.value[f*embedded:][:embedded], 1)
		}
	}
}

func (n *Network) passToEmbeddings(gradient []float32, features []Feature) {
	for _, f := range features {
		if f != unknown {
			n.touched[f] = true
			axpy(n.embeddings.gradient[f*embedded:][:embedded], gradient, 1)
		}
	}
}

func (n *Network) embed(t *tape, lists ...[]Feature) vector {
	y := t.vector(embedded)
	for _, features := range lists {
		n.addEmbeddings(y.value, features)
		t.record(func() { n.passToEmbeddings(y.gradient, features) })
	}
	return y
}

// A Text is a sentence as one network has read it. Use it from one goroutine.
type Text struct {
	*Network
	tape *tape
	// words has a vector for each word, and anchors one for each word and then for none.
	words, anchors []vector
}

// Read reads a sentence of one word or more, whose features a [Vocabulary] has numbered.
func (n *Network) Read(words []Word) *Text { return n.read(&tape{}, words) }

// The rates at which training hides features, and the values of layers.
const featureDropout, inputDropout, hiddenDropout = 0.1, 0.2, 0.25

func (n *Network) read(t *tape, words []Word) *Text {
	x := &Text{Network: n, tape: t, words: make([]vector, len(words))}
	for i, w := range words {
		features, input := w.Features, vector{value: t.floats(meaning.Size)}
		if t.training {
			features = nil
			for _, f := range w.Features {
				if t.random.Float32() >= featureDropout {
					features = append(features, f)
				}
			}
		}
		if w.Vector != nil && (!t.training || t.random.Float32() >= featureDropout) {
			const typical = 4 // makes a vector of length 1 count as a few features do
			axpy(input.value, w.Vector, typical)
		}
		x.words[i] = t.dropout(t.add(n.embed(t, features), t.affine(n.projection, input)), inputDropout)
	}
	for _, readers := range n.readers {
		forward, backward := make([]vector, len(words)), make([]vector, len(words))
		left, right := t.blank(reading), t.blank(reading)
		for i := range words {
			j := len(words) - 1 - i
			left, right = t.remember(readers[0], left, x.words[i]), t.remember(readers[1], right, x.words[j])
			forward[i], backward[j] = left.output, right.output
		}
		for i := range words {
			x.words[i] = t.dropout(t.join(forward[i], backward[i]), hiddenDropout)
		}
	}
	for _, word := range x.words {
		x.anchors = append(x.anchors, t.affine(n.anchoring, word))
	}
	x.anchors = append(x.anchors, t.vector(2*embedded))
	return x
}

func (x *Text) anchor(i int8) vector {
	if i < 0 {
		return x.anchors[len(x.words)]
	}
	return x.anchors[i]
}

// A State is what a network remembers of the choices so far.
type State struct {
	memory
	chosen vector
	// anchor is that of the last option, and at that of the last which had one.
	anchor, at int8
}

// Start returns the state before any choice.
func (x *Text) Start() State {
	return State{memory: x.tape.blank(choosing), chosen: x.tape.vector(embedded), anchor: -1, at: -1}
}

// Take returns the state after an option of the step that led to a state is chosen.
func (x *Text) Take(s State, step *Step, option int) State {
	o := step.Options[option]
	if s.chosen, s.anchor = x.embed(x.tape, step.Of(o.Shared), step.Of(o.Own)), o.Anchor; o.Anchor >= 0 {
		s.at = o.Anchor
	}
	return s
}

// Weigh returns the probability of each option of a step, and the state to [Text.Take] one from.
func (x *Text) Weigh(s State, step *Step) ([]float32, State) {
	shares, _, s := x.weigh(s, step)
	return shares, s
}

// productScale damps the products of two learned vectors, which would make training unstable.
const productScale = 0.25

// weigh also returns what the options were scored against.
func (x *Text) weigh(s State, step *Step) (shares []float32, against vector, after State) {
	const word = 2 * reading
	t, at := x.tape, int(s.at)
	last := t.add(x.embed(t, step.Of(step.State)), s.chosen)
	s.memory = t.remember(x.chooser, s.memory, t.dropout(t.join(last, x.anchor(s.anchor).part(embedded, embedded)), inputDropout))
	queries, seen := t.affine(x.queries, s.output), []vector{s.output}
	for head := range heads {
		seen = append(seen, t.attend(x.words, queries.part(head*word, word), x.biases.part(head*places, places), func(i int) int {
			return 2*(max(-reach, min(reach, i-at))+reach) + int(step.Used>>i&1)
		}))
	}
	against = t.affine(x.scorer, t.dropout(t.tanh(t.affine(x.mixer, t.join(seen...))), hiddenDropout))
	bias, weights, pointer := against.value[:embedded], against.value[embedded:2*embedded], against.value[2*embedded:]
	pointed := t.floats(len(x.words) + 1)
	for i, w := range x.words {
		pointed[i+1] = dot(w.value, pointer)
	}
	shares = t.floats(len(step.Options))
	var shared, sum [embedded]float32
	for i, o := range step.Options {
		if i == 0 || o.Shared != step.Options[i-1].Shared {
			clear(shared[:])
			x.addEmbeddings(shared[:], step.Of(o.Shared))
		}
		sum = shared
		x.addEmbeddings(sum[:], step.Of(o.Own))
		shares[i] = productScale*(pointed[o.Anchor+1]+dot(sum[:], weights)) + rectifiedDot(x.output.value, sum[:], bias, x.anchor(o.Anchor).value)
	}
	softmax(shares)
	return shares, against, s
}

// passToOption passes back the gradient of an option's score.
func (x *Text) passToOption(step *Step, o Option, against vector, g float32) {
	var sum, ofHidden [embedded]float32
	x.addEmbeddings(sum[:], step.Of(o.Shared))
	x.addEmbeddings(sum[:], step.Of(o.Own))
	anchor := x.anchor(o.Anchor)
	for k := range sum {
		if hidden := sum[k] + against.value[k] + anchor.value[k]; hidden > 0 {
			ofHidden[k] = g * x.output.value[k]
			x.output.gradient[k] += g * hidden
		}
	}
	axpy(against.gradient[:embedded], ofHidden[:], 1)
	axpy(anchor.gradient[:embedded], ofHidden[:], 1)
	g *= productScale
	axpy(against.gradient[embedded:2*embedded], sum[:], g)
	if o.Anchor >= 0 {
		axpy(against.gradient[2*embedded:], x.words[o.Anchor].value, g)
		axpy(x.words[o.Anchor].gradient, against.value[2*embedded:], g)
	}
	axpy(ofHidden[:], against.value[embedded:2*embedded], g)
	x.passToEmbeddings(ofHidden[:], step.Of(o.Shared))
	x.passToEmbeddings(ofHidden[:], step.Of(o.Own))
}
