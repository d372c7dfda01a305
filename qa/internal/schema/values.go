package schema

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/stored"
	"github.com/sherd/sherd/rdf"
)

// longestValue is the most bytes of a literal that a question may quote as a whole.
const longestValue = 120

// valueKey returns a text that is equal for literals that differ only in case,
// punctuation, spacing or the form of a number.
func valueKey(term rdf.Term) string {
	if value := graph.Parse(term); value.Kind == graph.Number {
		return strconv.FormatFloat(value.Size, 'f', -1, 64)
	}
	return words.Key(term.Value())
}

// Outline returns the key under which the literal with some folded words is found.
// It is blind to inflection and to spacing.
func Outline(folded []string) string {
	var key strings.Builder
	for _, word := range folded {
		key.WriteString(words.Stem(word))
	}
	return key.String()
}

func writeValues(ctx context.Context, index *facts.Index, out *stored.Writer) error {
	for item := index.LastNode() + 1; item <= index.LastItem() && (item%1024 != 0 || ctx.Err() == nil); item++ {
		term := index.Term(item)
		if graph.Parse(term).Kind != graph.Text || len(term.Value()) > longestValue {
			continue
		}
		if key := Outline(strings.Fields(words.Key(term.Value()))); key != "" {
			out.Add(stored.Value, key, item)
		}
	}
	return ctx.Err()
}

// Texts returns the first few literals with an [Outline], but for numbers and dates.
func (s *Schema) Texts(outline string) (items []facts.Item) {
	const most = 16
	for item := range stored.All[facts.Item](s.table, stored.Value, outline) {
		if items = append(items, item); len(items) == most {
			break
		}
	}
	return items
}

// A Use is a predicate that has an item as its object, with some of the subjects.
type Use struct {
	Predicate facts.Item
	Subjects  []facts.Item
}

// Uses returns how an item occurs as an object, from a sample of its facts, and
// whether that sample has them all.
func (s *Schema) Uses(item facts.Item) (uses []Use, whole bool) {
	const most = 200
	all := s.pointing(item, most, func(f facts.Fact) {
		if f.Object != item {
			return
		}
		i := slices.IndexFunc(uses, func(u Use) bool { return u.Predicate == f.Predicate })
		if i < 0 {
			i, uses = len(uses), append(uses, Use{Predicate: f.Predicate})
		}
		uses[i].Subjects = append(uses[i].Subjects, f.Subject)
	})
	return uses, all <= most
}
