package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"time"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/internal/testing/spider"
	"github.com/sherd/sherd/qa"
	"github.com/sherd/sherd/rdf"
)

// An attempt is how one question on an unseen graph went.
type attempt struct {
	answered, right, sure    bool
	confidence, milliseconds float64
}

// strangers asks about the graphs that the built-in model has not been trained or tuned on.
func (b *bench) strangers(ctx context.Context) error {
	graphs, err := spider.Graphs(b.input("qa/spider"))
	if err != nil {
		return err
	}
	if graphs = slices.DeleteFunc(graphs, func(g spider.Graph) bool { return !g.KeptOut }); b.quick {
		graphs = graphs[:2]
	}
	var attempts [2][]attempt
	for _, g := range graphs {
		if err := askStranger(ctx, g, &attempts); err != nil {
			return fmt.Errorf("%s: %w", g.Name, err)
		}
	}
	fmt.Fprintf(b.out, "\n| On %d unseen graphs | Questions | Right | Wrong | Sure | Right when sure | Calibration error | Median, 99th percentile |\n", len(graphs))
	fmt.Fprint(b.out, "|---|---|---|---|---|---|---|---|\n")
	for i, name := range []string{"As people wrote them", "Reworded to avoid the schema's words"} {
		all := attempts[i]
		count := func(holds func(attempt) bool) float64 {
			return float64(len(slices.DeleteFunc(slices.Clone(all), func(a attempt) bool { return !holds(a) })))
		}
		var times []float64
		for _, a := range all {
			times = append(times, a.milliseconds)
		}
		slices.Sort(times)
		n, sure := float64(len(all)), count(func(a attempt) bool { return a.sure })
		fmt.Fprintf(b.out, "| %s | %d | %.1f%% | %.1f%% | %.1f%% | %.1f%% | %.3f | %.1f, %.0f ms |\n", name, len(all),
			100*count(func(a attempt) bool { return a.right })/n, 100*count(func(a attempt) bool { return a.answered && !a.right })/n,
			100*sure/n, 100*count(func(a attempt) bool { return a.sure && a.right })/sure, calibrationError(all), times[len(times)/2], times[len(times)*99/100])
	}
	return nil
}

// calibrationError is the mean gap between confidence and accuracy over ten bins, each
// weighted by its size. A question with no reading has the confidence 0.
func calibrationError(attempts []attempt) (mean float64) {
	var gaps [10]float64
	for _, a := range attempts {
		bin := &gaps[min(len(gaps)-1, int(a.confidence*float64(len(gaps))))]
		if *bin -= a.confidence; a.right {
			*bin++
		}
	}
	for _, gap := range gaps {
		mean += math.Abs(gap) / float64(len(attempts))
	}
	return mean
}

func askStranger(ctx context.Context, g spider.Graph, attempts *[2][]attempt) error {
	dataset, err := catalog.OpenDataset(ctx, g.File, catalog.Options{})
	if err != nil {
		return err
	}
	defer dataset.Close()
	index, err := dataset.Facts(ctx)
	if err != nil {
		return err
	}
	answerer, err := dataset.Answerer(ctx)
	if err != nil {
		return err
	}
	for _, q := range g.Questions {
		for i, text := range []string{q.Question, q.Reworded} {
			if text == "" {
				continue
			}
			start := time.Now()
			result, err := answerer.Ask(ctx, text, qa.Options{})
			if err != nil {
				return fmt.Errorf("%q: %w", text, err)
			}
			a := attempt{milliseconds: since(start)}
			for _, best := range result.Readings[:min(1, len(result.Readings))] {
				rows := rowsOf(best)
				a.answered, a.right, a.sure, a.confidence = len(rows) > 0, q.Right(index, rows), best.Sure, best.Confidence
			}
			attempts[i] = append(attempts[i], a)
		}
	}
	return nil
}

func rowsOf(r qa.Reading) (rows [][]rdf.Term) {
	if r.Table != nil {
		return r.Table.Rows
	}
	for _, answer := range r.Answers {
		rows = append(rows, []rdf.Term{answer.Term})
	}
	return rows
}

// firstQuestion times a whole process that answers one question, on the Wikidata graph and on ten copies of it.
func (b *bench) firstQuestion(ctx context.Context) error {
	questions := []string{"Who directed Jaws?", "Where was Albert Einstein born?", "What is the capital of Iceland?"}
	text, err := b.derived(ctx, "convert", wikidataGraph, "wikidata.nt")
	if err != nil {
		return err
	}
	var times []float64
	for _, copies := range []int{1, 10} {
		path := b.scratch("copies.sherd")
		cmd := b.command(ctx, "index", "-", "--all", "-o", path)
		input, feed := io.Pipe()
		go func() { feed.CloseWithError(writeRenamed(feed, text, copies)) }()
		cmd.Stdin = input
		_, err := output(cmd)
		if input.Close(); err != nil {
			return err
		}
		asked := 0
		milliseconds, err := timed(5*len(questions), func() error {
			asked++
			_, err := output(b.command(ctx, "ask", path, questions[asked%len(questions)]))
			return err
		})
		if os.Remove(path); err != nil {
			return err
		}
		times = append(times, milliseconds)
	}
	b.report("A first question, on ten copies of the Wikidata graph and on one", fmt.Sprintf("%.0f ms", times[1]), fmt.Sprintf("%.0f ms", times[0]), fmt.Sprintf("%.2f", times[1]/times[0]))
	return nil
}

var wikidataItem = regexp.MustCompile(`/entity/(Q|statement/)`)

// writeRenamed writes copies of Wikidata's triples. Each has items and statements of its own, and so
// classes too, with the same names and the same properties.
func writeRenamed(w io.Writer, path string, copies int) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	places, out := wikidataItem.FindAllIndex(text, -1), bufio.NewWriterSize(w, 1<<20)
	for n := range copies {
		done := 0
		for _, at := range places {
			if _, _ = out.Write(text[done:at[1]]); n > 0 { // Flush reports a failure
				fmt.Fprintf(out, "%d000000000", n)
			}
			done = at[1]
		}
		_, _ = out.Write(text[done:])
	}
	return out.Flush()
}
