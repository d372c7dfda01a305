package main

import (
	"math"
	"slices"
	"strings"

	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/question"
)

// notePairs notes which words a rewording has put in place of which.
func (w *world) notePairs(original, reworded string) {
	const mostWords = 2
	a, b := words.Stems(original), words.Stems(reworded)
	for len(a) > 0 && len(b) > 0 {
		// The nearest place at which both go on alike.
		i, j := len(a), len(b)
		for x, word := range a {
			if y := slices.Index(b, word); y >= 0 && x+y < i+j {
				i, j = x, y
			}
		}
		if i > 0 && i == j {
			for k := range i {
				w.pairs[lore.Pair{Word: b[k], Name: a[k]}] = true
			}
		} else if i == 1 && j > 0 && j <= mostWords {
			w.pairs[lore.Pair{Word: b[j-1], Name: a[0]}] = true
		}
		a, b = a[min(i+1, len(a)):], b[min(j+1, len(b)):]
	}
}

// pairsBut returns the pairs of all graphs but one. A graph's own would make its questions
// easier in training than a stranger's are. A word that stands for another is stood for by that too.
func (t *trainer) pairsBut(own *world) map[lore.Pair]int {
	pairs := map[lore.Pair]int{}
	for _, w := range t.worlds {
		for pair, used := range w.pairs {
			if back := (lore.Pair{Word: pair.Name, Name: pair.Word}); used && w != own {
				if pairs[pair]++; !w.pairs[back] {
					pairs[back]++
				}
			}
		}
	}
	return pairs
}

// A leftover is a word of a question under one of its keys, and whether its reading left it unused.
type leftover struct {
	key    string
	unused bool
}

func leftoverOf(q *question.Question, used question.Mask) (all []leftover) {
	for i := range q.Words {
		for _, key := range lore.Keys(q, i) {
			if !q.Capitals.Has(i) && key[0] > '9' {
				all = append(all, leftover{key, !used.Has(i)})
			}
		}
	}
	return all
}

// A usage is how the right readings have treated one word.
type usage struct {
	all, unused int
	// acts has, for each graph, those of each reading that left it unused.
	acts map[*world][]lore.Acts
}

// cuesOf returns what the words ask for that stand for no name and no value. Templates only add
// words that people's questions say too little about.
func cuesOf(examples []*example) map[string]lore.Acts {
	those := func(keep func(*example) bool) []*example {
		return slices.DeleteFunc(slices.Clone(examples), func(e *example) bool { return !keep(e) })
	}
	cues := cuesFrom(those(func(e *example) bool { return e.script != nil || e.sql != "" }))
	for key, acts := range cuesFrom(those(func(e *example) bool { return e.sql != "" })) {
		// A small word is a cue only if both agree.
		if cues[key] != lore.Frame || !words.IsStop(key) {
			cues[key] = acts | cues[key]&^lore.Frame*min(1, acts&^lore.Frame)
		}
	}
	// A pair of words needs an entry only if it asks for other acts than its words do.
	for key, acts := range cues {
		a, b, isPair := strings.Cut(key, " ")
		if isPair && b != "t" && (acts == lore.Frame || (cues[a]|cues[b])&acts != 0 || words.IsStop(a) && words.IsStop(b) && b != "each" && b != "their") {
			delete(cues, key)
		}
	}
	return cues
}

// cuesFrom takes a word for a cue if nearly every reading that has it does one of a few acts that are
// otherwise rare. It only frames a request if it is mostly left unused, on many graphs, and is no cue.
func cuesFrom(examples []*example) map[string]lore.Acts {
	const leastWorlds, framingWorlds = 3, 5
	usages, base := map[string]*usage{}, map[lore.Acts]float64{}
	for _, e := range examples {
		for _, act := range e.acts.Each() {
			base[act] += 1 / float64(len(examples))
		}
		for _, l := range e.leftover {
			if usages[l.key] == nil {
				usages[l.key] = &usage{acts: map[*world][]lore.Acts{}}
			}
			u := usages[l.key]
			if u.all++; l.unused {
				u.unused, u.acts[e.world] = u.unused+1, append(u.acts[e.world], e.acts)
			}
		}
	}
	cues := map[string]lore.Acts{}
	for key, u := range usages {
		acts, covered := u.asks(base)
		chance := 0.0 // that a reading does one of them anyway
		for _, act := range acts.Each() {
			chance += base[act]
		}
		switch worlds := len(u.acts); {
		case worlds < leastWorlds && (acts != lore.Span || worlds < 2):
		case words.IsStop(key) && acts&lore.Count != 0:
			cues[key] = lore.Frame // "are there" goes with "how many", but asks for no count
		case covered >= 0.9 && math.Pow(min(1, chance/covered), float64(worlds)*covered) < 0.01,
			covered >= 0.65 && covered >= 2.5*chance && worlds >= 2*framingWorlds:
			cues[key] = acts
		case worlds >= framingWorlds && 2*u.unused >= u.all:
			cues[key] = lore.Frame
		}
	}
	return cues
}

// asks returns the acts that go with a word far more often than by chance, and the share of its
// occurrences that have one of them. Each graph counts the same.
func (u *usage) asks(base map[lore.Acts]float64) (acts lore.Acts, covered float64) {
	const mostActs, precision = 4, 1e6
	share := func(of, but lore.Acts) float64 {
		parts := 0 // whole, so that the order of adding does not matter
		for _, own := range u.acts {
			for _, done := range own {
				if done&of != 0 && done&but == 0 {
					parts += precision / len(own)
				}
			}
		}
		return float64(parts) / precision / float64(max(1, len(u.acts)))
	}
	for range mostActs {
		best, gain := lore.Acts(0), 0.0
		for _, act := range (^acts).Each() {
			// Among the occurrences that are still unexplained, it must be common too.
			p, left := share(act, acts), 1-covered
			if surplus := p - base[act]*left; p >= 0.03 && p*float64(len(u.acts)) >= 1.5 && p >= 2.2*base[act]*left && p >= 0.3*left && surplus > gain {
				best, gain = act, surplus
			}
		}
		acts |= best
		covered = share(acts, 0)
	}
	// "Max" mostly stands beside "min", and may have been put down to that.
	if acts&(lore.Most|lore.Least) != 0 && min(share(lore.Most, 0), share(lore.Least, 0)) >= 0.6 {
		acts |= lore.Most | lore.Least
	}
	return acts, covered
}
