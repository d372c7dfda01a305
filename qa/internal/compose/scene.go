package compose

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/schema"
)

// A Composer makes scenes for one graph. It is safe for concurrent use.
type Composer struct {
	schema *schema.Schema
	terms  terms
}

// New returns the composer for a schema.
func New(s *schema.Schema) *Composer { return &Composer{schema: s} }

// A Scene is a question, linked to a schema. Use it within [facts.Index.Read], from
// one goroutine.
type Scene struct {
	*question.Question
	*Composer
	lore   *lore.Lore
	walker *graph.Walker

	own     []*term // the question's words
	liked   map[string][]like
	views   map[schema.Key]*view
	arrived map[arrival]int
	// roots has the shapes that a reading may be about, and named those whose class the question names.
	roots, named []*view
	// extent is the number of shapes that are within a step of the roots.
	extent int
	values []*value
	// For each word, the best scores of a class, a property and a link, and the most words of a strong match.
	byClass, byProperty, byLink [64]float32
	longest                     [64]int
	// linked has the words that match some name strongly, and valued those that are some value.
	linked, valued, quoted question.Mask
	// literal has the words that spell a literal, and coded those that plainly stand for one.
	literal, coded question.Mask
	// glue has the words that may stand within a name.
	glue question.Mask
	// firm has the linked words that are closely like those of a whole name.
	firm question.Mask
	// loose has the words that may stand for a field though they are like no name.
	loose question.Mask
}

// A view is a shape as the question speaks of it.
type view struct {
	*schema.Shape
	context []string // the stems of its name
	matches []match
	fields  []*field // the things themselves come first
	hops    []*hop
	hopped  bool
	// relevance is the number of words that match nothing better than they match in it.
	relevance int
}

// A field is a property of a view's things, or those themselves.
type field struct {
	view     *view
	property *schema.Property
	matches  []match
	fits     []fit
}

// A hop is a link of a view.
type hop struct {
	*schema.Link
	to      *view
	matches []match
	// typed is set if it keeps to a class that the question names. echo is set if its name
	// only repeats that of a class at one end.
	typed, echo bool
	// rivals are the other hops between the same views.
	rivals []*hop
}

var glue = words.Set("of the a an s in for on to by at all each every")

// Scene links a question to the schema.
func (c *Composer) Scene(q *question.Question, l *lore.Lore, w *graph.Walker) *Scene {
	s := &Scene{Question: q, Composer: c, lore: l, walker: w, liked: map[string][]like{}, views: map[schema.Key]*view{}, arrived: map[arrival]int{}}
	for i, word := range q.Words {
		if s.own = append(s.own, newTerm(word.Text)); glue[word.Text] {
			s.glue |= question.Bit(i)
		}
	}
	s.findValues()
	s.findRoots()
	const mostViews = 48
	all := slices.Clone(s.roots)
	for i := 0; i < len(s.roots) && len(all) < mostViews; i++ {
		for _, h := range s.hopsOf(all[i]) {
			if !slices.Contains(all, h.to) {
				all = append(all, h.to)
			}
		}
	}
	s.extent = len(all)
	s.compareAll(all)
	return s
}

// findRoots takes all shapes of a small schema. In a large one it takes those that the
// question's classes, names and predicates lead to.
func (s *Scene) findRoots() {
	const mostClasses, mostThings, mostPredicates = 4, 3, 4
	add := func(key schema.Key) *view {
		v := s.view(key)
		if v.Size > 0 && !slices.Contains(s.roots, v) {
			s.roots = append(s.roots, v)
		}
		return v
	}
	for _, key := range s.schema.Main {
		if v := add(key); key.Class != 0 && top(v.matches).score >= strong {
			s.named = append(s.named, v)
		}
	}
	if len(s.roots) > 0 {
		return
	}
	classes := slices.Clone(s.Classes)
	slices.SortStableFunc(classes, func(a, b question.Match) int {
		return cmp.Or(cmp.Compare(b.Strength*float64(b.Mask.Len()), a.Strength*float64(a.Mask.Len())),
			cmp.Compare(s.schema.Index.Occurrences(b.Class), s.schema.Index.Occurrences(a.Class)))
	})
	var taken [64]int
	for _, m := range classes {
		if taken[m.Head]++; taken[m.Head] <= 2 && m.Mask&^(s.Capitals&s.valued) != 0 && len(s.named) < mostClasses {
			if v := add(schema.Key{Class: m.Class}); v.Size > 0 && !slices.Contains(s.named, v) {
				s.named = append(s.named, v)
			}
		}
	}
	things := 0
	for _, v := range s.values {
		if len(v.mentions) > 0 && v.words&s.Names != 0 && things < mostThings {
			if class := s.schema.Index.Type((*v.mentions[0].Things)[0]); class != 0 {
				add(schema.Key{Class: class})
				things++
			}
		}
	}
	for _, predicate := range s.likeliestPredicates(mostPredicates) {
		if key, ok := s.schema.Owners[predicate]; ok {
			add(key)
		}
	}
}

// likeliestPredicates returns those that the question names best, or whose values it has.
func (s *Scene) likeliestPredicates(most int) []facts.Item {
	scores := map[facts.Item]float64{}
	for predicate, matches := range s.Relations {
		for _, m := range matches {
			if m.Strength >= fair && m.Mask&s.Names == 0 {
				scores[predicate] = max(scores[predicate], m.Strength)
			}
		}
	}
	for _, v := range s.values {
		for predicate := range v.hits {
			if v.words&(s.Names|s.quoted) != 0 {
				scores[predicate] = 1
			}
		}
	}
	all := slices.SortedFunc(maps.Keys(scores), func(a, b facts.Item) int {
		return cmp.Or(cmp.Compare(scores[b], scores[a]), cmp.Compare(s.schema.Index.Occurrences(b), s.schema.Index.Occurrences(a)), cmp.Compare(a, b))
	})
	return all[:min(len(all), most)]
}

