package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/sherd/sherd/internal/peers"
)

const trig = "application/trig"

func (b *bench) serverJS(ctx context.Context, workers int) (*peers.Server, error) {
	return peers.ServerJS{
		Install: filepath.Join(b.tools, "serverjs"), Workers: workers,
		Datasets: map[string]string{"watdiv": b.input("watdiv/watdiv-10.hdt")},
	}.Start(ctx)
}

func (b *bench) fragments(ctx context.Context) error {
	path, err := b.watdivAs(ctx, "index", "10", ".sherd")
	if err != nil {
		return err
	}
	ours, err := b.serve(ctx, "watdiv="+path)
	if err != nil {
		return err
	}
	defer ours.close()
	// The first start builds the missing orders, whose memory is not the server's.
	if _, err := output(b.command(ctx, "check", b.input("watdiv/watdiv-10.hdt"))); err != nil {
		return err
	}
	overHDT, err := b.serve(ctx, "watdiv="+b.input("watdiv/watdiv-10.hdt"))
	if err != nil {
		return err
	}
	defer overHDT.close()
	theirs, err := b.serverJS(ctx, 2)
	if err != nil {
		return err
	}
	defer theirs.Close()

	for _, list := range []string{"fragments-mixed.txt", "fragments-full.txt"} {
		if err := b.compareFragments(ctx, list, ours.url, overHDT.url, strings.TrimSuffix(theirs.URL, "/")); err != nil {
			return err
		}
	}
	mine, other := memory(ours.cmd.Process.Pid, "VmRSS"), memory(theirs.PID(), "VmRSS")
	b.report("Memory after those", fmt.Sprintf("%.0f MiB", mine), fmt.Sprintf("Server.js: %.0f MiB", other), fmt.Sprintf("1/%.1f", other/mine))
	return b.lastPage(ctx)
}

var totalItems = regexp.MustCompile(`totalItems>? "?(\d+)`)

func (b *bench) compareFragments(ctx context.Context, list, ours, overHDT, theirs string) error {
	lines, err := os.ReadFile(b.input("watdiv/" + list))
	if err != nil {
		return err
	}
	targets, ready := strings.Fields(string(lines)), map[string][]byte{}
	for _, target := range targets {
		var counts [3]string
		for i, server := range []string{theirs, overHDT, ours} {
			if ready[target], err = get(ctx, server+target, trig); err != nil {
				return err
			}
			counts[i] = string(totalItems.FindSubmatch(ready[target])[1])
		}
		// Server.js only estimates some counts, but knows when there are none.
		if counts[1] != counts[2] || (counts[0] == "0") != (counts[2] == "0") {
			return fmt.Errorf("%s: the counts differ: %v", target, counts)
		}
	}
	bare := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", trig)
		w.Header().Set("Content-Length", strconv.Itoa(len(ready[r.RequestURI])))
		_, _ = w.Write(ready[r.RequestURI]) // wrk counts any failure
	}))
	defer bare.Close()

	var rates [4][]float64
	for range b.repeats(3) {
		for i, server := range []string{ours, theirs, bare.URL, overHDT} {
			rate, err := b.wrk(ctx, server, targets)
			if err != nil {
				return err
			}
			rates[i] = append(rates[i], rate)
		}
	}
	rate := func(i int) string { return fmt.Sprintf("%.0f/s", median(rates[i])) }
	ratio := func(i, j int) float64 { return median(rates[i]) / median(rates[j]) }
	b.report("Fragments, `"+list+"`", rate(0), "Server.js: "+rate(1), fmt.Sprintf("%.1f times", ratio(0, 1)))
	b.report("The same", rate(0), "ready bytes from net/http: "+rate(2), fmt.Sprintf("%.0f%%", 100*ratio(0, 2)))
	b.report("The same, from the HDT file", rate(3), "the index: "+rate(0), fmt.Sprintf("%.0f%%", 100*ratio(3, 0)))
	return nil
}

var wrkRate = regexp.MustCompile(`Requests/sec:\s*([\d.]+)`)

// wrk returns the requests a second at which a server answers the targets in turn.
func (b *bench) wrk(ctx context.Context, server string, targets []string) (float64, error) {
	script := `local targets = {"` + strings.Join(targets, `", "`) + `"}
		local requests, at = {}, 0
		function init()
			for i, target in ipairs(targets) do requests[i] = wrk.format("GET", target, {Accept = "` + trig + `", Host = wrk.host .. ":" .. wrk.port}) end
		end
		function request() at = at % #requests + 1; return requests[at] end`
	if err := os.WriteFile(b.scratch("requests.lua"), []byte(script), 0o600); err != nil {
		return 0, err
	}
	out, err := output(exec.CommandContext(ctx, "wrk", "-t1", "-c32", fmt.Sprintf("-d%ds", b.repeats(3)), "-s", b.scratch("requests.lua"), server))
	rate := wrkRate.FindSubmatch(out)
	if rate == nil || strings.Contains(string(out), "Non-2xx") {
		return 0, cmp.Or(err, fmt.Errorf("wrk reports failures:\n%s", out))
	}
	return strconv.ParseFloat(string(rate[1]), 64)
}

func (b *bench) lastPage(ctx context.Context) error {
	path, err := b.watdivAs(ctx, "index", b.scale(), ".sherd")
	if err != nil {
		return err
	}
	s, err := b.serve(ctx, "watdiv="+path)
	if err != nil {
		return err
	}
	defer s.close()
	body, err := get(ctx, s.url+"/watdiv", trig)
	if err != nil {
		return err
	}
	count, _ := strconv.Atoi(string(totalItems.FindSubmatch(body)[1]))
	var times [2]float64
	// The very last page is short, which would flatter it.
	for i, page := range []int{1, count / 100} {
		target := fmt.Sprint(s.url, "/watdiv?page=", page)
		if times[i], err = timed(b.repeats(3000), func() error { return fetch(ctx, io.Discard, target, trig) }); err != nil {
			return err
		}
	}
	b.report(fmt.Sprint("Page ", count/100, " of the largest fragment"), fmt.Sprintf("%.3f ms", times[1]),
		fmt.Sprintf("page 1: %.3f ms", times[0]), fmt.Sprintf("%.2f times as long", times[1]/times[0]))
	return nil
}
