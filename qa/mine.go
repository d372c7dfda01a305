package qa

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/sherd/sherd/internal/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/phrases"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/search"
	"github.com/sherd/sherd/rdf"
)

// A Paraphrase says that a phrase holds between two entities: "uncle of", and an
// uncle and his niece.
type Paraphrase struct {
	Phrase          string
	Subject, Object rdf.Term
}

// LearnPhrases returns a model with the paths of up to four predicates that the
// examples bear out best, by tf-idf, added to its dictionary. A path must join at
// least so many of a phrase's pairs: 1 suits a list made by hand, and 2 or more one
// that is drawn from text. Only a phrase's first 200 pairs count.
func (a *Answerer) LearnPhrases(ctx context.Context, m *Model, examples []Paraphrase, least int) (*Model, error) {
	const mostPairs = 200
	var miner phrases.Miner
	index, seen, pairs := a.graph.Index, map[Paraphrase]bool{}, map[string]int{}
	err := index.Read(func() error {
		for _, e := range examples {
			e.Phrase = words.Key(e.Phrase)
			from, to := index.Lookup(e.Subject), index.Lookup(e.Object)
			if err := ctx.Err(); err != nil {
				return err
			} else if from == 0 || to == 0 || seen[e] || pairs[e.Phrase] == mostPairs || len(words.Stems(e.Phrase)) == 0 {
				continue
			}
			seen[e] = true
			pairs[e.Phrase]++
			miner.Add(e.Phrase, phrases.Paths(a.graph, from, to)...)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	m = m.clone()
	m.entries = phrases.Merge(m.entries, miner.Entries(least))
	return m, nil
}

// A use is a word of a question, and the predicate that it stood for in a right
// reading, if any.
type use struct{ word, path string }

func usesOf(g *graph.Graph, s *search.Search, r *search.Reading) (uses []use) {
	rest := s.Content &^ s.Names &^ s.Cues
	for _, step := range r.Chain() {
		// What the graph's own names cover needs no entry.
		if step.Relation == nil && rest.Has(step.Word) {
			path := step.Op.Step
			if role := s.Role(step.Word, step.Before.At()); role == "object" || role == "agent" {
				path = path.Reverse()
			}
			uses, rest = append(uses, use{s.Words[step.Word].Lemma, phrases.FormatPath(g, path)}), rest&^question.Bit(step.Word)
		}
	}
	for i := range rest.All() {
		uses = append(uses, use{word: s.Words[i].Lemma})
	}
	return uses
}

func (a *Answerer) mineOutcomes(outcomes []outcome) []phrases.Entry {
	const leastUses = 3
	var miner phrases.Miner
	var splits []split
	for _, o := range outcomes {
		for _, u := range o.uses {
			if u.path == "" {
				miner.Add(u.word)
			} else {
				miner.Add(u.word, u.path)
			}
		}
		splits = append(splits, o.splits...)
	}
	return append(miner.Entries(leastUses), boundsOf(splits)...)
}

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

func findSplits(s *search.Search, w *graph.Walker, readings []*search.Reading, g gold) (splits []split) {
	const mostReadings, largestSet = 10, 2000
	for _, r := range readings[:min(len(readings), mostReadings)] {
		set := r.Node.Set
		if r.Node.Ended() || g.size == 0 || len(set) <= g.size || len(set) > largestSet || len(set.Where(g.has)) != g.size {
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
	for m, own := range maps.All(byMeaning) {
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
