package archive

import (
	"os"
	"path/filepath"
	"testing"
)

func TestRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := Write(path, "format 1", []byte("a\nb")); err != nil {
		t.Fatal(err)
	}
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := Read(file, "format 1"); err != nil || string(got) != "a\nb" {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := Read(file, "format 2"); err == nil {
		t.Error("another version was accepted")
	}
	if _, err := Read(file[:len(file)-1], "format 1"); err == nil {
		t.Error("a cut-off file was accepted")
	}
}
