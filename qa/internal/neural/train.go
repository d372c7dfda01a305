package neural

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// An Example is a sentence with the choices that are right for it.
type Example struct {
	Words []Word
	Steps []*Step
	// Right has, for each step, the options that are equally right. Training goes on
	// from the one that the network likes best.
	Right [][]int
}

// Training says how to train a network.
type Training struct {
	Epochs int
	Seed   uint64
	// Report, unless it is nil, is told the mean loss of each epoch.
	Report func(epoch int, loss float64)
}

const (
	batch        = 16
	learningRate = 0.002
	weightDecay  = 0.05
	// longestStep bounds the length of a batch's gradient.
	longestStep = 5 * batch
)

// Train returns a network that makes the right choices likely. The vocabulary must have
// numbered the examples. On one kind of machine, the same input gives the same network.
func Train(v *Vocabulary, examples []*Example, options Training) *Network {
	n := newNetwork(v.Len(), true)
	t := &tape{training: true, random: rand.New(rand.NewPCG(options.Seed, 1))} //nolint:gosec // no secret
	n.randomise(t.random)
	optimiser := adam{Network: n, mean: make([]float32, len(n.all.value)), square: make([]float32, len(n.all.value))}
	batches := options.Epochs * ((len(examples) + batch - 1) / batch)
	for epoch := range options.Epochs {
		loss := 0.0
		for some := range slices.Chunk(t.random.Perm(len(examples)), batch) {
			for _, i := range some {
				loss += n.learn(t, examples[i])
			}
			const warming = 100
			done := float64(optimiser.steps)
			optimiser.step(learningRate * min(1, (done+1)/warming) * min(1, 1.5*(1-done/float64(batches))))
		}
		if options.Report != nil {
			options.Report(epoch+1, loss/float64(len(examples)))
		}
	}
	trained := newNetwork(v.Len(), false)
	copy(trained.all.value, n.all.value)
	return trained
}

func (n *Network) randomise(random *rand.Rand) {
	fill := func(values []float32, deviation float64) {
		for k := range values {
			values[k] = float32(random.NormFloat64() * deviation)
		}
	}
	n.matrices(func(m *matrix, rows, columns int) { fill(m.value[:rows*columns], 0.7/math.Sqrt(float64(columns))) })
	fill(n.output.value, 0.2)
	fill(n.embeddings.value, 0.03)
}

// learn adds the gradient of an example's loss, which it returns.
func (n *Network) learn(t *tape, e *Example) (loss float64) {
	x := n.read(t, e.Words)
	state := x.Start()
	for i, step := range e.Steps {
		shares, against, after := x.weigh(state, step)
		best := slices.MaxFunc(e.Right[i], func(a, b int) int { return cmp.Compare(shares[a], shares[b]) })
		loss += toGradient(shares, e.Right[i], best)
		t.record(func() {
			for option, g := range shares {
				if g != 0 {
					x.passToOption(step, step.Options[option], against, g)
				}
			}
		})
		state = x.Take(after, step, best)
	}
	t.rewind()
	return loss
}

// toGradient replaces the shares of options by the gradient of the loss, which it returns. To save
// work it drops what is negligible, but keeps the sum at 0, lest all scores drift together.
func toGradient(shares []float32, right []int, best int) (loss float64) {
	const negligible, least = 2e-4, 1e-12
	all := float32(least)
	for _, option := range right {
		all += shares[option]
	}
	for _, option := range right {
		shares[option] -= shares[option] / all
	}
	shares[best] = 0
	var sum float32
	for option, g := range shares {
		if abs(g) < negligible {
			shares[option] = 0
		}
		sum += shares[option]
	}
	shares[best] = -sum
	return -math.Log(float64(all))
}

// adam is the optimiser AdamW. It leaves alone an embedding that a batch has not used.
type adam struct {
	*Network
	mean, square []float32
	steps        int
}

func (a *adam) step(rate float64) {
	const keepMean, keepSquare, tiny = 0.9, 0.995, 1e-5
	dense := len(a.all.value) - len(a.embeddings.value)
	length := math.Sqrt(float64(dot(a.all.gradient[:dense], a.all.gradient[:dense])))
	scale := float32(min(1, longestStep/(length+tiny)))
	a.steps++
	size := float32(rate * math.Sqrt(1-math.Pow(keepSquare, float64(a.steps))) / (1 - math.Pow(keepMean, float64(a.steps))))
	keep := float32(1 - rate*weightDecay)
	update := func(from, to int) {
		values, gradient, mean, square := a.all.value[from:to], a.all.gradient[from:to], a.mean[from:to], a.square[from:to]
		for k := range values {
			// The tiny terms keep the moments from the slow numbers next to zero.
			g := scale*gradient[k] + 1e-15
			mean[k], square[k] = keepMean*mean[k]+(1-keepMean)*g, keepSquare*square[k]+(1-keepSquare)*g*g
			values[k] = keep*values[k] - size*mean[k]/(float32(math.Sqrt(float64(square[k])))+tiny)
		}
		clear(gradient)
	}
	update(0, dense)
	for f, touched := range a.touched {
		if touched {
			update(dense+f*embedded, dense+(f+1)*embedded)
		}
	}
	clear(a.touched)
}
