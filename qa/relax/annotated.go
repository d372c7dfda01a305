package relax

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/sherd/sherd/qa/internal/grammar"
	"github.com/sherd/sherd/rdf"
)

// annotated is one object of JSON Lines.
type annotated struct {
	Text     *string  `json:"text"`
	Tokens   []string `json:"tokens"`
	Mentions []struct {
		Start  int    `json:"start"`
		End    int    `json:"end"`
		Entity string `json:"entity"`
	} `json:"mentions"`
}

func (x *extraction) annotated(ctx context.Context, line annotated) error {
	if line.Text == nil && line.Tokens == nil {
		return errors.New(`the object has no "text"`)
	} else if line.Tokens == nil {
		line.Tokens = strings.Fields(*line.Text)
	}
	joined := strings.Join(line.Tokens, " ")
	text := cmp.Or(*cmp.Or(line.Text, &joined), joined)
	if line.Mentions == nil {
		return x.prose(ctx, text)
	}
	starts := make([]int, len(line.Tokens)+1)
	for i, token := range line.Tokens {
		starts[i+1] = starts[i] + len(token) + 1
	}
	var mentions []mention
	for _, m := range line.Mentions {
		if m.Start < 0 || m.End <= m.Start || m.End > len(line.Tokens) {
			return fmt.Errorf(`a mention runs from %d to %d, but "start" and "end" count the %d tokens from 0, with "end" exclusive`, m.Start, m.End, len(line.Tokens))
		}
		span := grammar.Span{Start: starts[m.Start], End: starts[m.End] - 1}
		mentions = append(mentions, mention{span, x.entity(strings.TrimSpace(m.Entity), joined[span.Start:span.End])})
	}
	return x.write(text, joined, mentions)
}

var wikidataID = regexp.MustCompile(`^[QPL][0-9]+$`)

// entity returns the term of a mention that is given: an IRI with or without its
// brackets, a prefixed name or a Wikidata id. Anything else leaves it a phrase.
func (x *extraction) entity(entity, text string) rdf.Term {
	prefix, local, hasColon := strings.Cut(entity, ":")
	switch namespace, declared := x.prefixes[prefix]; {
	case strings.HasPrefix(entity, "<") && strings.HasSuffix(entity, ">"):
		return rdf.NewIRI(entity[1 : len(entity)-1])
	case wikidataID.MatchString(entity):
		return rdf.NewIRI("http://www.wikidata.org/entity/" + entity)
	case !hasColon || strings.HasPrefix(entity, `"`):
		return rdf.NewLiteral(text)
	case prefix == "_":
		return rdf.NewBlankNode(local)
	case declared:
		return rdf.NewIRI(namespace + local)
	}
	return rdf.NewIRI(entity)
}
