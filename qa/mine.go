package qa

import (
	"context"

	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/phrases"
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
	index, seen, pairs := a.reader.Index, map[Paraphrase]bool{}, map[string]int{}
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
			miner.Add(e.Phrase, phrases.Paths(a.reader.Graph, from, to)...)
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
