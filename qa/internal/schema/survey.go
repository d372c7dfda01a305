package schema

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/rdf"
)

const (
	// The things that are looked at for a shape that is stored, and for one that is not.
	largeSample, smallSample = 300, 40
	// The facts of one thing that are looked at: its own, and those that point at it.
	mostOwn, mostIncoming = 300, 48
	// fewValues is the most distinct values that are kept for a property.
	fewValues = 12
)

// evenly calls each for at most so many facts, evenly spread over a part of a list.
func (s *Schema) evenly(list facts.List, from, to, most int64, each func(facts.Fact)) {
	for i, n := int64(0), min(to-from, most); i < n; i++ {
		if f := s.Index.Fact(list.At(from + i*(to-from)/n)); f.Asserted {
			each(f)
		}
	}
}

// pointing calls each for some facts that hold an item, but not as their subject,
// and returns the number of all those.
func (s *Schema) pointing(item facts.Item, most int64, each func(facts.Fact)) int64 {
	own, others := s.Index.Frequency(item)
	s.evenly(s.Index.Facts(item, 0), own, own+others, most, each)
	return others
}

// members returns a sample of the things that a key names, about how many there
// are, and whether the sample has them all.
func (s *Schema) members(key Key, most int64) (sample graph.Set, size int64, whole bool) {
	if key.Class == 0 {
		size = s.pointing(key.Role.Predicate, most, func(f facts.Fact) {
			end := f.Object
			if key.Role.Inverse {
				end = f.Subject
			}
			if f.Predicate == key.Role.Predicate && s.Index.IsEntity(end) {
				sample = append(sample, end)
			}
		})
		return graph.NewSet(sample), size, size <= most
	}
	const mostWork = 4000
	w := s.NewWalker(mostWork)
	classes := w.Closure(key.Class, true)
	var all, looked int64
	for _, class := range classes {
		_, others := s.Index.Frequency(class)
		all += others
	}
	for _, class := range classes {
		_, others := s.Index.Frequency(class)
		share := min(others, (2*others*most+all/2)/max(all, 1))
		looked += share
		s.pointing(class, share, func(f facts.Fact) {
			if f.Object == class && s.Predicates[f.Predicate].Typing {
				sample = append(sample, f.Subject)
			}
		})
	}
	sample = graph.NewSet(sample)
	size = int64(len(sample)) * all / max(looked, 1)
	return sample.Sample(int(most)), size, looked == all && size <= most && !w.Spent()
}

// A tally is what the things of a sample have along one step.
type tally struct {
	owners, values []facts.Item // side by side
	things         int
}

func (t *tally) add(owner, value facts.Item) {
	if len(t.owners) == 0 || t.owners[len(t.owners)-1] != owner {
		t.things++
	}
	t.owners, t.values = append(t.owners, owner), append(t.values, value)
}

func (s *Schema) survey(key Key, most int64) *Shape {
	sample, size, whole := s.members(key, most)
	shape := &Shape{Key: key, Size: size, Label: s.labelPredicate(sample)}
	literals, links := map[facts.Item]*tally{}, map[graph.Step]*tally{}
	for _, item := range sample {
		own, _ := s.Index.Frequency(item)
		s.evenly(s.Index.Facts(item, 1), 0, own, mostOwn, func(f facts.Fact) {
			if f.Object > s.Index.LastNode() {
				tallyOf(literals, f.Predicate).add(item, f.Object)
			} else if s.Index.IsEntity(f.Object) {
				tallyOf(links, graph.Step{Predicate: f.Predicate}).add(item, f.Object)
			}
		})
		s.pointing(item, mostIncoming, func(f facts.Fact) {
			if f.Object == item {
				tallyOf(links, graph.Step{Predicate: f.Predicate, Inverse: true}).add(item, f.Subject)
			}
		})
	}
	for _, predicate := range slices.Sorted(maps.Keys(literals)) {
		if t := literals[predicate]; links[graph.Step{Predicate: predicate}] == nil || s.Predicates[predicate].Range != graph.Entity {
			shape.Properties = append(shape.Properties, s.property(predicate, t, len(sample), whole))
		}
	}
	for _, step := range slices.SortedFunc(maps.Keys(links), graph.Step.Compare) {
		t := links[step]
		// A thing's one class is no news; its occupations are.
		if s.Predicates[step.Predicate].Typing && (step.Inverse || s.Predicates[step.Predicate].IRI == rdfType) {
			continue
		}
		link := &Link{Step: step, To: s.keyOf(step, t.values), Share: float64(t.things) / float64(len(sample)), Many: len(t.values) > t.things}
		if !step.Inverse && !link.Many {
			s.findCopies(shape, link, t, literals)
		}
		shape.Links = append(shape.Links, link)
	}
	return shape
}

func tallyOf[K comparable](tallies map[K]*tally, key K) *tally {
	if tallies[key] == nil {
		tallies[key] = &tally{}
	}
	return tallies[key]
}

var spelledNumber = regexp.MustCompile(`^[-+]?(0|[1-9][0-9]{0,14})(\.[0-9]+)?$`)

