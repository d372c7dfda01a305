package question

import (
	"context"
	"math"
	"slices"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/grammar"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/phrases"
	"github.com/sherd/sherd/rdf"
)

// A Mention is some words with one thing that they may name. Mentions overlap.
type Mention struct {
	Mask Mask
	// Things is one item, or namesakes of one class.
	Things *graph.Set
	// Similarity is that of the words to the name, up to 1.
	Similarity float64
	// Lag is how far the linker scores it behind its best for the same words.
	Lag float64
	// Fame is the logarithm of the number of its facts.
	Fame         float64
	Class, Value bool
	// Origin is set if the words are an adjective for it: "Argentine".
	Origin bool
}

const (
	candidatesKept = 8
	exact          = 0.97
	mostSearches   = 8
)

// findMentions takes the linker's mentions, and then looks at the spans that its
// one segmentation hides: in "the Mississippi river" the name may be either.
func (q *Question) findMentions(ctx context.Context, g *graph.Graph, linker *link.Linker, linked []link.Mention) error {
	var done, due []Mask
	for _, m := range linked {
		mask := q.within(m.Start, m.End)
		q.addMentions(g, mask, m.Candidates, false)
		if done = append(done, mask); mask.Len() > 1 && mask&^q.Capitals != 0 {
			due = append(due, q.trim(mask&^Bit(mask.First())), q.trim(mask&^Bit(mask.Last())))
		}
	}
	for rest := q.Capitals; rest != 0; {
		run := rest.FirstRun()
		due, rest = append([]Mask{run}, due...), rest&^run
	}
	searches := 0
	for _, mask := range due {
		if mask == 0 || slices.Contains(done, mask) || searches == mostSearches {
			continue
		}
		done, searches = append(done, mask), searches+1
		if err := q.search(ctx, g, linker, mask, q.Quote(mask), false); err != nil {
			return err
		}
	}
	return nil
}

// trim drops the stop words at both ends of a span.
func (q *Question) trim(m Mask) Mask {
	for m != 0 && words.IsStop(q.Words[m.First()].Text) && !q.Capitals.Has(m.First()) {
		m &^= Bit(m.First())
	}
	for m != 0 && words.IsStop(q.Words[m.Last()].Text) {
		m &^= Bit(m.Last())
	}
	return m
}

// search adds the items that have just the given name.
func (q *Question) search(ctx context.Context, g *graph.Graph, linker *link.Linker, mask Mask, name string, origin bool) error {
	matches, err := linker.Search(ctx, name, link.SearchOptions{Limit: candidatesKept})
	var candidates []link.Candidate
	for _, m := range matches {
		if m.Similarity >= exact {
			candidates = append(candidates, link.Candidate{Item: m.Item, Similarity: m.Similarity, Score: m.Score / 2})
		}
	}
	q.addMentions(g, mask, candidates, origin)
	return err
}

func (q *Question) addMentions(g *graph.Graph, mask Mask, candidates []link.Candidate, origin bool) {
	const leastSimilarity, mostLoose = 0.45, 3
	first, loose, closest := len(q.Mentions), 0, 0.0
	for _, c := range candidates {
		if !g.Index.IsPredicate(c.Item) {
			closest = max(closest, c.Similarity)
		}
	}
	for _, c := range candidates {
		if g.Index.IsPredicate(c.Item) || c.Similarity < leastSimilarity {
			continue
		} else if g.Index.Term(c.Item).Kind() == rdf.BlankNode {
			if c.Similarity >= exact {
				q.Blanks = append(q.Blanks, Mention{Mask: mask, Things: &graph.Set{c.Item}, Similarity: c.Similarity})
			}
			continue
		}
		if c.Similarity < min(closest, exact) {
			if loose++; loose > mostLoose {
				continue
			}
		}
		q.Mentions = append(q.Mentions, Mention{
			Mask: mask, Things: &graph.Set{c.Item}, Similarity: c.Similarity, Lag: candidates[0].Score - c.Score + closest - c.Similarity,
			Fame: math.Log1p(float64(g.Index.Occurrences(c.Item))), Class: g.IsClass(c.Item), Value: !g.Index.IsEntity(c.Item), Origin: origin,
		})
	}
	own, grouped := q.Mentions[first:], []facts.Item{0}
	for _, m := range own {
		class := g.Index.Type((*m.Things)[0])
		if m.Similarity < exact || slices.Contains(grouped, class) {
			continue
		}
		var namesakes []facts.Item
		for _, other := range own {
			if item := (*other.Things)[0]; other.Similarity >= exact && g.Index.Type(item) == class {
				namesakes = append(namesakes, item)
			}
		}
		if grouped = append(grouped, class); len(namesakes) > 1 {
			m.Things = new(graph.NewSet(namesakes))
			q.Mentions = append(q.Mentions, m)
		}
	}
}

// sureNames sets Names, and returns the spans that the parser should take as one
// word each. In a question with capitals, those tell. In one without, a name is
// an exact one that has a word outside the graph's schema.
func (q *Question) sureNames(lexicon *phrases.Lexicon) (spans []grammar.Span) {
	inSchema := func(i int) bool {
		return words.IsStop(q.Words[i].Text) || slices.ContainsFunc(phrases.Keys(q.Words[i].Text), func(key string) bool { return len(lexicon.With(key)) > 0 })
	}
	for _, m := range q.Mentions {
		sure := m.Mask&q.Capitals != 0 && q.trim(m.Mask&^q.Capitals) == 0 || m.Mask&q.Capitals != 0 && m.Similarity >= exact
		if q.Capitals == 0 && m.Similarity >= exact && !m.Class {
			for i := range m.Mask.All() {
				sure = sure || !inSchema(i) && (m.Mask.Len() > 1 || !isCommon(q.Words[i].Text))
			}
		}
		if sure {
			q.Names, spans = q.Names|m.Mask, append(spans, q.span(m.Mask))
		}
	}
	q.Names |= q.Capitals
	return spans
}

// isCommon reports whether a word is better known as a word than as a name.
func isCommon(word string) bool {
	return word[0] <= '9' || cueWords[word] != None || slices.Contains(light, word) || len(grammar.Related(word, "VERB")) > 0 ||
		slices.ContainsFunc(grammar.Related(word, "ADJ"), func(r grammar.Relative) bool { return r.Kind != grammar.Pertainym })
}

// findOrigins adds the things that adjectives pertain to.
func (q *Question) findOrigins(ctx context.Context, g *graph.Graph, linker *link.Linker) error {
	searches := 0
	for i := range (q.Content &^ q.Cues).All() {
		if q.ofNode[q.Words[i].node].Len() > 1 || q.Words[i].Tag != "ADJ" && q.Words[i].Tag != "PROPN" {
			continue
		}
		for _, r := range grammar.Related(q.Words[i].Text, "ADJ") {
			if r.Kind == grammar.Pertainym && searches < mostSearches/2 {
				searches++
				if err := q.search(ctx, g, linker, Bit(i), r.Word, true); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// Known returns the words that name something, match the schema or are cues.
func (q *Question) Known() Mask {
	known := q.Schema | q.Cues
	for _, m := range slices.Concat(q.Mentions, q.Blanks) {
		known |= m.Mask
	}
	return known
}

// Topic returns the best mention among those that cover all sure names, or nil.
func (q *Question) Topic() *Mention {
	for i, m := range q.Mentions {
		if q.Names != 0 && q.Names&^m.Mask == 0 && !m.Value {
			return &q.Mentions[i]
		}
	}
	return nil
}
