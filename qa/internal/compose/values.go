package compose

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/tree"
)

// A value is some words of a question, with all that they may be compared as.
type value struct {
	words question.Mask
	// text is set if they may be text that the graph has no literal for.
	text   string
	amount *question.Amount
	date   string
	// hits has the literals with these words, by their predicates.
	hits     map[facts.Item]*hit
	mentions []*question.Mention
	steps    map[*question.Mention][]graph.Exit
}

// A hit is literals of one predicate, with all their subjects or none.
type hit struct {
	quality
	items, subjects graph.Set
}

// A quality says how a value fits a field.
type quality uint8

const (
	asText quality = iota // only as any text would
	asLooseText
	asNumber
	asYear
	asDate
	asInitial // "female" for "F"
	asShort   // "assistant professor" for "AsstProf"
	asRelated // "women" for "female"
	asPart    // one word of it
	asMember  // a thing of the right class
	asSimilar // a thing whose name is much like it
	stemmed
	folded
	exact
)

// A fit is a value as a field would have it.
type fit struct {
	*value
	quality quality
	as      tree.Value
	// mention is what names the things of the value, if they are things.
	mention *question.Mention
	// label is set if a query cannot list those things, and must find them by this property and its literals.
	label    *schema.Property
	literals graph.Set
	// unsure is set if it has a unit that the field's is not known to match.
	unsure bool
}

func (s *Scene) valueAt(at question.Mask) *value {
	i := slices.IndexFunc(s.values, func(v *value) bool { return v.words == at })
	if i < 0 {
		i, s.values = len(s.values), append(s.values, &value{words: at, hits: map[facts.Item]*hit{}})
	}
	return s.values[i]
}

func (s *Scene) findValues() {
	var dated question.Mask
	for _, d := range s.Dates {
		v := s.valueAt(d.Mask)
		if v.date, v.text = d.Text, s.Quote(d.Mask); d.Mask.Len() > 1 {
			dated |= d.Mask
		}
	}
	for i, a := range s.Amounts {
		if v := a.Mask; v&dated == 0 {
			s.valueAt(v).amount = &s.Amounts[i]
			s.valued |= v
		}
	}
	for _, q := range s.Quotations {
		s.valueAt(q.Mask).text, s.quoted = q.Text, s.quoted|q.Mask
	}
	s.findLiterals()
	mentions := slices.Concat(s.Mentions, s.Blanks)
	for i := range mentions {
		const leastSimilarity = 0.55
		if m := &mentions[i]; m.Similarity >= leastSimilarity && m.Value {
			s.addHits(m.Mask, (*m.Things)[0], asSimilar)
		} else if m.Similarity >= leastSimilarity && len(*m.Things) == 1 && (m.Mask&(s.Names|s.quoted) != 0 || m.Similarity >= 0.9) {
			v := s.valueAt(m.Mask)
			if v.mentions = append(v.mentions, m); m.Similarity >= 0.9 && !m.Class {
				s.valued |= m.Mask
			}
		}
	}
	s.findTexts(dated)
	s.valued |= dated
}

// findTexts adds the words that may be text which no literal spells: those with capitals, and odd nouns.
func (s *Scene) findTexts(dated question.Mask) {
	capitals := s.Capitals &^ s.quoted &^ dated
	for i, w := range s.Words {
		if strings.ContainsAny(s.Before(i), ".?!") && strings.HasSuffix(s.Before(i), " ") && words.IsStop(w.Text) || i > 0 && strings.ContainsAny(s.Before(i), "?") {
			capitals &^= question.Bit(i)
		}
	}
	for capitals != 0 {
		run := capitals.FirstRun()
		s.valueAt(run).text, capitals = s.Quote(run), capitals&^run
	}
	for i, w := range s.Words {
		if letter := len(w.Text) == 1 && i > 0 && s.Words[i-1].Text == "letter"; !(s.quoted | s.Capitals | dated).Has(i) &&
			(letter || s.Content.Has(i) && !s.Schema.Has(i) && (w.Tag == "NOUN" || w.Tag == "PROPN" || w.Tag == "X" || strings.ContainsFunc(w.Text, unicode.IsDigit))) {
			s.valueAt(question.Bit(i)).text = w.Text
		}
	}
}

