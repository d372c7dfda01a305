package schema

import (
	"slices"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
)

// findJoins adds the links that data from tables often has only as equal values: from a property
// such as "customer id" to the things of another shape that have it as their key. The step of such
// a link has the property for its predicate.
func (s *Schema) findJoins(shapes []*Shape) {
	for _, from := range shapes {
		for _, p := range from.Properties {
			for _, to := range shapes {
				linked := slices.ContainsFunc(from.Links, func(l *Link) bool { return l.To == to.Key && s.Joins[l.Predicate] == 0 })
				for _, key := range to.Properties {
					if _, keyed := s.Aliases[p.Predicate]; from != to && !linked && !keyed && !p.Copy && !p.Many && s.refers(from, p, to, key) {
						s.join(from, p, to, key)
					}
				}
			}
		}
	}
}

// refers reports whether a property's name says that it holds a key of another shape.
func (s *Schema) refers(from *Shape, p *Property, to *Shape, key *Property) bool {
	if !key.Unique || key.Copy || key.Share < 1 || key.Kind != p.Kind && !key.Spelled && !p.Spelled || key.Kind == graph.Date || p.Predicate == key.Predicate || to.Class == 0 || to.Size < 2 {
		return false
	}
	stems := func(item facts.Item) []string { return words.Stems(s.Index.Label(item, "en")) }
	own, wanted, class := stems(p.Predicate), stems(key.Predicate), stems(to.Class)
	ofClass := func(name, class []string) bool {
		return len(name) > 0 && slices.ContainsFunc(class, func(word string) bool { return len(name[0]) > 2 && strings.HasPrefix(word, name[0]) })
	}
	identifies := len(wanted) > 0 && slices.Contains([]string{"id", "cod", "number", "no", "key"}, wanted[len(wanted)-1])
	if slices.Equal(own, wanted) {
		return ofClass(own, class) && (!p.Unique || !ofClass(own, stems(from.Class))) || !p.Unique && identifies && len(own) > 1
	}
	return len(wanted) > 0 && slices.Equal(own, slices.Concat(class, wanted[len(wanted)-1:])) || slices.Equal(own, class) && (identifies || key.IsLabel)
}

// join adds the link if nearly all values are keys.
func (s *Schema) join(from *Shape, p *Property, to *Shape, key *Property) {
	sample, _, whole := s.members(from.Key, largeSample)
	w := s.NewWalker(1 << 20)
	values := w.Follow(sample, graph.Step{Predicate: p.Predicate})
	found := values.Where(func(value facts.Item) bool {
		return len(w.Follow(graph.Set{value}, graph.Step{Predicate: key.Predicate, Inverse: true})) > 0
	})
	if len(found) == 0 || len(found)*10 < len(values)*7 {
		return
	}
	step := graph.Step{Predicate: p.Predicate}
	from.Links = append(from.Links, &Link{Step: step, To: to.Key, Share: p.Share, Copies: []Copy{{p.Predicate, key.Predicate}}})
	to.Links = append(to.Links, &Link{Step: step.Reverse(), To: from.Key, Share: min(1, float64(len(found))/float64(to.Size)), Many: !p.Unique})
	p.Copy, s.Joins[p.Predicate], s.Aliases[p.Predicate] = whole && len(found) == len(values), key.Predicate, []facts.Item{p.Predicate}
}

// LinkPattern is [graph.Graph.Triple] for the step of a link.
func (s *Schema) LinkPattern(from string, step graph.Step, repeated bool, to string) string {
	key := s.Joins[step.Predicate]
	if key == 0 {
		return s.Triple(from, step, repeated, to)
	} else if step.Inverse {
		from, to = to, from
	}
	return from + " " + s.Index.Predicate(step.Predicate).Direct.String() + "/^" + s.Index.Predicate(key).Direct.String() + " " + to + " ."
}
