package main

import (
	"context"
	"fmt"
	"io"
	"strconv"
)

// latencies measures single requests for fragments: across sizes, and across pages.
func (b *bench) latencies(ctx context.Context) error {
	var servers [2]string
	for i, scale := range []string{"10", b.scale()} {
		path, err := b.watdivAs(ctx, "index", scale, ".sherd")
		if err != nil {
			return err
		}
		s, err := b.serve(ctx, "watdiv="+path)
		if err != nil {
			return err
		}
		defer s.close()
		servers[i] = s.url
	}
	for _, list := range fragmentLists {
		targets, err := b.targets(list)
		if err != nil {
			return err
		}
		times, err := b.inTurn(func(side int) (float64, error) { return b.latency(ctx, servers[side], targets) })
		if err != nil {
			return err
		}
		b.report("A fragment of `"+list+"` at 10.9M triples", fmt.Sprintf("%.3f ms", times[1]),
			fmt.Sprintf("at 1.07M: %.3f ms", times[0]), fmt.Sprintf("%.2f times as long", times[1]/times[0]))
	}
	return b.lastPage(ctx, servers[1])
}

func (b *bench) lastPage(ctx context.Context, server string) error {
	body, err := get(ctx, server+"/watdiv", trig)
	if err != nil {
		return err
	}
	count, _ := strconv.Atoi(string(totalItems.FindSubmatch(body)[1]))
	// The very last page is short, which would flatter it.
	pages := [2]int{1, count / 100}
	times, err := b.inTurn(func(side int) (float64, error) {
		target := fmt.Sprint(server, "/watdiv?page=", pages[side])
		return timed(b.repeats(1000), func() error { return fetch(ctx, io.Discard, target, trig) })
	})
	if err != nil {
		return err
	}
	b.report(fmt.Sprint("Page ", pages[1], " of the largest fragment"), fmt.Sprintf("%.3f ms", times[1]),
		fmt.Sprintf("page 1: %.3f ms", times[0]), fmt.Sprintf("%.2f times as long", times[1]/times[0]))
	return nil
}

// latency returns the median milliseconds of the targets, asked one at a time.
func (b *bench) latency(ctx context.Context, server string, targets []string) (float64, error) {
	next := 0
	return timed(b.repeats(5)*len(targets), func() error {
		next++
		return fetch(ctx, io.Discard, server+targets[next%len(targets)], trig)
	})
}

// inTurn returns the median of each of two sides, which take turns so that a slow
// spell of the machine hits both.
func (b *bench) inTurn(measure func(side int) (float64, error)) (medians [2]float64, err error) {
	var all [2][]float64
	for i := range 2 * b.repeats(5) {
		value, err := measure(i % 2)
		if err != nil {
			return medians, err
		}
		all[i%2] = append(all[i%2], value)
	}
	return [2]float64{median(all[0]), median(all[1])}, nil
}
