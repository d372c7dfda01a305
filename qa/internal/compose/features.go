package compose

import (
	"math"
	"slices"
	"strings"

	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/neural"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/tree"
)

// A change to any feature needs a new training of the built-in model.

func hash(text string) int {
	h := uint32(2166136261) // FNV-1a
	for i := range len(text) {
		h = (h ^ uint32(text[i])) * 16777619
	}
	return int(h >> 1)
}

func feature(name string, values ...int) neural.Feature {
	h := uint32(hash(name))
	for _, v := range values {
		h = (h ^ h>>15 + uint32(v)) * 0x9e3779b1
	}
	return neural.Feature((h ^ h>>16) &^ 1)
}

func (o *offer) add(name string, values ...int) {
	o.Features = append(o.Features, feature(name, values...))
}

// flag packs truths into a number.
func flag(truths ...bool) (bits int) {
	for _, truth := range truths {
		if bits *= 2; truth {
			bits++
		}
	}
	return bits
}

// level returns how many of some thresholds a number reaches.
func level[T int | int64 | float32 | float64](x T, thresholds ...T) (n int) {
	for n < len(thresholds) && x >= thresholds[n] {
		n++
	}
	return n
}

func grade(score float32) int { return level(score, .1, .25, fair, .6, strong, .85, .97) }

// stateFeatures says how far the reading is, and what it has left.
func (o *offer) stateFeatures() {
	r, free := o.Reading, ^o.Accounted()
	o.add("stage", int(o.stage), int(o.clause.kind), int(o.clause.function))
	var properties, classes int
	for i := range (o.linked & free).All() {
		if o.byClass[i] >= o.best(i) {
			classes++
		} else if !(o.linked & free).Has(i + 1) {
			properties++
		}
	}
	var numbers, literals, texts question.Mask
	for _, v := range o.values {
		switch last := question.Bit(v.words.Last()); {
		case v.words&o.used != 0:
		case v.amount != nil || v.date != "":
			numbers |= last
		case v.words&^(o.valued|o.coded) == 0 && v.words&o.linked != v.words:
			literals |= last
		case v.words&(o.quoted|o.Capitals) != 0 && v.text != "":
			texts |= last
		}
	}
	o.add("properties left", min(properties, 3))
	o.add("classes left", min(classes, 2))
	o.add("numbers left", min(numbers.Len(), 3))
	o.add("literals left", min(literals.Len(), 3))
	o.add("texts left", min((texts&^literals).Len(), 2))
	o.add("has", min(len(r.Columns), 3), min(len(r.Conditions), 2), flag(r.Aggregates(), len(r.Columns) > 0 && r.NeedsGroup()))
	if o.root > 0 {
		o.add("scope", int(r.Nodes[o.root].Scope))
	}
}

// use returns a number for what kind of clause is being made.
func (s *State) use() int {
	kind := s.clause.kind
	if kind.isCondition() {
		kind = Where
	}
	return int(kind)*3 + flag(s.clause.function == tree.Count) + 2*flag(s.clause.function > tree.Count)
}

// unspent returns the best of some matches whose words nothing has used.
func (s *State) unspent(matches []match) *match {
	for i := range matches {
		if matches[i].words&s.used == 0 {
			return &matches[i]
		}
	}
	return &noMatch
}

func (o *offer) placeFeatures(p *place) {
	r, v, use := o.Reading, p.view, o.use()
	class, fresh := top(v.matches), o.unspent(v.matches)
	o.add("class named", grade(class.score), int(class.cover))
	if class.words != 0 {
		o.add("class rank", level(o.byClass[class.anchor()]-class.score, .01, .15, .4), flag(class.words.Len() < o.longest[class.anchor()], o.byProperty[class.anchor()] > class.score))
	}
	o.add("relevance", min(v.relevance, 4), flag(!slices.ContainsFunc(o.roots, func(other *view) bool { return other.relevance > v.relevance })))
	o.add("shape", flag(v.Class == 0, v.Label != ""), level(len(v.fields), 2, 4), use)
	switch {
	case p.node < 0:
		named := slices.ContainsFunc(o.thingsAt(v, graph.Step{}), func(f fit) bool { return f.quality >= asSimilar && f.words&o.Names != 0 })
		o.add("has a named thing", flag(named, class.score >= fair, o.clause.kind == Whether))
		o.add("first", flag(p.role != nil), level(len(o.roots), 2, 4, 9))
		if p.role != nil {
			o.add("role", grade(top(p.role.matches).score), level(top(p.role.to.matches).score, fair, strong), flag(top(p.role.matches).words == class.words))
		}
	case len(p.hops) == 0:
		at := func(m tree.Measure) bool { return m.Node == p.node }
		counted := func(m tree.Measure) bool { return at(m) && m.Function.Aggregates() }
		shown := func(m tree.Measure) bool { return at(m) && !m.Function.Aggregates() }
		o.add("old node", use, flag(p.node == o.root, len(o.nodes) > 1), int(r.Nodes[p.node].Scope))
		o.add("node has", use, flag(slices.ContainsFunc(r.Columns, shown), slices.ContainsFunc(r.Measures(), counted), p.node == o.measure.Node))
	default:
		o.pathFeatures(p, fresh)
	}
}

