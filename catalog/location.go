package catalog

import (
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sherd/sherd/internal/httpclient"
)

// kinds lists what may stand before the "@" of a source.
var kinds = []string{"file", "tpf", "brtpf", "sparql", "conceptnet"}

// A location is a source as users write it: [NAME=][KIND@]LOCATION.
type location struct {
	name, kind, address string
	named               bool // the user has given the name
}

func parseLocation(text string) (location, error) {
	l := location{address: text}
	// A file that exists is taken at its word, whatever its name holds.
	if _, err := os.Stat(text); err != nil {
		if name, rest, found := strings.Cut(l.address, "="); found && !strings.Contains(name, "://") {
			if l.name, l.address, l.named = name, rest, true; name == "" {
				return l, fmt.Errorf("source %q: no name stands before the \"=\"", shown(text))
			}
		}
		if kind, rest, found := strings.Cut(l.address, "@"); found && slices.Contains(kinds, kind) {
			l.kind, l.address = kind, rest
		} else if found && isURL(rest) && !isURL(l.address) {
			return l, fmt.Errorf("unknown kind of source %q; use one of %s", kind, strings.Join(kinds, ", "))
		}
	}
	if l.address == "" {
		return l, fmt.Errorf("source %q names no file or URL", text)
	}
	if u, err := url.Parse(l.address); err == nil && strings.HasPrefix(l.address, "file://") {
		l.address = filepath.FromSlash(u.Path)
	}
	if isURL(l.address) {
		if _, _, err := parseRemote(l); err != nil {
			return l, err
		}
	} else if l.kind != "" && l.kind != "file" && l.kind != "conceptnet" {
		return l, fmt.Errorf("source %q: %s@ needs a URL that begins with http:// or https://", shown(l.address), l.kind)
	}
	if l.name == "" {
		l.name = defaultName(l.address)
	}
	return l, nil
}

// shown returns a source as a message may show it: without credentials.
func shown(source string) string {
	if strings.Contains(source, "://") {
		return httpclient.Redact(source)
	}
	return source
}

func isURL(address string) bool {
	lower := strings.ToLower(address)
	return strings.HasPrefix(lower, "http://") || strings.HasPrefix(lower, "https://")
}

// defaultName returns a file's stem, or a URL's last segment.
func defaultName(address string) string {
	if address == "-" {
		return "stdin"
	}
	name := filepath.Base(address)
	if u, err := url.Parse(address); err == nil && isURL(address) {
		if name = path.Base(u.Path); name == "/" || name == "." {
			return u.Hostname()
		}
	}
	if slices.Contains([]string{".gz", ".bz2", ".zst", ".xz"}, strings.ToLower(path.Ext(name))) {
		name = stem(name)
	}
	return stem(name)
}

func stem(name string) string {
	if short := strings.TrimSuffix(name, path.Ext(name)); short != "" {
		return short
	}
	return name
}
