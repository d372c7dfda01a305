package search

import (
	_ "embed"
	"strings"
	"sync"

	"github.com/sherd/sherd/qa/internal/linear"
)

//go:embed defaults.tsv
var defaults string

// DefaultWeights returns the weights for a graph that nothing has been learned
// about. None names a predicate, a class or an entity. Callers must not change them.
var DefaultWeights = sync.OnceValue(func() *linear.Weights {
	w := linear.NewWeights()
	for line := range strings.Lines(defaults) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			if err := w.Parse(strings.Split(line, "\t")); err != nil {
				panic("defaults.tsv: " + err.Error())
			}
		}
	}
	return w
})
