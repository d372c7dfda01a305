package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sherd/sherd/facts/link"
	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/reader"
	"github.com/sherd/sherd/qa/internal/search"
)

// A hearing is the candidates of a question that the networks have not seen.
type hearing struct {
	*example
	*reader.Session
	right map[*reader.Candidate]bool
}

// hear reads the tuning questions.
func (t *trainer) hear(ctx context.Context, m *reader.Model) ([]hearing, error) {
	tuning := slices.DeleteFunc(t.examples(), func(e *example) bool { return !e.tuning || e.right == nil || e.judged == 0 })
	hearings := make([]hearing, len(tuning))
	err := each(ctx, tuning, func(i int, e *example) error {
		own := &reader.Model{Networks: m.Networks, Lore: &lore.Lore{Pairs: t.pairs[e.world], Cues: m.Lore.Cues}, Judge: m.Judge}
		s, err := e.Read(ctx, e.text, reader.Knowledge{Model: own, Lexicon: e.Lexicon, Weights: search.DefaultWeights()})
		if errors.Is(err, link.ErrTooLong) {
			return nil
		} else if err != nil {
			return err
		}
		hearings[i] = hearing{e, s, map[*reader.Candidate]bool{}}
		for _, c := range s.Candidates {
			hearings[i].right[c] = e.right(c.Table.Rows)
		}
		return nil
	})
	return slices.DeleteFunc(hearings, func(h hearing) bool { return h.Session == nil }), err
}

// fitJudge fits the ranking, and then the confidence in what that ranks first.
func fitJudge(ctx context.Context, hearings []hearing) (weights *linear.Weights, err error) {
	weights = linear.NewWeights()
	for _, j := range []reader.Judgement{reader.Rank, reader.Sure} {
		trainer := linear.Trainer{Plenty: true}
		var examples [][]linear.Candidate
		for _, h := range hearings {
			own := h.Lesson(j, func(c *reader.Candidate) bool { return h.right[c] }, &trainer, h.Features)
			for range h.judged {
				examples = append(examples, own...)
			}
		}
		if weights, err = trainer.Fit(ctx, weights, examples); err != nil {
			return nil, err
		}
		for _, h := range hearings {
			h.Model.Judge = weights
			h.Judge()
		}
	}
	return weights, nil
}

// report prints how well the tuning questions are answered. The judge was fitted on them.
func (t *trainer) report(hearings []hearing) {
	type figures struct {
		n, readable, right, tree, chain, any, clean, sure, sureRight float64
		gaps                                                         [10]float64
	}
	bySet := map[string]*figures{}
	for _, h := range hearings {
		if bySet[h.set] == nil {
			bySet[h.set] = &figures{}
		}
		f, offered := bySet[h.set], h.Offered()
		f.n++
		f.readable += one(h.choices != nil)
		f.any += one(slices.ContainsFunc(h.Candidates, func(c *reader.Candidate) bool { return h.right[c] }))
		for _, c := range h.Candidates {
			byChains, byTrees := c.Leads()
			f.tree, f.chain = f.tree+one(byTrees && h.right[c]), f.chain+one(byChains && h.right[c])
		}
		if len(offered) > 0 {
			c := offered[0]
			f.right, f.clean, f.sure, f.sureRight = f.right+one(h.right[c]), f.clean+one(c.Clean()), f.sure+one(c.Sure()), f.sureRight+one(c.Sure() && h.right[c])
			f.gaps[min(9, int(10*c.Confidence))] += one(h.right[c]) - c.Confidence
		}
		if t.misses != nil && len(h.Candidates) > 0 {
			c := h.Candidates[0]
			fmt.Fprintf(t.misses, "%s\t%s\tright=%t offered=%t %.2f\t%s\t%s\t%q\t%s\n", h.set, h.name, h.right[c], len(offered) > 0, c.Confidence, h.text, h.Sentence(c), h.Question.Runs(c.Dropped), h.sql)
		}
	}
	fmt.Println("set                 questions readable  right  trees chains    any  clean   sure of those calibration")
	for _, set := range slices.Sorted(maps.Keys(bySet)) {
		f, gap := bySet[set], 0.0
		for _, g := range f.gaps {
			gap += math.Abs(g) / f.n
		}
		fmt.Printf("%-20s %8.0f %8.1f %6.1f %6.1f %6.1f %6.1f %6.1f %6.1f %8.1f %11.3f\n", set, f.n, 100*f.readable/f.n, 100*f.right/f.n, 100*f.tree/f.n,
			100*f.chain/f.n, 100*f.any/f.n, 100*f.clean/f.n, 100*f.sure/f.n, 100*f.sureRight/f.sure, gap)
	}
}

func one(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
