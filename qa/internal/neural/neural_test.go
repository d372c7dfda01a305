package neural

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

const marker, plain, pick = 10, 20, 30

// pointing returns an example in which the right option is the word after the marked one, twice over.
func pointing(random *rand.Rand) *Example {
	const length = 6
	e, marked := &Example{}, random.IntN(length-2)
	step := &Step{Features: []Feature{pick}}
	for i := range length {
		e.Words = append(e.Words, Word{Features: []Feature{plain}})
		step.Options = append(step.Options, Option{Own: Span{0, 1}, Anchor: int8(i)})
	}
	e.Words[marked].Features[0] = marker
	e.Steps, e.Right = []*Step{step, step}, [][]int{{marked + 1}, {marked + 2}}
	return e
}

func TestGradientsAgreeWithDifferences(t *testing.T) {
	v := NewVocabulary([]Feature{marker, plain, pick})
	n, random := newNetwork(v.Len(), true), rand.New(rand.NewPCG(1, 2))
	n.randomise(random)
	for k := range n.embeddings.value {
		n.embeddings.value[k] *= 20
	}
	e := v.Numbered(pointing(random))
	loss := func() float64 { return n.learn(&tape{training: true, random: rand.New(rand.NewPCG(3, 4))}, e) }
	loss()
	gradient := slices.Clone(n.all.gradient)
	checked := 0
	for k := 0; k < len(gradient); k += 53 {
		const nudge = 0.01
		if abs(gradient[k]) < 0.002 {
			continue
		}
		own := n.all.value[k]
		n.all.value[k] = own + nudge
		above := loss()
		n.all.value[k] = own - nudge
		slope := (above - loss()) / (2 * nudge)
		if n.all.value[k], checked = own, checked+1; math.Abs(slope-float64(gradient[k])) > 0.002+0.15*math.Abs(slope) {
			t.Errorf("weight %d has the gradient %g, but the slope %g", k, gradient[k], slope)
		}
	}
	if checked < 100 {
		t.Errorf("only %d weights were checked", checked)
	}
}

func TestANetworkLearnsAndIsReadBack(t *testing.T) {
	v, random := NewVocabulary([]Feature{marker, plain, pick}), rand.New(rand.NewPCG(1, 2))
	var examples []*Example
	for range 160 {
		examples = append(examples, v.Numbered(pointing(random)))
	}
	file := (&Ensemble{v, []*Network{Train(v, examples, Training{Epochs: 12})}}).Bytes()
	read, err := Load(file)
	if err != nil {
		t.Fatal(err)
	}
	for range 20 {
		e := read.Numbered(pointing(random))
		text := read.Networks[0].Read(e.Words)
		state := text.Start()
		for i, step := range e.Steps {
			shares, after := text.Weigh(state, step)
			if shares[e.Right[i][0]] < 0.5 {
				t.Fatalf("step %d has the shares %v, and option %v is right", i, shares, e.Right[i])
			}
			state = text.Take(after, step, e.Right[i][0])
		}
	}
	if _, err := Load(file[:len(file)-1]); err == nil || !strings.Contains(err.Error(), "bytes of features and weights") {
		t.Errorf("a file that is cut short gives %v", err)
	}
}
