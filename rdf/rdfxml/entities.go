package rdfxml

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Bounds on the entities of a DOCTYPE, once expanded.
const (
	maxEntityBytes = 4 << 20 // for all of them together
	maxEntityDepth = 32
	maxDoctype     = 16 << 20 // as written
)

var (
	entityDeclaration = regexp.MustCompile(`<!ENTITY\s+([^\s%"']+)\s+("[^"]*"|'[^']*')`)
	characterRef      = regexp.MustCompile(`&#(x[0-9a-fA-F]+|[0-9]+);`)
	predefined        = map[string]string{"lt": "<", "gt": ">", "amp": "&", "apos": "'", "quot": `"`}
)

// An expander works out the text of the entities that a DOCTYPE declares.
type expander struct {
	declared map[string]string
	expanded map[string]string
	unusable map[string]bool
	size     int
	err      error
}

// readEntities returns the internal entities of a DOCTYPE that stand for plain
// text. The others, external or with markup, are left out, so that only a
// document that uses one is refused.
func readEntities(doctype string) (map[string]string, error) {
	e := expander{declared: map[string]string{}, expanded: map[string]string{}, unusable: map[string]bool{}}
	declarations := entityDeclaration.FindAllStringSubmatch(doctype, -1)
	for _, d := range declarations {
		if _, ok := e.declared[d[1]]; !ok { // the first declaration binds
			e.declared[d[1]] = characterRef.ReplaceAllStringFunc(d[2][1:len(d[2])-1], character)
		}
	}
	for _, d := range declarations {
		e.expand(d[1], 0)
	}
	return e.expanded, e.err
}

// character returns what a character reference stands for, or the reference
// itself if it is out of range.
func character(reference string) string {
	digits, base := reference[2:len(reference)-1], 10
	if rest, ok := strings.CutPrefix(digits, "x"); ok {
		digits, base = rest, 16
	}
	if code, err := strconv.ParseInt(digits, base, 32); err == nil && utf8.ValidRune(rune(code)) {
		return string(rune(code))
	}
	return reference
}

func (e *expander) expand(name string, depth int) (string, bool) {
	if text, ok := predefined[name]; ok {
		return text, true
	}
	if text, ok := e.expanded[name]; ok {
		return text, true
	}
	if strings.HasPrefix(name, "#") {
		text := character("&" + name + ";")
		return text, utf8.RuneCountInString(text) == 1
	}
	rest, ok := e.declared[name]
	if !ok || e.unusable[name] || e.err != nil || strings.Contains(rest, "<") {
		return "", false
	}
	if depth == maxEntityDepth {
		e.err = fmt.Errorf("the entity &%s; is nested more than %d deep", name, maxEntityDepth)
		return "", false
	}

	e.unusable[name] = true // and stays so if it refers to itself
	var text strings.Builder
	for rest != "" {
		plain, after, found := strings.Cut(rest, "&")
		var inner string
		if rest = ""; found {
			reference, tail, closed := strings.Cut(after, ";")
			if inner, ok = e.expand(reference, depth+1); !ok || !closed {
				return "", false
			}
			rest = tail
		}
		if e.size += len(plain) + len(inner); e.size > maxEntityBytes {
			e.err = fmt.Errorf("with &%s; the entities expand to more than %d MiB", name, maxEntityBytes>>20)
			return "", false
		}
		text.WriteString(plain)
		text.WriteString(inner)
	}
	e.expanded[name] = text.String()
	return e.expanded[name], true
}
