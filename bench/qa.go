package main

import (
	"context"
	"flag"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/internal/app/examples"
	"github.com/sherd/sherd/internal/sample"
	"github.com/sherd/sherd/internal/text/records"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/qa"
	"github.com/sherd/sherd/rdf"
)

var (
	heldOut   = flag.Bool("held-out", false, "qa: score on a part of each training file that learning does not see, not on the development file")
	onlySets  = flag.String("sets", "", "qa: only the sets whose names begin with one of these `prefixes`, such as spider,geo,scale")
	untrained = flag.Bool("untrained", false, "qa: do not learn")
)

// A measure scores the answers that were found against the right ones.
type measure struct {
	name  string
	score func(found, right []string) float64
}

var (
	exactSet    = measure{"exact answer set", func(found, right []string) float64 { return math.Floor(f1(found, right)) }}
	firstRight  = measure{"first answer right", func(found, right []string) float64 { return min(1, common(found[:min(1, len(found))], right)) }}
	goldPresent = measure{"gold answer in the answer set", func(found, right []string) float64 { return min(1, common(found, right)) }}
	meanF1      = measure{"mean F1", f1}
)

type questionSet struct {
	name, graph, train, dev string
	measure
	small bool // fit for a quick run
}

var questionSets = []questionSet{
	{"GeoQuery", "qa/geoquery/graph.nt.gz", "qa/geoquery/train.jsonl", "qa/geoquery/dev.jsonl", exactSet, true},
	{"MetaQA", "qa/metaqa/graph.nt.gz", "qa/metaqa/train.jsonl.gz", "qa/metaqa/dev.jsonl.gz", firstRight, false},
	{"PathQuestion", "qa/pathquestion/graph.nt.gz", "qa/pathquestion/train.jsonl.gz", "qa/pathquestion/dev.jsonl.gz", firstRight, true},
	{"SimpleQuestions", wikidataGraph, "wikidata/questions/simplequestions-train.jsonl", "wikidata/questions/simplequestions-dev.jsonl", goldPresent, false},
	{"CK25", "qa/ck25/graph.nt.gz", "", "qa/ck25/dev.jsonl", meanF1, true},
}

// A trial is a question to score, and the group that its score counts for.
type trial struct {
	qa.Example
	group int
}

func chosen(set string) bool {
	return slices.ContainsFunc(strings.Split(*onlySets, ","), func(prefix string) bool {
		return strings.HasPrefix(strings.ToLower(set), strings.ToLower(prefix))
	})
}

// questions prints tables of its own: accuracy and time on unseen graphs, and on others before
// and after learning.
func (b *bench) questions(ctx context.Context) error {
	if chosen("Scale") && !b.quick {
		if err := b.firstQuestion(ctx); err != nil {
			return fmt.Errorf("scale: %w", err)
		}
	}
	if chosen("Spider") && !*heldOut {
		if err := b.strangers(ctx); err != nil {
			return fmt.Errorf("unseen graphs: %w", err)
		}
	}
	fmt.Fprint(b.out, "\n| Set | Questions | Measure | With no training | After learning | Median, 99th percentile | Learning |\n|---|---|---|---|---|---|---|\n")
	for _, set := range questionSets {
		if !chosen(set.name) || b.quick && !set.small && *onlySets == "" || *heldOut && set.train == "" {
			continue
		}
		if err := b.questionSet(ctx, set); err != nil {
			return fmt.Errorf("%s: %w", set.name, err)
		}
	}
	return nil
}

func (b *bench) questionSet(ctx context.Context, set questionSet) error {
	dataset, err := catalog.OpenDataset(ctx, b.input(set.graph), catalog.Options{})
	if err != nil {
		return err
	}
	defer dataset.Close()
	answerer, err := dataset.Answerer(ctx)
	if err != nil {
		return err
	}
	train, trials, err := b.split(ctx, dataset, set)
	if err != nil {
		return err
	}
	before, times, err := b.score(ctx, answerer, nil, set.measure, trials, *untrained)
	after, learning := "", ""
	if err == nil && len(train) > 0 && !*untrained {
		start := time.Now()
		var model *qa.Model
		if model, err = answerer.LearnQuestions(ctx, nil, train, nil); err != nil {
			return err
		}
		learning = fmt.Sprintf("%.0f s", since(start)/1000)
		after, times, err = b.score(ctx, answerer, model, set.measure, trials, true)
	}
	if err != nil {
		return err
	}
	slices.Sort(times)
	fmt.Fprintf(b.out, "| %s | %d | %s | %s | %s | %.1f, %.0f ms | %s |\n",
		set.name, len(trials), set.measure.name, before, after, times[len(times)/2], times[len(times)*99/100], learning)
	return nil
}