func (s *Schema) property(predicate facts.Item, t *tally, things int, whole bool) *Property {
	p := &Property{Predicate: predicate, Share: float64(t.things) / float64(things), Many: len(t.values) > t.things, Total: whole && t.things == things}
	var kinds [graph.Text + 1]int
	var labels, parts, spelled int
	sizes, datatypes := map[graph.Kind][]float64{}, map[string]bool{}
	for i, item := range t.values {
		term := s.Index.Term(item)
		value := graph.Parse(term)
		if value.Kind == graph.Text && spelledNumber.MatchString(term.Value()) {
			value.Kind, spelled = graph.Number, spelled+1
			value.Size, _ = strconv.ParseFloat(term.Value(), 64)
		}
		kinds[value.Kind]++
		sizes[value.Kind], datatypes[term.Datatype()] = append(sizes[value.Kind], value.Size), true
		if value.Kind == graph.Text && term.Value() != "" {
			if label := s.Index.Label(t.owners[i]); label == term.Value() {
				labels++
			} else if strings.HasPrefix(label, term.Value()+" ") || strings.HasSuffix(label, " "+term.Value()) {
				parts++
			}
		}
	}
	most := graph.Kind(slices.Index(kinds[:], slices.Max(kinds[:])))
	// Words such as "unknown" stand among numbers more often than numbers among words.
	if most == graph.Text && 2*kinds[graph.Number] >= kinds[graph.Text] {
		most = graph.Number
	}
	// Codes, some of which happen to be digits, are text.
	if p.Spelled = most == graph.Number && spelled > 0; p.Spelled && kinds[graph.Number]*10 < len(t.values)*9 && spelled == kinds[graph.Number] {
		most, p.Spelled = graph.Text, false
	}
	p.Kind, p.Low, p.High = cmp.Or(most, graph.Text), slices.Min(sizes[most]), slices.Max(sizes[most])
	p.Pure = whole && kinds[p.Kind] == len(t.values) && (p.Kind != graph.Date || len(datatypes) == 1)
	p.IsLabel, p.InLabel = labels*10 >= len(t.values)*9, parts*10 >= len(t.values)*9
	distinct := graph.NewSet(slices.Clone(t.values))
	if p.Distinct, p.Unique = len(distinct), len(distinct) == len(t.values); p.Distinct <= fewValues {
		p.Values = distinct
	}
	return p
}

// keyOf returns the narrowest class that nearly all of some things have, or else the
// step that led to them.
func (s *Schema) keyOf(step graph.Step, things []facts.Item) Key {
	const mostThings, mostAncestors = 24, 6
	sample := graph.NewSet(slices.Clone(things)).Sample(mostThings)
	counts := map[facts.Item]int{}
	for _, item := range sample {
		var classes []facts.Item
		for _, class := range s.Index.Types(item) {
			// What lies far up a deep hierarchy says too little.
			if classes = append(classes, class); len(s.Ancestors(class)) <= mostAncestors {
				classes = append(classes, s.Ancestors(class)...)
			}
		}
		for _, class := range graph.NewSet(classes) {
			counts[class]++
		}
	}
	key := Key{Role: step}
	for _, class := range slices.Sorted(maps.Keys(counts)) {
		if counts[class]*100 < len(sample)*85 || s.Index.Term(class).Kind() != rdf.IRI || len(s.Typing) == 0 {
			continue
		}
		if more := counts[class] - counts[key.Class]; key.Class == 0 || more > 0 || more == 0 && s.Ancestors(class).Has(key.Class) {
			key = Key{Class: class}
		}
	}
	return key
}

// findCopies finds the properties that say what a link says: each is named within
// the link's name, and always has the value that the link's object has for some predicate.
func (s *Schema) findCopies(shape *Shape, link *Link, t *tally, literals map[facts.Item]*tally) {
	nameOf := func(item facts.Item) string { return " " + words.Key(words.FromIRI(s.Index.Term(item).Value())) + " " }
	name := nameOf(link.Predicate)
	for _, p := range shape.Properties {
		if p.Many || !strings.Contains(name, nameOf(p.Predicate)) {
			continue
		}
		own, agreeing := literals[p.Predicate], map[facts.Item]int{}
		for i, owner := range t.owners {
			at, found := slices.BinarySearch(own.owners, owner)
			if !found {
				continue
			}
			count, _ := s.Index.Frequency(t.values[i])
			s.evenly(s.Index.Facts(t.values[i], 1), 0, count, mostOwn, func(f facts.Fact) {
				if f.Object == own.values[at] || f.Object > s.Index.LastNode() && valueKey(s.Index.Term(f.Object)) == valueKey(s.Index.Term(own.values[at])) {
					agreeing[f.Predicate]++
				}
			})
		}
		// Where several agree, as two counters may, the key is the one that the object's IRI names.
		object, of := " "+words.Key(words.FromIRI(s.Index.Term(t.values[0]).Value()))+" ", facts.Item(0)
		for _, predicate := range slices.Sorted(maps.Keys(agreeing)) {
			if agreeing[predicate] == t.things && (of == 0 || strings.Contains(object, nameOf(predicate)) || nameOf(predicate) == nameOf(p.Predicate)) {
				of = predicate
			}
		}
		if of != 0 {
			link.Copies, p.Copy = append(link.Copies, Copy{p.Predicate, of}), p.Copy || own.things == t.things
		}
	}
}
