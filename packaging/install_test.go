//go:build linux

package packaging

import (
	"debug/buildinfo"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sherd/sherd/internal/testing/sherdtest"
	"github.com/sherd/sherd/internal/testing/testenv"
)

const testVersion = "v1.2.3-rc.1"

func TestInstallFromGit(t *testing.T) {
	testenv.Program(t, "git", "git")
	root := sherdtest.Root(t)
	if _, err := os.Stat(filepath.Join(root, ".git")); err != nil {
		testenv.Missing(t, "this test installs the last commit; run it in a clone")
	}
	clone, bin := t.TempDir(), t.TempDir()
	run(t, root, "git", "clone", "--quiet", "--depth=1", "--no-tags", "file://"+root, clone)
	commit := run(t, clone, "git", "rev-parse", "HEAD")[:12]
	// With -trimpath, what the other tests here have compiled is used again.
	run(t, clone, "env", "GOBIN="+bin, "CGO_ENABLED=0", "go", "install", "-trimpath", "-buildvcs=true", "./cmd/sherd")
	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}

	program := filepath.Join(bin, "sherd")
	expectVersion(t, program, commit)
	expectDemo(t, sherdtest.Start(t, alone(t, program, "serve", "--port", "0")))
	expectOwnFile(t, sherdtest.Start(t, alone(t, program, "serve", "--port", "0", writeOwnFile(t, t.TempDir()))))
}

// run returns the output of a command that must succeed.
func run(t *testing.T, folder string, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir = folder
	return sherdtest.Run(t, cmd)
}

// alone returns a command that knows nothing of the checkout or of this user.
func alone(t *testing.T, command ...string) *exec.Cmd {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = t.TempDir()
	cmd.Env = []string{"HOME=" + cmd.Dir}
	return cmd
}

func expectVersion(t *testing.T, program, want string) {
	t.Helper()
	if got := sherdtest.Run(t, alone(t, program, "version")); !strings.Contains(got, want+" (") {
		t.Errorf("the version is %q, want %s", got, want)
	}
}

// expectDemo draws on each kind of file that is embedded: data, pages and the English model.
func expectDemo(t *testing.T, server *sherdtest.Server) {
	t.Helper()
	sherdtest.Expect(t, server.URL+"/demo?subject=demo:Ulm", "Baden_Wurttemberg")
	sherdtest.Expect(t, server.URL+"/", "<title>", "Accept: text/html")
	sherdtest.Expect(t, server.URL+"/demo/ask?question=What+is+the+capital+of+France%3F", "Paris")
}

func writeOwnFile(t *testing.T, folder string) string {
	t.Helper()
	path := filepath.Join(folder, "people.ttl")
	sherdtest.WriteFile(t, path, `<ex:ada> <ex:name> "Ada" .`)
	return path
}

func expectOwnFile(t *testing.T, server *sherdtest.Server) {
	t.Helper()
	sherdtest.Expect(t, server.URL+"/people?subject=ex:ada", `"Ada"`)
	sherdtest.Expect(t, server.URL+"/people/sparql?query=SELECT*%7B?s?p?o%7D", `"Ada"`)
}

// expectCached checks that the index of a file went where the packaging meant it to.
func expectCached(t *testing.T, folder string) {
	t.Helper()
	if indexes, _ := filepath.Glob(filepath.Join(folder, "*.sherd")); len(indexes) == 0 {
		t.Errorf("no index in %s", folder)
	}
}

// expectLicences checks that the files hold, between them, every licence that the program needs.
func expectLicences(t *testing.T, program string, files ...string) {
	t.Helper()
	shipped := ""
	for _, file := range files {
		shipped += sherdtest.ReadFile(t, file)
	}
	for _, file := range []string{"LICENSE", "qa/internal/grammar/model.LICENSE", "qa/internal/grammar/internal/lexicon/LICENSE",
		"qa/internal/meaning/vectors.LICENSE", "qa/internal/reader/model.LICENSE"} {
		if !strings.Contains(shipped, sherdtest.ReadFile(t, filepath.Join("..", file))) {
			t.Errorf("%q lack the text of %s", files, file)
		}
	}
	// The program's own record of its modules is a list that the scripts do not use.
	info, err := buildinfo.ReadFile(program)
	if err != nil || len(info.Deps) == 0 {
		t.Fatalf("%s names no modules: %v", program, err)
	}
	for _, module := range info.Deps {
		if !strings.Contains(shipped, "\n======== "+module.Path+"/") {
			t.Errorf("%q lack the licence of %s", files, module.Path)
		}
	}
}
