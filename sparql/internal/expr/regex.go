package expr

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"
)

// A regex is a compiled XPath regular expression. Go's engine runs it, in time
// linear in the text, and so has no back-references.
type regex struct {
	*regexp.Regexp
	// literal is the flag q, which also makes a replacement literal.
	literal bool
	// size is the length of the program, to which a match's time is proportional.
	size int
	// resumed matches a character and then the expression. It is made on first use.
	resumed *regexp.Regexp
}

// maxPatternLen bounds the work of compiling, which nothing can interrupt.
const maxPatternLen = 32 << 10

// The classes whose meaning in XPath differs from Go's, as the inside of a class.
var classEscapes = map[rune]string{
	'd': `\p{Nd}`,
	'D': `\P{Nd}`,
	's': ` \t\n\r`,
	'S': `\x00-\x08\x0B\x0C\x0E-\x1F\x21-\x{10FFFF}`,
	// XPath's \w leaves out "_", but Jena's and Virtuoso's have it, and so do users'.
	'w': `\p{L}\p{M}\p{N}\p{S}_`,
	'W': `\p{Pd}\p{Ps}\p{Pe}\p{Pi}\p{Pf}\p{Po}\p{Z}\p{C}`,
	'i': `\p{L}_:`,
	'c': `\p{L}\p{M}\p{Nd}._:\x{B7}\-`,
}

// compileRegex returns nil and no error if the pattern or the flags are invalid
// in XPath too, and an error if only this engine lacks what they need.
func compileRegex(pattern, flags string) (*regex, error) {
	if strings.Trim(flags, "smixq") != "" {
		return nil, nil
	}
	if len(pattern) > maxPatternLen {
		return nil, fmt.Errorf("%w: a regular expression may be at most %d bytes long", errors.ErrUnsupported, maxPatternLen)
	}
	has := func(flag string) bool { return strings.Contains(flags, flag) }
	source := regexp.QuoteMeta(pattern)
	if !has("q") {
		t := regexTranslator{rest: pattern, dotAll: has("s"), freeSpacing: has("x")}
		if source = t.translate(); t.lacking != "" {
			return nil, fmt.Errorf("%w: the regular expression %.80q uses %s", errors.ErrUnsupported, pattern, t.lacking)
		}
	}
	for _, flag := range []string{"i", "m", "s"} {
		if has(flag) {
			source = "(?" + flag + ")" + source
		}
	}
	tree, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return nil, nil // an error of the expression, not of the query
	}
	program, err := syntax.Compile(tree.Simplify())
	if err != nil || len(program.Inst) > maxPatternLen {
		return nil, fmt.Errorf("%w: the regular expression %.80q repeats too much", errors.ErrUnsupported, pattern)
	}
	compiled, err := regexp.Compile(source)
	return &regex{Regexp: compiled, literal: has("q"), size: len(program.Inst)}, err
}

// A regexTranslator rewrites XPath's syntax as Go's.
type regexTranslator struct {
	rest                string
	dotAll, freeSpacing bool
	lacking             string
}

func (t *regexTranslator) next() rune {
	r, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return r
}

func (t *regexTranslator) translate() string {
	var out strings.Builder
	for t.rest != "" {
		switch r := t.next(); {
		case t.freeSpacing && strings.ContainsRune(xmlSpace, r):
		case r == '\\':
			out.WriteString(t.escape(false))
		case r == '[':
			out.WriteString(t.class())
		case r == '.' && !t.dotAll:
			out.WriteString(`[^\n\r]`)
		case r == '(' && lookAround.MatchString(t.rest):
			t.lacking = "look-around"
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

var lookAround = regexp.MustCompile(`^\?<?[=!]`)

// escape translates what follows a backslash.
func (t *regexTranslator) escape(inClass bool) string {
	if t.rest == "" {
		return `\`
	}
	r := t.next()
	switch class, known := classEscapes[r]; {
	case known && inClass:
		return class
	case known:
		return "[" + class + "]"
	case (r == 'I' || r == 'C') && !inClass:
		return "[^" + classEscapes[r-'A'+'a'] + "]"
	case '1' <= r && r <= '9':
		t.lacking = "a back-reference"
	case (r == 'p' || r == 'P') && strings.HasPrefix(t.rest, "{Is"):
		name, rest, _ := strings.Cut(t.rest[len("{Is"):], "}")
		t.rest = rest
		return t.block(name, r == 'P', inClass)
	}
	return `\` + string(r)
}

// class translates what follows a "[". Go has no subtraction of classes, so the
// difference is worked out here.
func (t *regexTranslator) class() string {
	out := []byte("[")
	for t.rest != "" {
		switch r := t.next(); {
		case r == ']':
			return string(out) + "]"
		case r == '\\':
			out = append(out, t.escape(true)...)
		case r == '-' && strings.HasPrefix(t.rest, "["):
			t.next()
			removed := t.class()
			t.rest = strings.TrimPrefix(t.rest, "]")
			return subtractClass(string(out)+"]", removed)
		case r == '[':
			out = append(out, `\[`...)
		default:
			out = utf8.AppendRune(out, r)
		}
	}
	return string(out)
}
