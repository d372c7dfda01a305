package expr

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// quickMatch is the most steps, a few milliseconds' worth, that matching may
// take without a look at whether the query has ended.
const quickMatch = 1 << 20

// A watchedText lets a query end in the middle of a long match.
type watchedText struct {
	strings.Reader
	env Env
}

func (t *watchedText) ReadRune() (rune, int, error) {
	if t.Len()%16 < utf8.UTFMax {
		t.env.Afford(0)
	}
	return t.Reader.ReadRune()
}

func (re *regex) matches(text string, env Env) bool {
	if len(text)*re.size > quickMatch {
		return re.MatchReader(&watchedText{*strings.NewReader(text), env})
	}
	return re.MatchString(text)
}

// all yields the places of each match and its groups. Every search may read to
// the end of the text, so all of them may take quadratic time.
func (re *regex) all(text string, env Env) iter.Seq[[]int] {
	if len(text) < quickMatch && len(text)*len(text)*re.size <= 4*quickMatch {
		return slices.Values(re.FindAllStringSubmatchIndex(text, -1))
	}
	return func(yield func([]int) bool) {
		match := re.FindReaderSubmatchIndex(&watchedText{*strings.NewReader(text), env})
		for match != nil && yield(match) && match[0] < match[1] {
			if re.resumed == nil {
				var err error
				if re.resumed, err = regexp.Compile("(?s:.)(" + re.String() + ")"); err != nil {
					env.Fail(err)
				}
			}
			// Starting one character back tells "^" where it is.
			_, size := utf8.DecodeLastRuneInString(text[:match[1]])
			start := match[1] - size
			if match = re.resumed.FindReaderSubmatchIndex(&watchedText{*strings.NewReader(text[start:]), env}); match != nil {
				match = match[2:]
			}
			for i, place := range match {
				if place >= 0 {
					match[i] += start
				}
			}
		}
	}
}

// replace implements fn:replace, for which an empty match is an error.
func (re *regex) replace(text, replacement string, env Env) (string, bool) {
	template, ok := re.template(replacement)
	if !ok || re.MatchString("") {
		return "", false
	}
	var out []byte
	end, groups := 0, strings.Count(template, "${")
	for match := range re.all(text, env) {
		if match[0] == match[1] {
			return "", false
		}
		env.Afford(2 * (len(out) + len(template) + groups*(match[1]-match[0])))
		out = re.ExpandString(append(out, text[end:match[0]]...), template, text, match)
		end = match[1]
	}
	return string(append(out, text[end:]...)), true
}

// template rewrites a replacement as a template of package regexp.
func (re *regex) template(replacement string) (string, bool) {
	if re.literal {
		return strings.ReplaceAll(replacement, "$", "$$"), true
	}
	var out strings.Builder
	for rest := replacement; rest != ""; {
		c := rest[0]
		rest = rest[1:]
		switch {
		case c == '\\' && strings.HasPrefix(rest, `\`):
			out.WriteByte('\\')
			rest = rest[1:]
		case c == '\\' && strings.HasPrefix(rest, "$"):
			out.WriteString("$$")
			rest = rest[1:]
		case c == '$' && rest != "" && allDigits(rest[:1]):
			// Further digits belong to the number while it still names a group.
			group, n := int(rest[0]-'0'), 1
			for ; n < len(rest) && allDigits(rest[n:n+1]) && group*10+int(rest[n]-'0') <= re.NumSubexp(); n++ {
				group = group*10 + int(rest[n]-'0')
			}
			fmt.Fprintf(&out, "${%d}", group)
			rest = rest[n:]
		case c == '\\' || c == '$':
			return "", false
		default:
			out.WriteByte(c)
		}
	}
	return out.String(), true
}
