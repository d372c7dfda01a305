package model

import "math/bits"

// view returns the word and the tag of a node.
func (in *input) view(n node) (word, tag feature) {
	return in.at(int(n.position) - 1).stem, feature(n.tag)
}

func (n node) coarse() feature {
	if n.tag == 0 {
		return 0
	}
	return tags[n.tag-1].coarse
}

// distance is exact when short, and logarithmic beyond.
func distance(from, to int) feature {
	d := max(to-from, from-to)
	return feature(min(d, 2+bits.Len(uint(d))))
}

// features describes a state for the choice of a move. In the names, s0 to s2
// are the stack from its top and b0 to b2 the words to come; l and r are
// outermost children; w is a word, t a tag and c a coarse tag.
func (s *state) features(dst []feature, in *input) []feature {
	s1 := s.under()
	s2 := s1.under()
	s0w, s0t := in.view(s.top)
	s1w, s1t := in.view(s1.top)
	s2w, s2t := in.view(s2.top)
	s0lw, s0lt := in.view(s.lefts[0])
	s0rw, s0rt := in.view(s.rights[0])
	s1lw, s1lt := in.view(s1.lefts[0])
	s1rw, s1rt := in.view(s1.rights[0])
	b0, b1, b2 := in.at(int(s.next)), in.at(int(s.next)+1), in.at(int(s.next)+2)
	b0w, b0t, b1w, b1t, b2t := b0.stem, feature(b0.tags[0]), b1.stem, feature(b1.tags[0]), feature(b2.tags[0])
	s0c, s1c := s.top.coarse(), s1.top.coarse()
	s0f, s1f := in.at(int(s.top.position)-1).field, in.at(int(s1.top.position)-1).field
	s0wt, s1wt, pair, coarse := s0w.and(s0t), s1w.and(s1t), s0t.and(s1t), s0c.and(s1c)
	gap := distance(int(s1.top.position), int(s.top.position))
	first, before := in.at(int(s.leftEdge)), in.at(int(s.leftEdge)-1)
	end := truth(b0 == &outside).and(truth(s1.top.position == 0)).and(truth(s2.top.position == 0))
	verbs := truth(s.hasVerb).and(truth(s1.hasVerb)).and(truth(s1.verbBelow))
	b0other := b0t
	if b0.choices > 1 {
		b0other = b0t.and(feature(b0.tags[1]))
	}
	return templates(dst,
		s0w, s0t, s0wt, s1w, s1t, s1wt, b0w, b0other, b1w.and(b0t),
		pair, s0wt.and(s1t), s0t.and(s1wt), s0w.and(s1w), s0w.and(s1c), s0c.and(s1w),
		s0t.and(b0other), s0w.and(b0t), s0t.and(b0w), s0w.and(b0w),
		pair.and(b0t), coarse.and(b0w), s0t.and(b0t).and(b1t), s0w.and(s1c).and(b0t), s1w.and(s0c).and(b0t),
		s0c.and(b0t).and(b1t).and(b2t), coarse.and(b0t).and(b1t), s0c.and(b0w).and(b1t), s0c.and(b0t).and(b1w),
		pair.and(s2t), coarse.and(s2w), coarse.and(s2.top.coarse()).and(b0t), coarse.and(s2.top.coarse()).and(s2.under().top.coarse()),

		pair.and(s0lt), pair.and(s0rt), pair.and(s1lt), pair.and(s1rt),
		coarse.and(s0lw), coarse.and(s0rw), coarse.and(s1lw), coarse.and(s1rw),
		s1w.and(s0lw), s1w.and(s0lt).and(s0c), s0w.and(s0lw).and(s1c), s0w.and(s1lw), s1w.and(s1rt).and(s0c),
		s0t.and(s0lt).and(b0t), s0c.and(s0lw).and(b0t), s0t.and(s0rt).and(b0t),
		coarse.and(s0lt).and(feature(s.lefts[1].tag)), coarse.and(s0rt).and(feature(s.rights[1].tag)),
		coarse.and(s1lt).and(feature(s1.lefts[1].tag)), coarse.and(s1rt).and(feature(s1.rights[1].tag)),
		coarse.and(s0lt).and(s1lt), coarse.and(s0lt).and(s1rt), coarse.and(s0lw).and(s1lw),
		coarse.and(in.at(int(s.lefts[1].position)-1).stem), s2w.and(s0lw).and(s1c), s2t.and(s0lw).and(coarse),
		s0t.and(feature(s.leftSet)), s0t.and(feature(s.rightSet)), s1t.and(feature(s1.leftSet)), s1t.and(feature(s1.rightSet)),
		s0c.and(feature(s.leftSet)).and(s1t), s1c.and(feature(s1.leftSet)).and(s0t),

		pair.and(gap), s0w.and(gap), s1w.and(gap), coarse.and(s0lt).and(gap),
		coarse.and(first.word), coarse.and(before.word), coarse.and(feature(first.tags[0])).and(feature(before.tags[0])),
		s0c.and(feature(s.last)).and(b0t), pair.and(end), s0t.and(s0lt).and(end).and(verbs), coarse.and(verbs).and(b0t),
		coarse.and(s0f).and(s1f), s1f.and(s0lw).and(s1c), s0f.and(s0lw).and(s1c), s1w.and(s0f),
		pair.and(in.at(0).word), coarse.and(in.at(int(s.top.position)-1).shape).and(in.at(int(s1.top.position)-1).shape),
	)
}

// These keep the features of a tag apart from those of a move, in the same table.
var choiceFamily, doubtFamily, stepFamily = hash("choice"), hash("doubt"), hash("step")

// choiceFeatures describes the choice of the kth tag for the next word.
func (s *state) choiceFeatures(dst []feature, in *input, k int) []feature {
	b0, b1 := in.at(int(s.next)), in.at(int(s.next)+1)
	s0w, s0t := in.view(s.top)
	s1w, s1t := in.view(s.under().top)
	t, last := choiceFamily.and(feature(b0.tags[k])), feature(s.last)
	doubt := doubtFamily.and(truth(k > 0)).and(feature(b0.doubts[k]))
	dst = templates(dst,
		doubt, doubt.and(feature(k)), doubt.and(t), t.and(feature(b0.tags[0])), t.and(b0.word),
		t.and(last), t.and(last).and(feature(s.butLast)), t.and(last).and(feature(b1.tags[0])),
		t.and(s0w), t.and(s0t).and(s1t), t.and(s1w), t.and(s0t).and(feature(s.lefts[0].tag)),
		t.and(truth(s.hasVerb || s.verbBelow)),
	)
	// One feature for each step of doubt lets the tagger's confidence weigh as
	// much as the many features of the parse.
	for step := range b0.doubts[k] {
		dst = append(dst, stepFamily.and(feature(step)), stepFamily.and(feature(step+maxDoubt)))
	}
	return dst
}