func (o *offer) pathFeatures(p *place, class *match) {
	var directions, named, unnamed int
	for i, h := range p.hops {
		directions = directions*5 + 1 + flag(h.Inverse, h.Many)
		if i < len(p.hops)-1 && o.unspent(h.to.matches).score >= fair {
			named++
		} else if i < len(p.hops)-1 && len(h.to.fields) > 3 {
			unnamed++
		}
		own, rival := o.unspent(h.matches), float32(0)
		for _, other := range h.rivals {
			rival = max(rival, o.unspent(other.matches).score)
		}
		if !h.echo {
			o.add("link named", grade(own.score), flag(h.Inverse, i == len(p.hops)-1, own.words != 0 && own.score >= o.best(own.anchor())))
		}
		if !h.echo && own.words != 0 {
			o.add("link behind", level(o.best(own.anchor())-own.score, .01, .15, .35), flag(own.faint != 0))
		}
		if len(h.rivals) > 0 {
			o.add("rivals", level(own.score-rival, -.2, -.01, .01, .2), flag(h.echo, h.Inverse))
		}
		if h.Share < 0.2 || h.typed {
			o.add("link share", level(h.Share, .03, .2), flag(h.typed))
		}
	}
	many := slices.ContainsFunc(p.hops, func(h *hop) bool { return h.Many })
	again := slices.ContainsFunc(o.nodes, func(n node) bool { return n.view == p.view })
	passed := slices.ContainsFunc(o.hopsOf(o.nodes[p.node].view), func(h *hop) bool {
		m := o.unspent(h.matches)
		return !h.echo && m.score >= strong && m.score > o.byClass[m.anchor()] && !slices.ContainsFunc(p.hops, func(own *hop) bool { return o.claims(own.matches)&m.words != 0 })
	})
	o.add("passes a named link", flag(passed), o.use())
	o.add("path", directions)
	o.add("hops", len(p.hops), min(len(p.hops)-p.shortest, 2), flag(p.shortest == 0))
	o.add("new node", o.use(), flag(many), level(class.score, fair, strong))
	o.add("through", named, unnamed)
	o.add("from", flag(p.node == o.root, p.node == o.measure.Node, again, o.root > 0))
}

func (o *offer) fieldFeatures(p *place, f *field) {
	r, use, property := o.Reading, o.use(), f.property
	if property == nil {
		o.add("thing", use)
	} else {
		o.add("kind of field", use, int(property.Kind), flag(property.Years()))
		o.add("values", use, flag(property.Unique, property.IsLabel || property.InLabel), level(property.Distinct, 2, 4, 13))
		o.add("spread", level(property.Share, .2, .9), flag(property.Many, f == f.view.fields[1], property.IsLabel, property.InLabel))
		for _, name := range o.schema.Names(property.Predicate)[:min(1, len(o.schema.Names(property.Predicate)))] {
			for _, word := range name.Words {
				o.add("name", hash(words.Stem(word)))
			}
		}
		o.add("best name", grade(top(f.matches).score))
		if len(p.hops) > 0 && slices.ContainsFunc(o.nodes, func(n node) bool { return n.view.Property(property.Predicate) != nil }) {
			o.add("detour")
		}
	}
	// The same property of the same class, even in another scope.
	is := func(m tree.Measure) bool { return m.Property == property && o.nodes[m.Node].view == f.view }
	if len(r.Columns) > 0 {
		compared := slices.ContainsFunc(r.Conditions, func(c tree.Condition) bool { return is(c.Measure) })
		first := slices.IndexFunc(r.Columns, func(m tree.Measure) bool { return is(m) && !m.Function.Aggregates() })
		o.add("in reading", use, min(first, 1), flag(slices.ContainsFunc(r.Measures(), func(m tree.Measure) bool { return is(m) && m.Function.Aggregates() }), len(p.hops) > 0))
		o.add("as before", int(o.clause.kind), flag(is(o.measure), compared))
	}
}

