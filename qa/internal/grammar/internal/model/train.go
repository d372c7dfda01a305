package model

import (
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/sherd/sherd/qa/internal/grammar/internal/treebank"
)

// These settings were chosen on the dev files.
const (
	folds          = 4
	taggerEpochs   = 6
	parserEpochs   = 12
	labellerEpochs = 6
	margin         = 20
	precision      = 2
)

// An Example is one sentence in several spellings. Each epoch sees one of them.
type Example []treebank.Sentence

// A lesson is a sentence prepared for training. Its tree is the gold one.
type lesson struct {
	tree
	fold int
}

// Train returns the model for the examples, and reports each stage as it begins.
// Equal examples give an equal model. Examples that share a fold number are
// held out together, so those made from one sentence should share one.
func Train(examples []Example, fold func(example int) int, report func(stage string)) *Model {
	lessons := make([][]lesson, len(examples))
	for i, example := range examples {
		for _, s := range example {
			lessons[i] = append(lessons[i], lesson{goldTree(s), fold(i) % folds})
		}
	}
	// The parser must learn from tags as faulty as those that it will be given,
	// so each fold is tagged by a tagger that has not seen it.
	report("tagger")
	for held := range folds {
		w := trainTagger(lessons, held)
		for _, spellings := range lessons {
			for _, l := range spellings {
				if l.fold == held {
					l.propose(w)
				}
			}
		}
	}
	m := &Model{tagger: trainTagger(lessons, -1)}
	report("parser")
	m.parser = trainParser(lessons)
	report("labeller")
	m.labeller = trainLabeller(lessons)
	return m
}

func goldTree(s treebank.Sentence) tree {
	t := tree{input: newInput(s)}
	for _, w := range s.Projective() {
		t.tags = append(t.tags, tagOf(w.Tag, w.Penn))
		t.heads = append(t.heads, w.Head)
		t.relations = append(t.relations, relationOf(w.Relation))
	}
	return t
}

// epochs yields every example n times, shuffled, going round its spellings.
func epochs(lessons [][]lesson, n int) iter.Seq[*lesson] {
	return func(yield func(*lesson) bool) {
		random := rand.New(rand.NewPCG(1, 1))
		for epoch := range n {
			for _, i := range random.Perm(len(lessons)) {
				if !yield(&lessons[i][(i+epoch)%len(lessons[i])]) {
					return
				}
			}
		}
	}
}

func trainTagger(lessons [][]lesson, heldOut int) weights {
	p := newPerceptron(taggerSize)
	var features []feature
	for l := range epochs(lessons, taggerEpochs) {
		for i, right := range l.tags {
			if l.fold != heldOut && !l.tokens[i].name {
				features = l.tagFeatures(features[:0], i)
				p.learn(features, len(tags), int(right), margin)
			}
		}
	}
	return p.average(precision)
}

func trainLabeller(lessons [][]lesson) weights {
	p := newPerceptron(labellerSize)
	for l := range epochs(lessons, labellerEpochs) {
		t := tree{l.input, make([]tag, len(l.tags)), l.heads, make([]relation, len(l.tags))}
		for i := range t.tags {
			t.tags[i] = l.tokens[i].tags[0]
		}
		t.label(func(i int, features []feature) relation {
			p.learn(features, len(relations), int(l.relations[i]), margin)
			return l.relations[i]
		})
	}
	return p.average(precision)
}

func trainParser(lessons [][]lesson) weights {
	p := newPerceptron(parserSize)
	for l := range epochs(lessons, parserEpochs) {
		right, wrong := l.worstViolation(p.weights)
		// Both have made as many moves, and their common past would cancel out.
		for ; right != wrong; right, wrong = right.previous, wrong.previous {
			p.reward(l.input, right, 1)
			p.reward(l.input, wrong, -1)
		}
		p.time++
	}
	return p.average(precision)
}

// worstViolation parses the lesson and returns the gold state and the best one
// at the step where the gold is furthest behind, or nils if the parse is right.
func (l *lesson) worstViolation(w weights) (right, wrong *state) {
	b := newSearch(w, l.input)
	gold := &b.beam[0]
	for _, m := range l.moves() {
		b.step()
		if i := slices.IndexFunc(b.beam, func(s state) bool { return s.previous == gold && s.move == m }); i >= 0 {
			gold = &b.beam[i]
		} else {
			b.expand(gold, func(c candidate) {
				if c.move == m {
					gold = new(c.from.after(l.input, m, c.score))
				}
			})
		}
		if best := &b.beam[0]; best != gold && (right == nil || best.score-gold.score >= wrong.score-right.score) {
			right, wrong = gold, best
		}
	}
	if gold == &b.beam[0] {
		return nil, nil
	}
	return right, wrong
}

// moves returns the moves that build the gold tree. Where the tagger does not
// propose the gold tag, its best one counts as right.
func (l *lesson) moves() (moves []move) {
	missing := make([]int, len(l.heads)) // dependents not yet attached
	for _, head := range l.heads {
		if head >= 0 {
			missing[head]++
		}
	}
	var stack []int
	for i := range l.tokens {
		t := &l.tokens[i]
		moves = append(moves, shift+move(max(0, slices.Index(t.tags[:t.choices], l.tags[i]))))
		top := i
		for ; len(stack) > 0; stack = stack[:len(stack)-1] {
			below, m := stack[len(stack)-1], left
			if l.heads[below] != top {
				if l.heads[top] != below || missing[top] > 0 {
					break
				}
				top, m = below, right
			}
			moves = append(moves, m)
			missing[top]--
		}
		stack = append(stack, top)
	}
	return append(moves, shift)
}

// reward changes the weights of the move that led to s.
func (p *perceptron) reward(in *input, s *state, change int) {
	var buffer [96]feature
	from := s.previous
	p.update(from.features(buffer[:0], in), int(min(s.move, shift)), change)
	if s.move >= shift && int(from.next) < len(in.tokens) {
		p.update(from.choiceFeatures(buffer[:0], in, int(s.move-shift)), 0, change)
	}
}
