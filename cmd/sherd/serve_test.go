//go:build unix

package main

import (
	"bufio"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// serveCommand returns "sherd serve", which TestMain has put on the path, to be
// run in a folder that holds data.nt and two files of examples.
func serveCommand(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "sherd", append([]string{"serve"}, args...)...)
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "SHERD_CACHE="+t.TempDir())
	data := "<ex:a> <ex:p> <ex:b> .\nnot a triple\n<ex:b> <ex:p> <ex:c> .\n"
	for name, text := range map[string]string{
		"data.nt":       data,
		"examples.json": `{"data": [{"title": "Who knows", "route": "sparql", "parameters": {"query": "ASK {}"}}]}`,
		"astray.json":   `{"data": [{"title": "Lost", "route": "elsewhere"}]}`,
	} {
		if err := os.WriteFile(filepath.Join(cmd.Dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return cmd
}

func TestServeRunsUntilASignal(t *testing.T) {
	for name, test := range map[string]struct {
		args                    []string
		announced, target, want string
		signal                  os.Signal
	}{
		"demo":  {nil, "/common  Common sense", "/demo?subject=demo:Ulm", "Baden_Wurttemberg", os.Interrupt},
		"clocq": {[]string{"--clocq-port", "0"}, "CLOCQ's API for demo", "/demo/clocq/test", "successful", os.Interrupt},
		"examples": {
			[]string{"data.nt", "--skip-errors", "--examples", "examples.json"}, "/data", "/data/sparql?format=html", ">Who knows<", os.Interrupt,
		},
		"file": {
			[]string{"mine=data.nt", "--skip-errors", "--page-size", "1", "--base-url", "https://example.org/a/"},
			"https://example.org/a/mine", "/a/mine", "<https://example.org/a/mine?page=2>", syscall.SIGTERM,
		},
	} {
		t.Run(name, func(t *testing.T) {
			cmd := serveCommand(t, append(test.args, "--port", "0")...)
			stderr, err := cmd.StderrPipe()
			if err := errors.Join(err, cmd.Start()); err != nil {
				t.Fatal(err)
			}
			var said string
			for lines := bufio.NewScanner(stderr); !strings.Contains(said, "Ctrl+C") && lines.Scan(); {
				said += lines.Text() + "\n"
			}
			origin := regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(said)
			if origin == "" || !strings.Contains(said, test.announced) {
				t.Fatalf("announced:\n%s", said)
			}

			response, err := http.Get(origin + test.target)
			if err != nil {
				t.Fatal(err)
			}
			defer response.Body.Close()
			if body, err := io.ReadAll(response.Body); err != nil || !strings.Contains(string(body), test.want) {
				t.Errorf("no %s in %s, %v", test.want, body, err)
			}
			if err := errors.Join(cmd.Process.Signal(test.signal), cmd.Wait()); err != nil {
				t.Errorf("after the signal: %v", err)
			}
		})
	}
}

func TestServeRefusesToStart(t *testing.T) {
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer busy.Close()
	for _, test := range []struct {
		args   string
		status int
		want   string
	}{
		// The file is malformed, so these three show that it was not read first.
		{"data.nt --port " + strconv.Itoa(busy.Addr().(*net.TCPAddr).Port), exitFailed, "address already in use; choose another"},
		{"data.nt --port 0 --base-url example.org", exitUsage, "base URL"},
		{"data.nt --port 0 --page-size 0", exitUsage, "--page-size"},
		{"data.nt --port 0", exitFailed, "data.nt:2:"},
		{"data.nt --port 65536", exitUsage, "--port"},
		{"data.nt --port 0 --license MIT", exitUsage, "NAME=LICENCE"},
		{"data.nt --port 0 --examples data.nt", exitFailed, "it must be like"},
		{"--port 0 --examples examples.json", exitFailed, `the dataset "data", which is not served`},
		{"data.nt --skip-errors --port 0 --examples astray.json", exitFailed, `example 1 of the dataset "data" has the route "elsewhere"`},
		{"missing.ttl --port 0", exitFailed, "missing.ttl"},
		{"sparql=data.nt --skip-errors --port 0", exitFailed, `cannot be named "sparql"`},
	} {
		cmd := serveCommand(t, strings.Fields(test.args)...)
		output, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != test.status || !strings.Contains(string(output), test.want) {
			t.Errorf("%s: status %d, output:\n%s", test.args, cmd.ProcessState.ExitCode(), output)
		}
	}
}
