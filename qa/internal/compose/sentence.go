package compose

import (
	"slices"
	"strings"

	"github.com/sherd/sherd/qa/internal/neural"
)

// Sentence returns the question as the network reads it.
func (s *Scene) Sentence() []neural.Word {
	all := make([]neural.Word, len(s.Words))
	kinds := s.bestKinds()
	for i, w := range s.Words {
		o := &offer{}
		if !(s.quoted | s.Names).Has(i) && w.Text[0] > '9' {
			o.add("word", hash(w.Text))
			o.add("lemma", hash(w.Lemma))
			o.add("ending", hash(w.Text[max(0, len(w.Text)-3):]))
			all[i].Vector = s.own[i].vector
		}
		o.add("tag", hash(w.Penn))
		o.add("relation", hash(w.Relation))
		if w.Head >= 0 {
			o.add("head", hash(s.Words[w.Head].Tag), flag(w.Head < i, s.linked.Has(w.Head)))
		}
		o.add("before", hash(strings.TrimSpace(s.Before(i))))
		o.add("after", hash(strings.TrimSpace(s.Before(i+1))))
		o.add("marked", flag(s.quoted.Has(i), s.Capitals.Has(i)))
		o.add("class", grade(s.byClass[i]))
		o.add("property", grade(s.byProperty[i]), min(s.longest[i], 2))
		o.add("link", grade(s.byLink[i]))
		o.add("best", flag(s.byClass[i] >= s.best(i), s.byProperty[i] >= s.best(i)), level(s.best(i), fair, strong))
		if s.coded.Has(i) {
			o.add("coded")
		}
		if s.byProperty[i] >= fair {
			o.add("kinds", kinds[i])
		}
		for _, v := range s.values {
			if v.words.Has(i) {
				o.valueFeatures(v, i)
			}
		}
		slices.Sort(o.Features)
		all[i].Features = slices.Compact(o.Features)
	}
	return all
}

// bestKinds returns for each word the kinds of the properties that it matches best.
func (s *Scene) bestKinds() (kinds [64]int) {
	for _, v := range s.roots {
		for _, f := range v.fields[1:] {
			for _, m := range f.matches {
				for i := range m.words.All() {
					if m.score >= s.byProperty[i] {
						kinds[i] |= 1 << f.property.Kind
					}
				}
			}
		}
	}
	return kinds
}

func (o *offer) valueFeatures(v *value, word int) {
	if a := v.amount; a != nil {
		o.add("amount", flag(a.IsYear(), a.Spelled), level(a.Number, 1, 2, 11, 100))
	}
	if v.date != "" {
		o.add("date")
	}
	best := asText
	for _, h := range v.hits {
		best = max(best, h.quality)
	}
	if best > asText {
		o.add("literal", int(best), flag(word == v.words.First()))
	}
	if len(v.mentions) > 0 && !v.mentions[0].Class {
		o.add("thing", level(v.mentions[0].Similarity, .7, .97), flag(word == v.words.First()))
	}
}
