package schema

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/stored"
	"github.com/sherd/sherd/rdf"
)

const rdfType = vocab.RDF + "type"

const (
	// The shapes of the largest classes are stored: one for so many facts, which keeps the time of a
	// build in step with the data, and at least leastStored. So are some that their links lead to.
	factsPerStored, leastStored = 1000, 300
	// smallSchema is the most shapes among which a question need not say where to look.
	smallSchema = 40
)

// Write surveys a graph with the given classes, and writes what [Load] reads. Call
// it within [facts.Index.Read].
func Write(ctx context.Context, g *graph.Graph, classes graph.Set, out *stored.Writer) error {
	s := &Schema{Graph: g, outline: outline{Owners: map[facts.Item]Key{}, Aliases: map[facts.Item][]facts.Item{}, Joins: map[facts.Item]facts.Item{}}}
	largest := slices.Clone(classes.Where(func(class facts.Item) bool { return len(g.Typing) > 0 && s.describesData(class) }))
	slices.SortStableFunc(largest, func(a, b facts.Item) int { return cmp.Compare(g.Index.Occurrences(b), g.Index.Occurrences(a)) })
	var keys []Key
	mostStored := max(leastStored, int(g.Index.Len()/factsPerStored))
	for _, class := range largest[:min(len(largest), mostStored)] {
		keys = append(keys, Key{Class: class})
	}
	for _, predicate := range slices.Sorted(maps.Keys(g.Predicates)) {
		back := graph.Step{Predicate: predicate, Inverse: true}
		subjects, _, _ := s.members(Key{Role: back}, smallSample)
		if len(subjects) == 0 || g.Predicates[predicate].Typing {
			continue
		}
		key := s.keyOf(back, subjects)
		if s.Owners[predicate] = key; len(largest) == 0 && len(keys) < leastStored {
			keys = append(keys, key)
		}
	}
	if len(keys) <= smallSchema {
		s.Main = slices.Clone(keys)
	}
	listed := map[Key]bool{}
	for _, key := range keys {
		listed[key] = true
	}
	list := func(key Key) {
		if !listed[key] && len(keys) < 4*mostStored {
			listed[key], keys = true, append(keys, key)
		}
	}
	for _, predicate := range slices.Sorted(maps.Keys(s.Owners)) {
		list(s.Owners[predicate])
	}
	var main []*Shape
	for i := 0; i < len(keys) && ctx.Err() == nil; i++ {
		shape := s.survey(keys[i], int64(max(smallSample, min(largeSample, largeSample*smallSchema/(i+1)))))
		if i < len(s.Main) {
			main = append(main, shape)
		} else {
			out.Add(stored.Shape, shape.text(), shape)
		}
		for _, link := range shape.Links {
			for _, c := range link.Copies {
				if !slices.Contains(s.Aliases[link.Predicate], c.Predicate) {
					s.Aliases[link.Predicate] = append(s.Aliases[link.Predicate], c.Predicate)
				}
			}
			list(link.To)
		}
	}
	s.findJoins(main)
	for _, shape := range main {
		out.Add(stored.Shape, shape.text(), shape)
	}
	out.Add(stored.Outline, "", s.outline)
	return writeValues(ctx, g.Index, out)
}

// describesData reports whether a class is one that a query can name, and not one of
// those that describe a vocabulary.
func (s *Schema) describesData(class facts.Item) bool {
	term := s.Index.Term(class)
	return term.Kind() == rdf.IRI && !slices.ContainsFunc([]string{vocab.RDF, vocab.RDFS, vocab.OWL}, func(namespace string) bool {
		return len(term.Value()) > len(namespace) && term.Value()[:len(namespace)] == namespace
	})
}

// labelPredicate returns the IRI of the predicate that gives some things their labels.
// Labels are no facts, so it asks the source.
func (s *Schema) labelPredicate(things graph.Set) string {
	const mostThings, mostQuads = 3, 2000
	for _, item := range things.Sample(mostThings) {
		label := s.Index.Label(item)
		matches, err := s.Index.Source().Match(context.Background(), datasources.Pattern{Subject: s.Index.Term(item)}, datasources.Span{Limit: mostQuads})
		if err != nil {
			break // the facts cannot be read either, and say so
		}
		for q, err := range matches.Quads {
			if err == nil && q.Object.Kind() == rdf.Literal && q.Object.Value() == label {
				return q.Predicate.Value()
			}
		}
	}
	return ""
}
