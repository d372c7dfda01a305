package model

const (
	// The parser chooses among at most maxChoices tags for a word, none of which
	// scores more than maxDoubt steps of doubtStep below the best.
	maxChoices = 3
	maxDoubt   = 9
	doubtStep  = 10
)

// propose finds the likely tags of each word. It looks at the words around but
// not at their tags, so one mistake does not breed another; which tags go
// together is left to the parser.
func (in *input) propose(w weights) {
	var buffer [48]feature
	for i := range in.tokens {
		t := &in.tokens[i]
		if t.name {
			t.choices, t.tags[0] = 1, properNoun
			continue
		}
		var all [maxClasses]int32
		scores := all[:len(tags)]
		w.score(in.tagFeatures(buffer[:0], i), scores)
		top := scores[highest(scores)]
		for t.choices = 0; t.choices < maxChoices; t.choices++ {
			next := highest(scores)
			doubt := (top - scores[next]) / doubtStep
			if doubt > maxDoubt {
				break
			}
			t.tags[t.choices], t.doubts[t.choices] = tag(next), uint8(doubt)
			scores[next] = -1 << 20
		}
	}
}

func (in *input) tagFeatures(dst []feature, i int) []feature {
	l2, l1, t, r1, r2 := in.at(i-2), in.at(i-1), in.at(i), in.at(i+1), in.at(i+2)
	shape := t.shape.and(truth(in.cased)).and(truth(i == 0))
	return templates(dst,
		t.word, t.stem, t.word.and(shape), shape, t.parts, t.parts.and(shape), t.field.and(shape),
		t.prefixes[0], t.prefixes[1], t.prefixes[2],
		t.suffixes[0], t.suffixes[1], t.suffixes[2], t.suffixes[3], t.suffixes[1].and(t.parts),
		l1.word, l2.word, r1.word, r2.word, in.at(i-3).word,
		l1.word.and(t.word), t.word.and(r1.word), l2.word.and(l1.word), l1.word.and(r1.word),
		l1.suffixes[2], r1.suffixes[2], l1.parts, r1.parts, l2.parts, r2.parts,
		l1.word.and(t.parts), t.parts.and(r1.word), t.word.and(r1.parts), l1.parts.and(t.word),
		l1.parts.and(t.parts), t.parts.and(r1.parts),
		l1.shape.and(shape).and(r1.shape), t.word.and(r1.shape), in.at(0).word.and(t.suffixes[1]),
	)
}
