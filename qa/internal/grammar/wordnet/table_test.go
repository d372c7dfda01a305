package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// folder makes a small database in WordNet's format.
func folder(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	names := []string{"cntlist.rev"}
	for _, p := range parts {
		names = append(names, "data."+p.name, "index."+p.name, p.name+".exc")
	}
	for _, name := range names {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(files[name]), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestTable(t *testing.T) {
	db, err := readDatabase(folder(t, map[string]string{
		"data.noun":   "  1 licence\n01 01 n 02 singer 0 vocalist 0 000 | gloss\n",
		"index.noun":  "singer n 1 0 1 0 01\nvocalist n 1 0 1 0 01\n",
		"data.verb":   "02 02 v 01 sing 0 001 + 01 n 0101 | gloss\n",
		"index.verb":  "sing v 1 1 + 1 1 02\n",
		"verb.exc":    "sang sing\n",
		"cntlist.rev": "sing%2:02:00:: 1 5\n",
	}))
	if err != nil {
		t.Fatal(err)
	}
	const want = "sang\t\t\t\tvsing\nsing\tv\td\tC\t\t2v1singer,4v1vocalist\n" +
		"singer\tn\ta\tB\t\t3n1vocalist\nvocalist\tn\ta\tB\t\t3n1singer\n"
	if got := string(db.table()); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBadLine(t *testing.T) {
	_, err := readDatabase(folder(t, map[string]string{"data.verb": "\n02 02 v 09 sing\n"}))
	if err == nil || !strings.Contains(err.Error(), "data.verb:2:") {
		t.Errorf("got %v", err)
	}
}
