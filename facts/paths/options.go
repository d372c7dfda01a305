package paths

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
)

// Weights make up the cost of a partial path. Distances are cosine distances to
// the entities at the other ends.
type Weights struct {
	Alpha float64 // of the mean distance of the entities before the last
	Beta  float64 // of the number of edges
	Gamma float64 // of the distance of the last entity
}

// settings lists the weights that BiPaSs names. The first are the default.
var settings = []struct {
	name string
	Weights
}{
	{"optimised", Weights{0.69914, 0.10886, 0.82300}},
	{"semantics-only", Weights{1, 0, 1}},
	{"balanced", Weights{1, 0.5, 1}},
	{"greedy", Weights{0, 0, 1}},
	{"uninformed", Weights{0, 1, 0}},
}

// DefaultWeights returns the setting "optimised".
func DefaultWeights() Weights { return settings[0].Weights }

// Setting returns the weights called "optimised", "semantics-only", "balanced",
// "greedy" or "uninformed".
func Setting(name string) (Weights, error) {
	spelled := strings.NewReplacer("z", "s", " ", "-", "_", "-").Replace(strings.ToLower(name))
	var names []string
	for _, s := range settings {
		if names = append(names, s.name); s.name == spelled {
			return s.Weights, nil
		}
	}
	return Weights{}, fmt.Errorf("no setting is called %.40q; there are %s", name, strings.Join(names, ", "))
}

// Validate reports weights that make no cost function.
func (w Weights) Validate() error {
	const most = 1000
	if least := min(w.Alpha, w.Beta, w.Gamma); math.IsNaN(least) || least < 0 || max(w.Alpha, w.Beta, w.Gamma) > most {
		return fmt.Errorf("alpha, beta and gamma must be from 0 to %d", most)
	}
	if w == (Weights{}) {
		return errors.New("alpha, beta and gamma cannot all be 0")
	}
	return nil
}

// DefaultLimit is the number of visits after which a search gives up.
const DefaultLimit = 100

// Options adjust a search. The zero value suits most.
type Options struct {
	// Weights are the [DefaultWeights] if all are zero.
	Weights Weights
	// Limit is the most entities to visit; 0 means [DefaultLimit].
	Limit int
	// AvoidCommon makes a path cost up to twice as much for common predicates.
	AvoidCommon bool
	// CheapestFirst always extends the cheapest path, as BiPaSs does. Otherwise an
	// end that has had more visits than another must be cheaper by a margin.
	CheapestFirst bool
	// Embedder, if set, gives the vector of each entity's label and description,
	// in place of the vectors that come from the data.
	Embedder Embedder
	// Languages are those to prefer for labels in the result.
	Languages []string
}

// An Embedder turns texts into vectors of length 1, or 0 for a text that means
// nothing to it. It must be safe for concurrent use.
type Embedder interface {
	Embed(ctx context.Context, texts []string) ([][]float32, error)
}

func (o Options) withDefaults() (Options, error) {
	if o.Weights == (Weights{}) {
		o.Weights = DefaultWeights()
	}
	if o.Limit == 0 {
		o.Limit = DefaultLimit
	} else if o.Limit < 0 {
		return o, errors.New("the limit on visits cannot be negative")
	}
	return o, o.Weights.Validate()
}