// pairFeatures says how well some words stand for a field.
func (o *offer) pairFeatures(c choice) {
	m, anchor, self := c.match, c.anchor(), flag(c.field.property == nil)
	if anchor < 0 {
		o.add("no word", o.use(), self)
		return
	}
	o.add("order", level(anchor-o.at, -6, -1, 0, 1, 4, 8), int(o.clause.kind), flag(o.at < 0))
	o.add("skips", min(2, (question.Range(o.at+1, anchor)&o.linked&^o.Accounted()&^m.words).Len()), flag(o.clause.kind <= Column))
	avoid := m.words
	if c.fit != nil {
		avoid = c.fit.words
		o.fitFeatures(c)
	}
	if m.words != 0 {
		at := m.anchor()
		o.add("match", int(m.worst), int(m.cover))
		o.add("score", grade(m.score), self, flag(c.fit != nil))
		o.add("cosine", int(m.best), level(m.cosine, .15, .3, .45, .6))
		o.add("behind", level(o.best(at)-m.score, .01, .12, .3, .55), flag(m.words.Len() < o.longest[at], m.words.Len() > 1), self)
		o.add("spent", flag(m.words&o.used != 0, m.words&^o.used != 0, m.words&(o.valued|o.quoted) != 0), o.use())
		if h := c.place.last(); h != nil && c.field.property != nil && (top(h.matches).words|top(h.to.matches).words)&m.words != 0 {
			o.add("word for the way too", flag(len(h.Copies) > 0))
		}
		if m.best < inflected {
			o.add("stands for", hash(o.own[at].stem), hash(m.head))
		}
	} else if c.fit == nil {
		o.add("guess", self, grade(o.best(anchor)), hash(o.Words[anchor].Tag))
		if p := c.field.property; p != nil {
			o.add("guess kind", hash(o.own[anchor].stem), int(p.Kind), flag(p.Years()))
			for _, name := range o.schema.Names(p.Predicate)[:min(1, len(o.schema.Names(p.Predicate)))] {
				o.add("stands for", hash(o.own[anchor].stem), hash(name.Words[len(name.Words)-1]))
			}
		}
	}
	if c.field.property != nil || c.fit != nil {
		o.ownerFeatures(c, anchor, avoid)
	}
}

// ownerFeatures says whether the class or the link that the question has next to a field is the field's.
func (o *offer) ownerFeatures(c choice, anchor int, avoid question.Mask) {
	matches := o.matchesAt(c.place, c.place.view.fields[0])
	class, gap := o.closest(matches, anchor, avoid)
	if class.score < 0.3 {
		gap = 9
	} else {
		_, arcs := o.Path(anchor, class.anchor())
		o.add("owner", min(gap, 3), min(arcs, 3), flag(class.anchor() < anchor, class.score >= strong))
	}
	for _, other := range o.named {
		if m, between := o.closest(other.matches, anchor, avoid|class.words); other != c.place.view && m.score >= strong && between < gap {
			o.add("other owner", min(between, 2), flag(m.anchor() < anchor, gap == 9))
			return
		}
	}
}

