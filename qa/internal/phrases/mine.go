package phrases

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
)

// FormatPath writes steps as the Path of an [Entry].
func FormatPath(g *graph.Graph, steps ...graph.Step) string {
	texts := make([]string, len(steps))
	for i, step := range steps {
		if texts[i] = "<" + g.Predicates[step.Predicate].IRI + ">"; step.Inverse {
			texts[i] = "^" + texts[i]
		}
	}
	return strings.Join(texts, " ")
}

// Paths returns the predicate paths of the simple paths between two entities, in
// either direction along each edge. It searches from both ends, and does not pass
// through hubs, which join anything.
func Paths(g *graph.Graph, from, to facts.Item) (paths []string) {
	const mostPairs = 20_000
	ends := map[facts.Item][]walk{}
	for _, w := range walks(g, to, from) {
		ends[w.end] = append(ends[w.end], w)
	}
	pairs := 0
	for _, a := range walks(g, from, to) {
		for _, b := range ends[a.end] {
			// Each path is cut at one place only: its middle.
			if extra := len(a.steps) - len(b.steps); extra < 0 || extra > 1 || len(a.steps) == 0 || pairs > mostPairs ||
				len(b.steps) > 0 && (a.end == to || a.end == from || isHub(g, a.end) || a.via != 0 && a.via == b.via) {
				continue
			}
			steps := slices.Clone(a.steps)
			for _, step := range slices.Backward(b.steps) {
				steps = append(steps, step.Reverse())
			}
			paths, pairs = append(paths, FormatPath(g, steps...)), pairs+1
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// A walk is up to half of the longest path.
type walk struct {
	steps    []graph.Step
	via, end facts.Item
}

func isHub(g *graph.Graph, item facts.Item) bool {
	const hubDegree = 200
	return g.IsClass(item) || g.Index.Degree(item) > hubDegree
}

func walks(g *graph.Graph, from, goal facts.Item) []walk {
	const mostWalks = 5000
	all := []walk{{end: from}}
	for i := 0; i < len(all); i++ {
		w := all[i]
		if len(w.steps) == LongestPath/2 || i > 0 && (w.end == goal || isHub(g, w.end)) {
			continue
		}
		extend := func(e facts.Edge, inverse bool) bool {
			if next := (walk{steps: append(slices.Clip(w.steps), graph.Step{Predicate: e.Predicate, Inverse: inverse}), end: e.Other}); e.Other != from && e.Other != w.end {
				if i > 0 {
					next.via = w.end
				}
				all = append(all, next)
			}
			return len(all) < mostWalks
		}
		g.Index.Outgoing(w.end)(func(e facts.Edge) bool { return extend(e, false) })
		g.Index.Incoming(w.end)(func(e facts.Edge) bool { return extend(e, true) })
	}
	return all
}

// A Miner counts which paths support which phrases. The zero Miner is ready.
type Miner struct {
	uses   map[string]int
	counts map[string]map[string]int // by phrase and path
}

// Add counts one use of a phrase, and the distinct paths that bear it out.
func (m *Miner) Add(phrase string, paths ...string) {
	if m.uses == nil {
		m.uses, m.counts = map[string]int{}, map[string]map[string]int{}
	}
	if m.uses[phrase]++; m.counts[phrase] == nil {
		m.counts[phrase] = map[string]int{}
	}
	for _, path := range paths {
		m.counts[phrase][path]++
	}
}

// Entries returns each phrase's best paths by tf-idf, of those seen with it at
// least so many times. The best one's confidence is the share of the phrase's uses
// that it supports, and the others' are in proportion to their tf-idf.
func (m *Miner) Entries(least int) (entries []Entry) {
	// Precision falls with the length of a path, so each further step costs.
	const kept, perStep, leastConfidence = 3, 0.6, 0.2
	phrasesWith := map[string]int{}
	for _, paths := range m.counts {
		for path := range paths {
			phrasesWith[path]++
		}
	}
	for phrase, paths := range m.counts {
		var own []Entry
		for path, tf := range paths {
			// Smoothed, so that it stays positive in a list of few phrases.
			idf := math.Log(1 + float64(len(m.counts))/float64(phrasesWith[path]))
			if tf >= least {
				own = append(own, Entry{phrase, path, float64(tf) * idf * math.Pow(perStep, float64(strings.Count(path, " ")))})
			}
		}
		slices.SortFunc(own, func(a, b Entry) int {
			return cmp.Or(cmp.Compare(b.Confidence, a.Confidence), cmp.Compare(a.Path, b.Path))
		})
		for _, e := range own[:min(len(own), kept)] {
			share := float64(paths[own[0].Path]) / float64(m.uses[phrase])
			if e.Confidence = math.Round(100*share*e.Confidence/own[0].Confidence) / 100; e.Confidence >= leastConfidence {
				entries = append(entries, e)
			}
		}
	}
	return Merge(nil, entries)
}
