package compose

import (
	"slices"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/tree"
	"github.com/sherd/sherd/rdf"
)

// arrives reports whether a step leads from anywhere to what a mention names.
func (s *Scene) arrives(step graph.Step, v *value, m *question.Mention) bool {
	exits, known := v.steps[m]
	if !known {
		if exits = s.walker.Exits(*m.Things); v.steps == nil {
			v.steps = map[*question.Mention][]graph.Exit{}
		}
		v.steps[m] = exits
	}
	return slices.ContainsFunc(exits, func(e graph.Exit) bool { return e.Step == step.Reverse() })
}

// arrivals returns the number of things from which a step leads to an item.
func (s *Scene) arrivals(step graph.Step, item facts.Item) int {
	key := arrival{step, item}
	count, known := s.arrived[key]
	if !known {
		s.walker.Others(item, step.Reverse(), func(facts.Item) { count++ })
		s.arrived[key] = count
	}
	return count
}

type arrival struct {
	graph.Step
	item facts.Item
}

func (s *Scene) reaches(step graph.Step, v *value) bool {
	return slices.ContainsFunc(v.mentions[:min(len(v.mentions), 3)], func(m *question.Mention) bool { return s.arrives(step, v, m) })
}

// thingsAt returns the values that may name the things of a view, which a step may have led to.
func (s *Scene) thingsAt(view *view, step graph.Step) (fits []fit) {
	const mostListed = 12
	if step.Predicate == 0 {
		step = view.Role
	}
	for _, v := range s.values {
		f := fit{value: v, as: tree.Value{Kind: tree.Items}}
		for _, p := range view.Properties {
			if h := v.hits[p.Predicate]; h != nil && byLabel(p, h) {
				f.quality, f.as.Items = h.quality, h.subjects.Where(func(item facts.Item) bool { return view.Class == 0 || s.walker.IsA(item, view.Class) })
				if len(f.as.Items) > mostListed || slices.ContainsFunc(f.as.Items, s.isBlank) {
					f.label, f.literals = p, h.items
				}
			}
		}
		if len(f.as.Items) == 0 {
			f = s.mentionedAt(view, step, v)
		}
		if len(f.as.Items) > 0 {
			fits = append(fits, f)
		} else if v.text != "" && (v.words&s.quoted != 0 || v.words&s.Capitals != 0 && v.words.Len() == 1) && view.Label != "" && !strings.Contains(v.text, `\`) &&
			!slices.ContainsFunc(view.Properties, func(p *schema.Property) bool { return p.IsLabel || p.InLabel }) {
			fits = append(fits, fit{value: v, quality: asText, as: tree.Value{Kind: tree.Text, Text: v.text}})
		}
	}
	return fits
}

func (s *Scene) isBlank(item facts.Item) bool {
	return s.schema.Index.Term(item).Kind() == rdf.BlankNode
}

// mentionedAt returns the things of a view that a value's words name best: one, or several that
// are about as well known.
func (s *Scene) mentionedAt(view *view, step graph.Step, v *value) fit {
	const closeInFame = 0.7
	f := fit{value: v, as: tree.Value{Kind: tree.Items}}
	for _, m := range v.mentions {
		q, item := asSimilar, (*m.Things)[0]
		if m.Similarity >= 0.97 {
			q = exact
		}
		if view.Label == "" && s.isBlank(item) {
			continue
		}
		if step.Predicate == 0 || !s.arrives(step, v, m) {
			if view.Class == 0 || !s.walker.IsA(item, view.Class) {
				continue
			} else if step.Predicate != 0 && view.Busy() {
				q = asMember
			}
		}
		if f.mention == nil || q > f.quality {
			f.mention, f.quality, f.as.Items = m, q, graph.Set{item}
		} else if q == f.quality && m.Similarity >= f.mention.Similarity-0.02 && m.Fame > f.mention.Fame-closeInFame {
			f.as.Items = graph.NewSet(append(f.as.Items, item))
		}
	}
	return f
}
