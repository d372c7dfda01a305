package linear

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
)

// A Feature is one that a [Trainer] has numbered, with its value.
type Feature struct {
	ID    int32
	Value float32
}

// A Candidate is one way to answer an example.
type Candidate struct {
	// Parts holds the features. Candidates may share a part.
	Parts [][]Feature
	// Reward is 1 for a right candidate, and 0 for a wrong one.
	Reward float64
}

// A Trainer fits weights to examples.
type Trainer struct {
	// Plenty says that the examples are many for their features, which are then fitted more closely.
	Plenty bool

	mu    sync.Mutex
	ids   map[uint64]int32
	names []Name
}

// Feature numbers a feature. It is safe for concurrent use.
func (t *Trainer) Feature(name Name, value float64) Feature {
	k := name.key()
	t.mu.Lock()
	defer t.mu.Unlock()
	id, known := t.ids[k]
	if !known {
		if t.ids == nil {
			t.ids = map[uint64]int32{}
		}
		id = int32(len(t.names))
		t.ids[k], t.names = id, append(t.names, name)
	}
	return Feature{id, float32(value)}
}

const (
	epochs = 8
	rate   = 0.25
	// damping keeps the first, tiny gradients of a feature from making full steps.
	damping = 0.3
	// pull draws each weight towards its prior.
	pull = 0.01
	// precision is that to which weights are kept. Smaller changes are dropped.
	precision = 100
)

// Fit maximises, by AdaGrad from the prior weights, the likelihood of the rewarded
// candidates of each example. Which of them is the true one stays latent. The
// result depends only on the order of the examples and of their features.
func (t *Trainer) Fit(ctx context.Context, prior *Weights, examples [][]Candidate) (*Weights, error) {
	start := make([]float64, len(t.names))
	for id, name := range t.names {
		start[id] = prior.values[name.key()]
	}
	weights, squares := slices.Clone(start), make([]float64, len(start))
	g := gradient{values: make([]float64, len(start)), seen: make([]bool, len(start))}
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // only the order of the examples
	epochs, pull := epochs, pull
	if t.Plenty {
		epochs, pull = 3*epochs, pull/8
	}
	for range epochs {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, i := range random.Perm(len(examples)) {
			g.compute(weights, examples[i])
			for _, id := range g.touched {
				step := g.values[id] - pull*(weights[id]-start[id])
				squares[id] += step * step
				weights[id] += rate * step / math.Sqrt(damping+squares[id])
				g.values[id], g.seen[id] = 0, false
			}
		}
	}
	fitted := prior.Clone()
	for id, name := range t.names {
		if math.Abs(weights[id]-start[id])*precision >= 2 {
			fitted.Set(name, math.Round(weights[id]*precision)/precision)
		}
	}
	return fitted, nil
}

type gradient struct {
	values  []float64
	seen    []bool
	touched []int32
	beliefs []float64
}

func (g *gradient) compute(weights []float64, candidates []Candidate) {
	g.touched, g.beliefs = g.touched[:0], g.beliefs[:0]
	best := math.Inf(-1)
	for _, c := range candidates {
		var score float64
		for _, part := range c.Parts {
			for _, f := range part {
				score += weights[f.ID] * float64(f.Value)
			}
		}
		g.beliefs, best = append(g.beliefs, score), max(best, score)
	}
	var all, rewarded float64
	for i, c := range candidates {
		g.beliefs[i] = math.Exp(g.beliefs[i] - best)
		all, rewarded = all+g.beliefs[i], rewarded+g.beliefs[i]*c.Reward
	}
	for i, c := range candidates {
		const negligible = 1e-3
		change := g.beliefs[i] * (c.Reward/rewarded - 1/all)
		if rewarded == 0 || math.Abs(change) < negligible {
			continue
		}
		for _, part := range c.Parts {
			for _, f := range part {
				if g.values[f.ID] += change * float64(f.Value); !g.seen[f.ID] {
					g.seen[f.ID], g.touched = true, append(g.touched, f.ID)
				}
			}
		}
	}
}
