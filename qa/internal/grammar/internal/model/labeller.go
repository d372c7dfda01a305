package model

// A tree is a tagged sentence with its arcs.
type tree struct {
	*input
	tags      []tag
	heads     []int
	relations []relation
}

// newTree replays the moves that led to a final state.
func newTree(in *input, final *state) *tree {
	n := len(in.tokens)
	t := &tree{in, make([]tag, n), make([]int, n), make([]relation, n)}
	t.heads[final.top.position-1] = -1
	for s := final.previous; s.previous != nil; s = s.previous {
		top := int(s.top.position) - 1
		switch s.move {
		case left:
			t.heads[s.lefts[0].position-1] = top
		case right:
			t.heads[s.rights[0].position-1] = top
		default:
			t.tags[top] = s.top.tag - 1
		}
	}
	return t
}

// A family sums up the dependents of a word.
type family struct {
	first, last node
	marker      feature // the last preposition or subordinator
	auxiliary   feature // the last one
	leftSet     uint64  // of tags
	rightSet    uint64
	nominals    feature // how many nouns and pronouns come before the word
	labelled    uint64  // the set of relations given so far
	previous    relation
}

func (t *tree) node(i int) node {
	if i < 0 || i >= len(t.tags) {
		return node{}
	}
	return node{int16(i + 1), t.tags[i] + 1}
}

// label names each arc from left to right, by what choose makes of its features.
func (t *tree) label(choose func(word int, features []feature) relation) {
	families := make([]family, len(t.heads))
	sibling := make([]node, len(t.heads)) // the next one
	for i, head := range t.heads {
		if head < 0 {
			continue
		}
		f := &families[head]
		if f.first.position == 0 {
			f.first = t.node(i)
		} else {
			sibling[f.last.position-1] = t.node(i)
		}
		f.last = t.node(i)
		if i < head {
			f.leftSet |= 1 << t.tags[i]
		} else {
			f.rightSet |= 1 << t.tags[i]
		}
		switch tags[t.tags[i]].universal {
		case "ADP", "SCONJ", "PART":
			f.marker = t.tokens[i].word
		case "AUX":
			f.auxiliary = t.tokens[i].stem
		case "NOUN", "PROPN", "PRON":
			f.nominals += truth(i < head)
		}
	}
	buffer := make([]feature, 0, 48)
	for i, head := range t.heads {
		if head >= 0 {
			r := choose(i, t.arcFeatures(buffer, i, &families[i], &families[head], sibling[i]))
			t.relations[i], families[head].previous = r, r
			families[head].labelled |= 1 << r
		}
	}
}

// arcFeatures describes the arc from a head h to its dependent d, word i.
func (t *tree) arcFeatures(dst []feature, i int, own, parent *family, sibling node) []feature {
	head := t.heads[i]
	d, h := t.node(i), t.node(head)
	dw, dt := t.view(d)
	hw, ht := t.view(h)
	firstw, firstt := t.view(own.first)
	siblingw, siblingt := t.view(sibling)
	side := truth(i < head)
	dw, dt = dw.and(side), dt.and(side)
	pair, coarse := dt.and(ht), d.coarse().and(h.coarse()).and(side)
	// A preposition left at the end shows that a fronted noun is no object.
	stranded := feature(parent.last.tag).and(truth(parent.marker != 0))
	return templates(dst,
		dw, dt, hw.and(side), pair, coarse, dw.and(ht), dt.and(hw), dw.and(hw), dw.and(dt),
		coarse.and(distance(i, head)), coarse.and(t.tokens[i].field), coarse.and(t.tokens[head].field),
		coarse.and(t.tokens[i].shape).and(t.tokens[head].shape), coarse.and(t.tokens[i].field).and(t.tokens[head].field),
		coarse.and(firstw), pair.and(firstt), coarse.and(feature(own.last.tag)),
		coarse.and(own.marker), own.marker.and(hw).and(side), own.marker.and(pair), coarse.and(truth(own.marker != 0)),
		dt.and(feature(own.leftSet)), dt.and(feature(own.rightSet)), coarse.and(own.nominals).and(own.auxiliary),
		ht.and(parent.auxiliary).and(d.coarse()).and(side), coarse.and(parent.nominals).and(feature(parent.previous)),
		coarse.and(feature(parent.labelled)), dt.and(feature(parent.previous)), dt.and(feature(parent.rightSet)),
		pair.and(siblingt), coarse.and(siblingw), coarse.and(stranded).and(firstt), dt.and(parent.marker).and(h.coarse()),
		coarse.and(feature(t.node(i-1).tag)), coarse.and(feature(t.node(i+1).tag)), coarse.and(t.at(i-1).word), dw.and(feature(t.node(i+1).tag)),
		coarse.and(feature(t.node(t.heads[head]).tag)), coarse.and(parent.nominals).and(firstt).and(truth(parent.marker != 0)),
	)
}
