package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestHealth(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("/healthz", func(http.ResponseWriter, *http.Request) {})
	mux.HandleFunc("/readyz", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) })
	mux.Handle("/moved/", http.RedirectHandler("/healthz", http.StatusFound))
	starting, secure := httptest.NewServer(mux), httptest.NewTLSServer(mux)
	defer starting.Close()
	defer secure.Close()
	broken := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	defer broken.Close()
	port := func(s *httptest.Server) string { return s.URL[strings.LastIndex(s.URL, ":")+1:] }
	config := filepath.Join(t.TempDir(), "sherd.yaml")
	if err := os.WriteFile(config, []byte("port: "+port(starting)), 0o600); err != nil {
		t.Fatal(err)
	}

	for _, test := range []struct {
		args, env []string
		status    int
		want      string
	}{
		{args: []string{starting.URL}, want: "ok"},
		{args: []string{starting.URL + "/healthz"}, want: "ok"},
		{args: []string{starting.URL + "/", "--ready"}, status: exitFailed, want: "/readyz answers 503"},
		{args: []string{starting.URL + "/readyz"}, status: exitFailed, want: "/readyz answers 503"},
		{args: []string{starting.URL + "/moved"}, status: exitFailed, want: "answers 302"},
		{args: []string{broken.URL}, status: exitFailed, want: broken.URL + "/healthz"},
		{args: []string{secure.URL}, status: exitFailed, want: "certificate"},
		{args: []string{"localhost"}, status: exitUsage, want: "not a server's URL"},
		{env: []string{"SHERD_PORT=" + port(starting), "SHERD_HOST=0.0.0.0"}, want: "ok"},
		{env: []string{"SHERD_PORT=" + port(secure), "SHERD_TLS_CERT=cert.pem"}, want: "ok"},
		{env: []string{"SHERD_CONFIG=" + config}, want: "ok"},
		{env: []string{"SHERD_CONFIG=" + config, "SHERD_PORT=" + port(broken)}, status: exitFailed, want: broken.URL},
		{env: []string{"SHERD_PORT=web"}, status: exitUsage, want: "set SHERD_PORT"},
	} {
		cmd := exec.CommandContext(t.Context(), "sherd", append([]string{"health"}, test.args...)...)
		cmd.Env = append(os.Environ(), test.env...)
		output, _ := cmd.CombinedOutput()
		if status := cmd.ProcessState.ExitCode(); status != test.status || !strings.Contains(string(output), test.want) {
			t.Errorf("%q with %q: status %d, output:\n%s", test.args, test.env, status, output)
		}
	}
}