func (o *offer) fitFeatures(c choice) {
	f, p, m := c.fit, c.field.property, c.match
	o.add("fit", int(f.quality), flag(p == nil, f.words&o.quoted != 0, f.words&o.Capitals != 0))
	var within, better bool
	for _, v := range o.values {
		within = within || v.words != f.words && f.words&^v.words == 0 && (v.words&^o.valued == 0 || v.words&o.quoted != 0)
		better = better || v.words&f.words != 0 && (len(v.hits) > 0 || len(v.mentions) > 0 && v.mentions[0].Similarity > 0.9) && f.quality < stemmed
	}
	o.add("fit among", flag(within, better, f.words&o.linked == f.words, f.words.Len() > 1), level(int(f.quality), int(asNumber), int(asInitial), int(stemmed)))
	if m.words != 0 {
		_, gap := o.closest([]match{*m}, f.words.Last(), f.words)
		_, arcs := o.Path(f.words.Last(), m.anchor())
		between := question.Range(f.words.Last()+1, m.words.First()) | question.Range(m.anchor()+1, f.words.First())
		o.add("value apart", min(gap, 4), flag(m.anchor() < f.words.First(), m.score >= fair))
		o.add("value arcs", min(arcs, 4), flag(between&o.linked != 0, between&o.valued != 0, m.score >= fair))
	} else {
		o.add("value alone", int(f.quality), flag(p == nil))
	}
	if h := c.place.last(); h != nil && p == nil && f.as.Kind == tree.Items {
		own, named, more := o.arrivals(h.Step, f.as.Items[0]), float32(0), 0
		others := o.otherWays(c)
		for _, other := range others {
			named, more = max(named, o.unspent(other.matches).score), more+flag(o.arrivals(other.Step, f.as.Items[0]) > own)
		}
		o.add("arrivals", level(own, 1, 2, 6), min(more, 2), flag(len(others) > 0))
		o.add("other way named", level(o.unspent(h.matches).score-named, -.3, -.05, .05, .3), flag(named >= strong))
	}
	if n := f.mention; n != nil {
		o.add("mention", level(n.Similarity, .7, .85, .97), level(n.Lag, .01, .1, .3), flag(n.Class, n.Origin))
	}
	if x := f.as.Number; f.quality == asNumber && p != nil && o.clause.function != tree.Count {
		width := math.Max(p.High-p.Low, math.Abs(p.High)/10)
		o.add("range", level(x, p.Low-width, p.Low, math.Nextafter(p.High, math.Inf(1)), p.High+width+1), flag(f.amount.IsYear(), p.Years(), o.clause.function != tree.Plain))
		o.add("unit", flag(f.amount.UnitMask != 0, f.unsure, p.Unique))
		o.add("occurs", flag(f.hits[p.Predicate] != nil, p.Unique))
	} else if f.quality == asNumber {
		o.add("few", level(x, 1, 2, 6, 30, 1000))
	}
}

// truth returns 1 for a value that says yes, 2 for one that says no, and otherwise 0.
func truth(text string) int {
	text = strings.ToLower(text)
	return flag(slices.Contains([]string{"0", "f", "false", "n", "no"}, text), slices.Contains([]string{"1", "t", "true", "y", "yes"}, text))
}

func (o *offer) operatorFeatures(c choice) {
	operator, f := int(c.operator), o.clause.fit
	o.add("operator", operator)
	o.add("operator on", operator, int(o.measure.Kind()), int(c.value.Kind))
	o.add("operator in", operator, int(o.clause.kind), flag(o.clause.function.Aggregates()))
	switch p := o.measure.Property; {
	case f != nil:
		o.add("operator with", operator, int(f.quality))
		o.add("operator at", operator, flag(slices.ContainsFunc(o.clause.place.hops, func(h *hop) bool { return h.Many }), p != nil && p.Many))
		if p != nil && p.Kind == graph.Number && o.clause.function == tree.Plain {
			o.add("operator range", operator, flag(c.value.Number >= p.Low, c.value.Number <= p.High, p.Unique, p.Years()))
		}
	case c.value.Kind == tree.Computed:
		o.add("computed", int(c.value.Function))
		o.add("operator computed", operator, int(c.value.Function))
	case len(c.value.Items) > 0:
		o.add("flag", truth(o.schema.Index.Label(c.value.Items[0])))
	}
	o.turnFeatures(flag(c.operator == tree.Above || c.operator == tree.AtLeast) - flag(c.operator == tree.Below || c.operator == tree.AtMost))
}

func (o *offer) directionFeatures(c choice) {
	o.add("descending", flag(c.descending))
	o.add("limit", min(c.limit, 2))
	o.add("direction", flag(c.descending), min(c.limit, 2), int(o.measure.Kind()))
	o.turnFeatures(2*flag(c.descending) - 1)
}

// turnFeatures pairs the end of the scale that an option picks with the question's nearest
// adjective of degree: the oldest has the greatest age, but the least date.
func (o *offer) turnFeatures(sign int) {
	if sign == 0 {
		return
	}
	o.add("sign", sign)
	best := -1
	for i, w := range o.Words {
		graded := w.Cue == question.Superlative || w.Cue == question.Comparative
		if graded && (best < 0 || max(i-o.at, o.at-i-1) < max(best-o.at, o.at-best-1)) {
			best = i
		}
	}
	if best >= 0 {
		timely := o.measure.Kind() == graph.Date || o.measure.Property != nil && o.measure.Property.Years()
		o.add("degree", sign, hash(o.Words[best].Lemma), flag(timely))
		o.add("polarity", sign*int(o.Words[best].Sign), flag(timely))
	}
}