// split returns the examples to learn from, and those to score.
func (b *bench) split(ctx context.Context, dataset *catalog.Dataset, set questionSet) (train []qa.Example, trials []trial, err error) {
	index, err := dataset.Facts(ctx)
	if err != nil {
		return nil, nil, err
	}
	reader := examples.Reader{Index: index, Prefixes: dataset.Prefixes}
	var all []trial
	if set.train != "" {
		all, err = readTrials(&reader, b.input(set.train))
	}
	if err == nil && !*heldOut {
		trials, err = readTrials(&reader, b.input(set.dev))
	}
	for _, t := range all {
		// By the text, so that a question that is listed twice is on one side.
		hash := fnv.New32a()
		hash.Write([]byte(t.Question))
		if *heldOut && hash.Sum32()%5 == 0 {
			trials = append(trials, t)
		} else {
			train = append(train, t.Example)
		}
	}
	if *heldOut {
		trials = sample.Evenly(trials, 3000)
	}
	if b.quick {
		train, trials = sample.Evenly(train, 150), sample.Evenly(trials, 100)
	}
	return train, trials, err
}

// readTrials groups questions by their hops, where the file is of a set whose
// results are given so. The product never sees that field.
func readTrials(reader *examples.Reader, path string) (trials []trial, err error) {
	all, err := reader.Questions(path)
	if err != nil {
		return nil, err
	}
	err = records.ReadJSONFile(path, func(line struct{ Hops int }, _ int) error {
		if !strings.Contains(path, "metaqa") {
			line.Hops = 0
		}
		trials = append(trials, trial{all[len(trials)], line.Hops})
		return nil
	})
	return trials, err
}

// score returns each group's mean score, and each question's time in milliseconds.
func (b *bench) score(ctx context.Context, answerer *qa.Answerer, model *qa.Model, m measure, trials []trial, explain bool) (means string, times []float64, err error) {
	sums, counts := map[int]float64{}, map[int]float64{}
	// The first question unpacks the parser.
	for i, t := range slices.Concat(trials[:1], trials) {
		start := time.Now()
		result, err := answerer.Ask(ctx, t.Question, qa.Options{Model: model})
		if err != nil {
			return "", nil, fmt.Errorf("%q: %w", t.Question, err)
		} else if i == 0 {
			continue
		}
		times = append(times, since(start))
		var found []rdf.Term
		why := fmt.Sprint("not understood: ", result.Unknown)
		for _, reading := range result.Readings[:min(1, len(result.Readings))] {
			why = fmt.Sprint(reading.Sentence, " Ignoring ", reading.Ignored)
			for _, answer := range reading.Answers {
				found = append(found, answer.Term)
			}
		}
		score := m.score(values(found), values(t.Answers))
		if sums[t.group], counts[t.group] = sums[t.group]+score, counts[t.group]+1; b.verbose && explain && score < 1 {
			fmt.Fprintf(b.out, "missed: %s\n    %s\n", t.Question, why)
		}
	}
	var cells []string
	for _, group := range slices.Sorted(maps.Keys(counts)) {
		cells = append(cells, fmt.Sprintf("%.1f", 100*sums[group]/counts[group]))
	}
	return strings.Join(cells, " / ") + "%", times, nil
}

// values returns distinct texts that are equal for equal terms and equal numbers.
func values(terms []rdf.Term) (texts []string) {
	seen := map[string]bool{}
	for _, term := range terms {
		text := term.String()
		if n, err := strconv.ParseFloat(term.Value(), 64); err == nil && term.Kind() == rdf.Literal && term.Datatype() != vocab.XSDString {
			text = strconv.FormatFloat(n, 'g', 9, 64)
		}
		if !seen[text] {
			seen[text], texts = true, append(texts, text)
		}
	}
	return texts
}

func common(found, right []string) (n float64) {
	for _, text := range right {
		if slices.Contains(found, text) {
			n++
		}
	}
	return n
}

func f1(found, right []string) float64 {
	if len(found)+len(right) == 0 {
		return 1
	}
	return 2 * common(found, right) / float64(len(found)+len(right))
}
