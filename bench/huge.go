package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"strconv"
	"time"
)

// huge indexes about 100M triples as they stream in, and serves them. They are
// the large WatDiv set again and again, under other subjects each time.
func (b *bench) huge(ctx context.Context) error {
	copies := 10
	if b.quick {
		copies = 2
	}
	text, err := b.watdivAs(ctx, "convert", b.scale(), ".nt")
	if err != nil {
		return err
	}
	once, err := b.watdivAs(ctx, "index", b.scale(), ".sherd")
	if err != nil {
		return err
	}
	path := b.scratch("huge.sherd")
	defer os.Remove(path)
	cmd := b.command(ctx, "index", "-", "-o", path, "--memory", "2G")
	input, feed := io.Pipe()
	defer input.Close()
	go func() { feed.CloseWithError(writeCopies(feed, text, copies)) }()
	cmd.Stdin = input
	start := time.Now()
	if _, err := output(cmd); err != nil {
		return err
	}
	built := build{seconds: time.Since(start).Seconds(), peak: peakMemory(cmd.ProcessState)}
	var original build
	if err := errors.Join(built.measure(path), original.measure(once)); err != nil {
		return err
	} else if built.triples != float64(copies)*original.triples {
		return fmt.Errorf("%.0f triples, want %d times %.0f", built.triples, copies, original.triples)
	}

	start = time.Now()
	s, err := b.serve(ctx, "watdiv="+path)
	if err != nil {
		return err
	}
	defer s.close()
	if _, err := get(ctx, s.url+"/watdiv", trig); err != nil {
		return err
	}
	ready := since(start)
	targets, err := b.targets("fragments-full.txt")
	if err != nil {
		return err
	}
	latency, err := b.latency(ctx, s.url, targets)
	if err != nil {
		return err
	}
	start = time.Now()
	counted, err := get(ctx, s.url+"/watdiv/sparql?query="+url.QueryEscape("SELECT (COUNT(DISTINCT ?s) AS ?n) { ?s a ?class }"), "text/csv")
	if err != nil {
		return err
	}
	b.report(fmt.Sprintf("Indexing %.0fM triples from a pipe, `--memory 2G`", built.triples/1e6),
		fmt.Sprintf("%.0f s, peak %.0f MiB, %.2f GiB, %.1f bytes a triple", built.seconds, built.peak, built.bytes/(1<<30), built.bytes/built.triples))
	b.report("Serving those", fmt.Sprintf("first fragment after %.0f ms; a full page %.3f ms; counting %s typed subjects %.0f ms; own memory %.0f MiB",
		ready, latency, bytes.Fields(counted)[1], since(start), memory(s.cmd.Process.Pid, "RssAnon")))
	return nil
}

// writeCopies writes a file of N-Triples, and then copies of it in which each
// subject has the copy's number at its end.
func writeCopies(w io.Writer, path string, copies int) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	out := bufio.NewWriterSize(w, 1<<20)
	for n := range copies {
		suffix := ""
		if n > 0 {
			suffix = "-" + strconv.Itoa(n)
		}
		lines := bufio.NewScanner(io.NewSectionReader(file, 0, 1<<62))
		for lines.Buffer(make([]byte, 1<<20), 0); lines.Scan(); {
			line := lines.Bytes()
			end := bytes.IndexByte(line, '>')
			renamed := append(append(append(out.AvailableBuffer(), line[:end]...), suffix...), line[end:]...)
			if _, err := out.Write(append(renamed, '\n')); err != nil {
				return err
			}
		}
		if err := lines.Err(); err != nil {
			return err
		}
	}
	return out.Flush()
}