// findLiterals looks every run of words up.
func (s *Scene) findLiterals() {
	const mostWords = 12
	for first := range s.Words {
		var run []string
		for last := first; last < min(len(s.Words), first+mostWords); last++ {
			run = append(run, s.Words[last].Text)
			at := question.Range(first, last+1)
			if !slices.ContainsFunc(run, func(word string) bool { return !words.IsStop(word) }) && at&(s.Capitals|s.quoted) != at {
				continue
			}
			written := s.Quote(at)
			for _, item := range s.schema.Texts(schema.Outline(run)) {
				switch text := s.schema.Index.Term(item).Value(); {
				case text == written || slices.ContainsFunc(s.Quotations, func(q question.Quotation) bool { return q.Text == text }):
					s.addHits(at, item, exact)
				case words.Key(text) == strings.Join(run, " "):
					s.addHits(at, item, folded)
				default:
					s.addHits(at, item, stemmed)
				}
				s.valued, s.literal = s.valued|at, s.literal|at
			}
		}
	}
}

// addHits keeps, for each predicate, the literals that fit some words best. Case does not
// part them, as it would not for a reader.
func (s *Scene) addHits(at question.Mask, item facts.Item, q quality) {
	v := s.valueAt(at)
	uses, whole := s.schema.Uses(item)
	for _, use := range uses {
		h := v.hits[use.Predicate]
		if h == nil || q > h.quality && h.quality < folded {
			h = &hit{quality: q}
			v.hits[use.Predicate] = h
		} else if q < min(h.quality, folded) || h.items.Has(item) {
			continue
		}
		if h.quality, h.items = max(h.quality, q), graph.NewSet(append(h.items, item)); whole {
			h.subjects = graph.NewSet(append(h.subjects, use.Subjects...))
		}
	}
}

// byLabel reports whether a hit is better taken as the things that it is the label of.
func byLabel(p *schema.Property, h *hit) bool { return p.IsLabel && len(h.subjects) > 0 }

// isFor reports whether a hit may be for things of a view: a predicate such as "name" serves many classes.
func (s *Scene) isFor(v *view, h *hit) bool {
	return v.Class == 0 || len(h.subjects) == 0 || slices.ContainsFunc(h.subjects, func(item facts.Item) bool { return s.walker.IsA(item, v.Class) })
}

// fitsOf returns the values that a property may be compared with.
func (s *Scene) fitsOf(f *field) (fits []fit) {
	p := f.property
	for _, v := range slices.Clone(s.values) {
		h, named := v.hits[p.Predicate], top(f.matches).score >= fair
		switch {
		case v.date != "" && p.Kind == graph.Date:
			fits = append(fits, fit{value: v, quality: asDate, as: tree.Value{Kind: tree.Date, Text: v.date}})
		case v.amount != nil && p.Kind == graph.Number:
			number, ok := s.schema.Predicates[p.Predicate].Amount(v.amount.Number, v.amount.Unit, v.amount.Scaled)
			// A length is no weight.
			if ok || s.schema.Predicates[p.Predicate].Unit.Quantity == "" {
				fits = append(fits, fit{value: v, quality: asNumber, as: tree.Value{Kind: tree.Number, Number: number}, unsure: !ok})
			}
		case v.amount != nil && v.amount.IsYear() && p.Kind == graph.Date:
			fits = append(fits, fit{value: v, quality: asYear, as: tree.Value{Kind: tree.Date, Text: strconv.Itoa(int(v.amount.Number))}})
		case h != nil && !byLabel(p, h) && s.isFor(f.view, h):
			fits = append(fits, fit{value: v, quality: h.quality, as: tree.Value{Kind: tree.Items, Items: h.items}})
		case v.text == "" || p.Kind != graph.Text || strings.Contains(v.text, `\`):
		case v.words&(s.quoted|s.Capitals) != 0:
			fits = append(fits, fit{value: v, quality: asText, as: tree.Value{Kind: tree.Text, Text: v.text}})
		case named:
			fits = append(fits, fit{value: v, quality: asLooseText, as: tree.Value{Kind: tree.Text, Text: v.text}})
		}
	}
	if p.Kind == graph.Text && !p.IsLabel {
		for _, item := range p.Values {
			if !slices.ContainsFunc(fits, func(f fit) bool { return f.as.Items.Has(item) }) {
				fits = append(fits, s.codes(item)...)
			}
		}
	}
	return fits
}

// numbers returns the question's numbers as they stand.
func (s *Scene) numbers() (fits []fit) {
	for _, v := range s.values {
		if v.amount != nil {
			fits = append(fits, fit{value: v, quality: asNumber, as: tree.Value{Kind: tree.Number, Number: v.amount.Number}})
		}
	}
	return fits
}