func (s *Scene) view(key schema.Key) *view {
	const manyProperties, usual = 32, 0.5
	if v := s.views[key]; v != nil {
		return v
	}
	v := &view{Shape: s.schema.Shape(key)}
	s.views[key] = v
	if key.Class != 0 {
		v.matches = s.matchesOf(key.Class, nil)
		for _, name := range s.schema.Names(key.Class) {
			for _, word := range name.Words {
				v.context = append(v.context, words.Stem(word))
			}
		}
	}
	v.fields = []*field{{view: v, matches: v.matches}}
	for _, p := range v.Properties {
		f := &field{view: v, property: p}
		if !p.Copy {
			f.matches = s.matchesOf(p.Predicate, v.context)
		}
		if !p.Copy && (len(v.Properties) <= manyProperties || p.Share >= usual || top(f.matches).score >= 0.3 || s.isHit(p.Predicate)) {
			f.fits = s.fitsOf(f)
			v.fields = append(v.fields, f)
		}
	}
	return v
}

func (s *Scene) isHit(predicate facts.Item) bool {
	return slices.ContainsFunc(s.values, func(v *value) bool { return v.hits[predicate] != nil })
}

// hopsOf returns all links of a view that has few, and otherwise those that the question gives a reason for.
func (s *Scene) hopsOf(v *view) []*hop {
	const mostHops = 14
	if v.hopped {
		return v.hops
	}
	v.hopped = true
	reasons := map[*hop]float64{}
	for _, link := range v.Links {
		// Among many links, the inverted index says which are worth comparing.
		h := &hop{Link: link}
		if !v.Busy() || len(s.Relations[link.Predicate]) > 0 {
			h.matches = s.matchesOf(link.Predicate, v.context)
		}
		reason := float64(top(h.matches).score)
		if slices.ContainsFunc(s.values, func(v *value) bool { return v.words&s.Names != 0 && s.reaches(link.Step, v) }) {
			reason += fair
		}
		for _, named := range s.named {
			back := named.Link(link.Reverse())
			if named.Key == link.To {
				reason += fair
			} else if back != nil && (!v.Busy() || reason >= fair || back.Share >= 0.3) && (link.To.Class == 0 || !s.schema.Ancestors(link.To.Class).Has(named.Class)) {
				typed := &hop{Link: link, to: named, matches: h.matches, typed: true}
				v.hops, reasons[typed] = append(v.hops, typed), reason+fair+back.Share/4
			}
		}
		if !v.Busy() || reason >= fair {
			v.hops, reasons[h] = append(v.hops, h), reason+link.Share/4
		}
	}
	if v.Busy() {
		slices.SortStableFunc(v.hops, func(a, b *hop) int { return cmp.Compare(reasons[b], reasons[a]) })
		v.hops = v.hops[:min(len(v.hops), mostHops)]
	}
	for _, h := range v.hops {
		if h.to == nil {
			h.to = s.view(h.To)
		}
		h.echo = s.echoes(h.Predicate, v, h.to)
	}
	for _, h := range v.hops {
		h.rivals = slices.DeleteFunc(slices.Clone(v.hops), func(other *hop) bool { return other.Step == h.Step || other.to != h.to })
	}
	return v.hops
}

// echoes reports whether a link's name says no more than the names of its ends and of their properties do.
func (s *Scene) echoes(predicate facts.Item, ends ...*view) bool {
	names := s.schema.Names(predicate)
	return len(names) == 0 || !slices.ContainsFunc(names[0].Words, func(word string) bool {
		return !slices.ContainsFunc(ends, func(v *view) bool {
			return slices.Contains(v.context, words.Stem(word)) || slices.ContainsFunc(v.Properties, func(p *schema.Property) bool {
				own := s.schema.Names(p.Predicate)
				return p.Unique && !p.Copy && len(own) > 0 && slices.Contains(own[0].Words, word)
			})
		})
	})
}

// compareAll notes the best that each word matches, against which any one match is then seen.
func (s *Scene) compareAll(views []*view) {
	note := func(best *[64]float32, matches []match) {
		for _, m := range matches {
			for i := range m.words.All() {
				if best[i] = max(best[i], m.score); m.score >= strong {
					s.longest[i], s.linked = max(s.longest[i], m.words.Len()), s.linked|question.Bit(i)
				}
			}
			if m.score >= strong && m.faint == 0 && m.cover >= implied {
				s.firm |= m.words
			}
		}
	}
	for _, v := range views {
		note(&s.byClass, v.matches)
		for _, f := range v.fields[1:] {
			note(&s.byProperty, f.matches)
		}
		for _, h := range v.hops {
			note(&s.byLink, h.matches)
		}
	}
	for _, v := range views {
		var best question.Mask
		for _, f := range v.fields {
			for _, m := range f.matches {
				if m.score >= fair && m.score >= s.best(m.anchor())-0.05 {
					best |= m.words
				}
			}
			for _, fit := range f.fits {
				if fit.quality >= folded {
					best |= question.Bit(fit.words.Last())
				}
			}
		}
		v.relevance = best.Len()
	}
	const mostLoose = 5
	for i, w := range s.Words {
		open := slices.Contains([]string{"NOUN", "VERB", "ADJ", "ADV"}, w.Tag) && s.Content.Has(i) && i > 0
		if (open || s.asks(i)) && !(s.linked | s.valued | s.quoted).Has(i) && s.loose.Len() < mostLoose {
			s.loose |= question.Bit(i)
		}
	}
}

func (s *Scene) best(word int) float32 {
	return max(s.byClass[word], s.byProperty[word], s.byLink[word])
}
