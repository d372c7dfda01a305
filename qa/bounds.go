package qa

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/phrases"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/search"
)

// A split says that a word which a reading left out may mean a bound on a value, as
// "tall" does: any bound from low up to high parts the answers from the rest.
type split struct {
	meaning
	low, high float64
}

type meaning struct {
	word, path string
	sign       int8
}

// findSplits looks at the best reading that has the answers and more. It returns the
// bounds on a number that would leave just the answers, for each ignored adjective.
func findSplits(s *search.Search, w *graph.Walker, readings []*search.Reading, g gold) (splits []split) {
	const mostReadings, largestSet = 10, 2000
	for _, r := range readings[:min(len(readings), mostReadings)] {
		set := r.Node.Set
		if r.Node.Ended() || len(g.terms) == 0 || len(set) <= len(g.terms) || len(set) > largestSet || len(set.Where(g.has)) != len(g.terms) {
			continue
		}
		for _, exit := range w.Exits(set.Where(g.has)) {
			if exit.Inverse || w.Predicates[exit.Predicate].Range != graph.Number {
				continue
			}
			for _, sign := range []int8{1, -1} {
				low, high := gap(w, query.Op{Step: exit.Step, Sign: sign}, set, g)
				for i := range (s.Ignored(r) &^ s.Names &^ s.Cues).All() {
					if low < high && s.Words[i].Tag == "ADJ" {
						splits = append(splits, split{meaning{s.Words[i].Lemma, phrases.FormatPath(w.Graph, exit.Step), sign}, low, high})
					}
				}
			}
		}
		break
	}
	return splits
}

// gap returns the greatest measure, times the sign, outside the answers, and the
// least among them.
func gap(w *graph.Walker, op query.Op, set graph.Set, g gold) (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	for _, item := range set {
		op.Measure(w, item, func(size float64) {
			if size *= float64(op.Sign); g.has(item) {
				high = min(high, size)
			} else {
				low = max(low, size)
			}
		})
	}
	return low, high
}

// boundsOf returns for each meaning the bound that most splits agree on, if several do.
func boundsOf(splits []split) (entries []phrases.Entry) {
	const leastVotes = 2
	byMeaning := map[meaning][]split{}
	for _, s := range splits {
		if !math.IsInf(s.low, 0) && !math.IsInf(s.high, 0) {
			byMeaning[s.meaning] = append(byMeaning[s.meaning], s)
		}
	}
	for m, own := range byMeaning {
		slices.SortFunc(own, func(a, b split) int { return cmp.Compare(a.low, b.low) })
		var low, high float64
		most := 0
		for _, candidate := range own {
			votes, end := 0, math.Inf(1)
			for _, s := range own {
				if s.low <= candidate.low && candidate.low < s.high {
					votes, end = votes+1, min(end, s.high)
				}
			}
			if votes > most {
				most, low, high = votes, candidate.low, end
			}
		}
		if most >= leastVotes {
			bound := strconv.FormatFloat(roundest(low, high)*float64(m.sign), 'f', -1, 64)
			entries = append(entries, phrases.Entry{Phrase: m.word, Path: fmt.Sprint(m.path, " ", query.Op{Sign: m.sign}.Operator(), " ", bound), Confidence: 1})
		}
	}
	return entries
}

// roundest returns the number with the fewest digits from low up to high.
func roundest(low, high float64) float64 {
	for digits := 1; digits < 16; digits++ {
		if n, _ := strconv.ParseFloat(strconv.FormatFloat((low+high)/2, 'g', digits, 64), 64); low <= n && n < high {
			return n
		}
	}
	return low
}
