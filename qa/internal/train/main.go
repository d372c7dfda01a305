// Train makes the built-in model for questions from the training sets of the test data.
// Run it from the root of the repository:
//
//	GOEXPERIMENT=simd go run ./qa/internal/train "$SHERD_TESTDATA"
//
// It finds the reading of each question, trains networks on all but the tuning questions,
// fits the judge on those, and then trains the networks again on everything. It never reads
// a development file, nor the questions of the Spider graphs that are kept out.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/neural"
	"github.com/sherd/sherd/qa/internal/reader"
)

var (
	out      = flag.String("o", "qa/internal/reader/model", "the `folder` to write")
	epochs   = flag.Int("epochs", 12, "passes over the questions")
	networks = flag.Int("networks", 4, "networks in the ensemble")
	trial    = flag.Bool("trial", false, "stop once the judge is fitted, and write the networks that have not seen the tuning questions")
	again    = flag.String("from", "", "take those networks from the `folder` of a trial")
	misses   = flag.String("misses", "", "list the questions without a reading, and what is made of each tuning question, in this `file`")
)

type trainer struct {
	worlds []*world
	pairs  map[*world]map[lore.Pair]int
	misses io.Writer
}

func main() {
	flag.Parse()
	if flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: train [FLAGS] TEST-DATA-FOLDER")
		flag.PrintDefaults()
		os.Exit(2)
	}
	t := &trainer{pairs: map[*world]map[lore.Pair]int{}}
	if *misses != "" {
		file, err := os.Create(*misses)
		if err != nil {
			log.Fatal(err)
		}
		t.misses = file
	}
	if err := t.run(context.Background(), flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}

func (t *trainer) examples() (all []*example) {
	for _, w := range t.worlds {
		all = append(all, w.questions...)
	}
	return all
}

// each calls f for every example, on all cores.
func each(ctx context.Context, examples []*example, f func(int, *example) error) error {
	group, _ := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, e := range examples {
		group.Go(func() error {
			if err := e.Guard(func() error { return f(i, e) }); err != nil {
				return fmt.Errorf("%s: %q: %w", e.name, e.text, err)
			}
			return nil
		})
	}
	return group.Wait()
}

func (t *trainer) run(ctx context.Context, data string) error {
	if err := t.load(ctx, data); err != nil {
		return err
	}
	for _, w := range t.worlds {
		t.pairs[w] = t.pairsBut(w)
	}
	all := t.examples()
	log.Printf("finding the readings of %d questions on %d graphs", len(all), len(t.worlds))
	if err := each(ctx, all, func(_ int, e *example) error { return e.prepare(ctx, &lore.Lore{Pairs: t.pairs[e.world]}) }); err != nil {
		return err
	}
	for _, e := range all {
		if e.choices == nil && t.misses != nil {
			fmt.Fprintf(t.misses, "unread %s\t%s\t%s\t%s\t%s\n", e.set, e.name, e.text, e.sql, strings.Join(strings.Fields(e.why), " "))
		}
	}
	all = slices.DeleteFunc(all, func(e *example) bool { return e.choices == nil })
	seen := slices.DeleteFunc(slices.Clone(all), func(e *example) bool { return e.tuning })
	m := &reader.Model{Lore: &lore.Lore{Pairs: t.pairsBut(nil), Cues: cuesOf(seen)}, Judge: linear.NewWeights()}
	var err error
	if m.Networks, err = firstNetworks(seen); err != nil {
		return err
	}
	hearings, err := t.hear(ctx, m)
	if err != nil {
		return err
	}
	if m.Judge, err = fitJudge(ctx, hearings); err != nil {
		return err
	}
	if t.report(hearings); !*trial {
		m.Networks, m.Lore.Cues = trainNetworks(all), cuesOf(all)
	}
	return write(m)
}

func firstNetworks(examples []*example) (*neural.Ensemble, error) {
	if *again == "" {
		return trainNetworks(examples), nil
	}
	file, err := os.ReadFile(filepath.Join(*again, reader.NetworksFile))
	if err != nil {
		return nil, err
	}
	return neural.Load(file)
}

func trainNetworks(examples []*example) *neural.Ensemble {
	e := &neural.Ensemble{Vocabulary: vocabularyOf(examples), Networks: make([]*neural.Network, *networks)}
	numbered, options := make([]*neural.Example, len(examples)), 0
	for i, own := range examples {
		numbered[i] = e.Numbered(own.choices)
		for _, step := range own.choices.Steps {
			options += len(step.Options)
		}
	}
	log.Printf("training on %d questions, with %d features and %d options for each", len(examples), e.Len(), options/len(examples))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range e.Networks {
		group.Go(func() error {
			e.Networks[i] = neural.Train(e.Vocabulary, numbered, neural.Training{Epochs: *epochs, Seed: uint64(i), Report: func(epoch int, loss float64) {
				log.Printf("network %d, epoch %d: loss %.3f", i+1, epoch, loss)
			}})
			return nil
		})
	}
	_ = group.Wait() // training cannot fail
	return e
}

// vocabularyOf returns the features that words or right options have on several graphs, so that
// none stands for one graph, or that many wrong options have.
func vocabularyOf(examples []*example) *neural.Vocabulary {
	const leastRight, leastWrong = 3, 40
	type count struct {
		worlds int
		last   *world
	}
	right, wrong := map[neural.Feature]count{}, map[neural.Feature]count{}
	for _, e := range examples {
		note := func(counts map[neural.Feature]count, features []neural.Feature) {
			for _, f := range features {
				if c := counts[f]; c.last != e.world {
					counts[f] = count{c.worlds + 1, e.world}
				}
			}
		}
		for _, w := range e.choices.Words {
			note(right, w.Features)
		}
		for i, step := range e.choices.Steps {
			note(wrong, step.Features)
			note(right, step.Of(step.State))
			for _, option := range e.choices.Right[i] {
				note(right, step.Of(step.Options[option].Shared))
				note(right, step.Of(step.Options[option].Own))
			}
		}
	}
	var features []neural.Feature
	for f, c := range right {
		if c.worlds >= leastRight {
			features = append(features, f)
		}
	}
	for f, c := range wrong {
		if c.worlds >= leastWrong && right[f].worlds < leastRight {
			features = append(features, f)
		}
	}
	return neural.NewVocabulary(features)
}

func write(m *reader.Model) error {
	var judge strings.Builder
	if err := m.Judge.Write(&judge); err != nil {
		return err
	}
	if err := os.MkdirAll(*out, 0o755); err != nil {
		return err
	}
	for name, content := range map[string][]byte{reader.NetworksFile: m.Networks.Bytes(), reader.LoreFile: []byte(m.Lore.Text()), reader.JudgeFile: []byte(judge.String())} {
		if err := os.WriteFile(filepath.Join(*out, name), content, 0o644); err != nil {
			return err
		}
	}
	return nil
}
