package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTextEncodings(t *testing.T) {
	for _, c := range []struct {
		saved, encoding, want string
		warns                 bool
	}{
		{"\xEF\xBB\xBFMálaga", "", "Málaga", false},
		{"\xFF\xFEM\x00\xE1\x00", "windows-1250", "Má", false},
		{"\x93M\xE1laga\x94", "", "“Málaga”", true},
		{"Málaga and M\xE1laga", "", "Málaga and Málaga", true},
		{"\xA3\xF3d\x9F", "windows-1250", "Łódź", false},
	} {
		path := filepath.Join(t.TempDir(), "prose.txt")
		if err := os.WriteFile(path, []byte(c.saved), 0o600); err != nil {
			t.Fatal(err)
		}
		var messages strings.Builder
		got, err := (&textJob{encoding: c.encoding, messages: &messages}).read(path)
		if got != c.want || err != nil || strings.Contains(messages.String(), "--text-encoding") != c.warns {
			t.Errorf("%q: got %q, %v and the messages %q; want %q", c.saved, got, err, messages.String(), c.want)
		}
	}
}
