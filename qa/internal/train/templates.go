package main

import (
	_ "embed"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/compose"
	"github.com/sherd/sherd/qa/internal/grammar"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/tree"
	"github.com/sherd/sherd/qa/internal/units"
)

//go:embed templates.txt
var templateFile string

// templates has the lines that make questions, and wordings has, by a sort of slot and then by
// the name of a predicate, the forms of a word for it.
var templates, wordings = func() (lines []string, wordings map[string]map[string][]map[string]string) {
	wordings = map[string]map[string][]map[string]string{}
	forms := map[string][]string{}
	for line := range strings.Lines(templateFile) {
		fields := strings.Split(strings.TrimSpace(line), " | ")
		switch letter := fields[0]; {
		case letter == "" || letter[0] == '#':
		case len(letter) > 1:
			lines = append(lines, strings.TrimSpace(line))
		case forms[letter] == nil:
			forms[letter], wordings[letter] = fields[2:], map[string][]map[string]string{}
		default:
			own := map[string]string{}
			for i, form := range forms[letter] {
				own[form] = fields[2+i]
			}
			for name := range strings.SplitSeq(fields[1], ", ") {
				wordings[letter][name] = append(wordings[letter][name], own)
			}
		}
	}
	return lines, wordings
}()

// wordingsFor returns those of a name, or of its last word.
func wordingsFor(letter, name string) []map[string]string {
	if own := wordings[letter][name]; own != nil || letter != "a" {
		return own
	}
	return wordings[letter][name[strings.LastIndexByte(name, ' ')+1:]]
}

var (
	alternatives = regexp.MustCompile(`\(([^()]*)\)`)
	slotPattern  = regexp.MustCompile(`\{([a-z.#]+)(\**)(=*)([a-z]*)\}`)
)

// A filling is one attempt to fill a template from a graph.
type filling struct {
	*schema.Schema
	random *rand.Rand
	walker *graph.Walker
	root   *schema.Shape
	things [2]facts.Item
	slots  map[string]*slot
	// texts has each value as the question has it, and as a script does.
	texts map[string][2]string
	// pairs has the words that it has put for names.
	pairs  []lore.Pair
	failed bool
}

// A slot is the end of a path: things of a shape, or a property of those.
type slot struct {
	shape    *schema.Shape
	path     []graph.Step
	property *schema.Property
	values   [2]facts.Item // of the two things
	name     string
	wording  map[string]string
}

// fill returns a question about a class, with its script.
func (w *world) fill(root *schema.Shape, template string, random *rand.Rand) (question string, script compose.Script, ok bool) {
	s := w.Schema
	f := &filling{Schema: s, random: random, walker: s.NewWalker(1 << 30), root: root, slots: map[string]*slot{}, texts: map[string][2]string{}}
	all := f.walker.Instances(root.Class)
	if len(all) < 2 {
		return "", script, false
	}
	// People ask about what is well known.
	for i := range 2 * 3 {
		if item := all[random.IntN(len(all))]; s.Index.Occurrences(item) > s.Index.Occurrences(f.things[i%2]) && item != f.things[1-i%2] {
			f.things[i%2] = item
		}
	}
	question, clauses, _ := strings.Cut(template, " => ")
	for alternatives.MatchString(question) {
		question = alternatives.ReplaceAllStringFunc(question, func(text string) string {
			choices := strings.Split(text[1:len(text)-1], "|")
			return choices[random.IntN(len(choices))]
		})
	}
	script = f.script(clauses, question)
	question = slotPattern.ReplaceAllStringFunc(question, func(text string) string { return f.text(text)[0] })
	if random.IntN(6) == 0 {
		question = strings.ToLower(strings.TrimRight(question, "?."))
	}
	for _, pair := range f.pairs {
		w.pairs[pair] = w.pairs[pair] || !f.failed
	}
	return question, script, !f.failed
}

func (f *filling) slot(path string) *slot {
	if path == "." {
		return &slot{shape: f.root, values: f.things}
	} else if known := f.slots[path]; known != nil {
		return known
	}
	parent, letter := f.slot("."), path
	if at := strings.LastIndexByte(path, '.'); at >= 0 {
		parent, letter = f.slot(path[:at]), path[at+1:]
	}
	var choices []*slot
	add := func(s *slot, step graph.Step) {
		for _, taken := range f.slots {
			if taken.property == s.property && slices.Equal(taken.path, s.path) {
				return
			}
		}
		for i, item := range parent.values {
			if values := f.walker.Follow(graph.Set{item}, step); len(values) > 0 {
				s.values[i] = values[f.random.IntN(len(values))]
			}
		}
		if name := f.noun(step.Predicate); s.values[0] != 0 && len(strings.Fields(name)) <= 3 && !strings.ContainsAny(name, "0123456789") {
			if own := wordingsFor(letter, name); len(own) > 0 {
				s.wording = own[f.random.IntN(len(own))]
			} else if wordings[letter] != nil {
				return
			}
			s.name = name
			choices = append(choices, s)
		}
	}
	for _, link := range parent.shape.Links {
		if link.Inverse && letter == "r" && link.To.Class != 0 || !link.Inverse && slices.Contains([]string{"l", "k", "g", "v", "o"}, letter) {
			add(&slot{shape: f.Shape(link.To), path: append(slices.Clone(parent.path), link.Step)}, link.Step)
		}
	}
	for _, p := range parent.shape.Properties {
		if f.suits(letter, p) {
			add(&slot{shape: parent.shape, path: parent.path, property: p}, graph.Step{Predicate: p.Predicate})
		}
	}
	if len(choices) == 0 {
		f.failed, choices = true, []*slot{{shape: f.root, property: &schema.Property{}}}
	}
	f.slots[path] = choices[f.random.IntN(len(choices))]
	return f.slots[path]
}

func (f *filling) suits(letter string, p *schema.Property) bool {
	name := f.noun(p.Predicate)
	if p.Copy || p.IsLabel || strings.HasSuffix(name, "id") {
		return false
	}
	switch letter {
	case "e":
		return p.Kind == graph.Date || p.Years()
	case "n", "m", "a":
		return p.Kind == graph.Number && !p.Years()
	case "d":
		return p.Kind == graph.Date
	case "u":
		return p.Kind == graph.Date && f.slots["d"] != nil && p.High > f.slots["d"].property.High
	case "born":
		return p.Kind == graph.Date && strings.Contains(name, "birth")
	case "died":
		return p.Kind == graph.Date && strings.Contains(name, "death")
	case "x":
		return name == "sex" || strings.HasPrefix(name, "gender")
	case "t":
		return p.Kind == graph.Text && !p.Unique
	}
	return letter == "p" || letter == "q"
}

func (f *filling) noun(item facts.Item) string {
	name, _, _ := strings.Cut(f.Noun(f.Namers(item)[0]), " (")
	if _, keyed := f.Aliases[item]; keyed {
		name = strings.TrimSuffix(name, " id")
	}
	return name
}

// text returns what a slot stands for in the question, and in the script.
func (f *filling) text(written string) [2]string {
	if _, known := f.texts[written]; !known {
		parts := slotPattern.FindStringSubmatch(written)
		f.texts[written] = f.render(parts[1], len(parts[2]), len(parts[3]), parts[4])
	}
	return f.texts[written]
}

func (f *filling) render(path string, stars, thing int, form string) [2]string {
	if path == "#" {
		n := 2 + f.random.IntN(4)
		return [2]string{[]string{strconv.Itoa(n), []string{"two", "three", "four", "five"}[n-2]}[f.random.IntN(2)], strconv.Itoa(n)}
	}
	s := f.slot(path)
	switch {
	case f.failed:
	case stars > 0 && s.shape.Class != 0:
		return [2]string{[]func(string) string{grammar.Singular, grammar.Plural}[stars-1](f.noun(s.shape.Class))}
	case stars > 0:
	case thing == 0:
		return [2]string{s.name}
	case s.wording[form] == "-":
	case s.wording[form] != "":
		if stems, name := words.Stems(s.wording[form]), words.Stems(s.name); len(stems) > 0 && len(name) > 0 {
			f.pairs = append(f.pairs, lore.Pair{Word: stems[len(stems)-1], Name: name[len(name)-1]})
		}
		return [2]string{s.wording[form]}
	case s.values[thing-1] != 0 && (thing == 1 || s.values[0] != s.values[1]) && (s.property != nil || s.shape.Label != ""):
		if texts := f.value(s, f.Index.Label(s.values[thing-1], "en"), form); texts[0] != "" && len(texts[0]) < 50 {
			return texts
		}
	}
	f.failed = true
	return [2]string{}
}

func (f *filling) value(s *slot, text, form string) (texts [2]string) {
	switch day, err := time.Parse(time.DateOnly, text[:min(len(text), len(time.DateOnly))]); form {
	case "":
		return [2]string{text, text}
	case "names":
		if !slices.ContainsFunc(s.shape.Properties, func(p *schema.Property) bool { return p.IsLabel || p.InLabel }) {
			return [2]string{"names"}
		}
	case "sex":
		if choices := map[string][]string{"F": {"female", "women"}, "M": {"male", "men"}}[text]; len(s.property.Values) == 2 && choices != nil {
			return [2]string{choices[f.random.IntN(4)/3], text}
		}
	case "word":
		if f.random.IntN(2) == 0 && text != "" && text[0] <= 'Z' {
			text = text[:1]
		}
		if word, _, _ := strings.Cut(text, " "); !words.IsStop(words.Fold(word)) {
			return [2]string{word, word}
		}
	case "unit":
		number, _ := strconv.ParseFloat(text, 64)
		names := strings.Fields("mm cm meters km miles feet grams kg pounds seconds minutes hours days years percent dollars")
		for _, i := range f.random.Perm(len(names)) {
			unit, _ := units.Read(names[i : i+1])
			if converted, ok := units.Convert(number, f.Predicates[s.property.Predicate].Unit, unit); ok && converted >= 1 && converted < 1e5 {
				return [2]string{fmt.Sprintf("%.0f %s", converted, names[i]), fmt.Sprintf("%.0f", converted)}
			}
		}
	case "year":
		if len(text) >= 4 {
			return [2]string{text[:4], text[:4]}
		}
	default:
		layouts := map[string][]string{"month": {"January 2006"}, "day": {time.DateOnly, "January 2, 2006", "2 January 2006"}}[form]
		if err == nil && len(layouts) > 0 {
			return [2]string{day.Format(layouts[f.random.IntN(len(layouts))]), day.Format(time.DateOnly)}
		}
	}
	return texts
}

var kindNames = strings.Fields("whether column where or also without except within sort group")

func functionNamed(name string) (tree.Function, bool) {
	for f := range tree.Functions {
		if f.String() == name {
			return f, true
		}
	}
	return tree.Plain, false
}

// script reads clauses. In a first column, "?" is a count if the question asks how many; a
// later column that has it is there only if the question has "their".
func (f *filling) script(text, question string) (script compose.Script) {
	var slots []*slot
	for written := range strings.SplitSeq(text, "; ") {
		parts := strings.Fields(written)
		c := compose.Clause{Kind: compose.Kind(slices.Index(kindNames, parts[0]))}
		var isFunction bool
		if c.Function, isFunction = functionNamed(parts[1]); parts[1] == "?" && len(slots) > 0 && !strings.Contains(question, "their") {
			continue
		} else if parts[1] == "?" && len(slots) == 0 && strings.HasPrefix(question, "How many") {
			c.Function = tree.Count
		}
		if parts = parts[1:]; isFunction || parts[0] == "?" {
			parts = parts[1:]
		}
		s := f.slot(parts[0])
		if parts = parts[1:]; c.Function.Spans() {
			c.Until, parts = f.slot(parts[0]).property.Predicate, parts[1:]
		}
		f.complete(&c, parts)
		c.Predicate = tree.Field{Property: s.property}.Predicate()
		script.Clauses, slots = append(script.Clauses, c), append(slots, s)
	}
	// A reading is about the things of its first column.
	script.Root = slots[0].shape.Key
	for i, s := range slots {
		script.Clauses[i].Path = between(slots[0].path, s.path)
	}
	return script
}

// complete reads what follows the field of a clause.
func (f *filling) complete(c *compose.Clause, parts []string) {
	switch {
	case len(parts) == 0:
	case c.Kind == compose.Sort:
		if c.Descending = slices.Contains([]string{"most", "down", "top"}, parts[0]); len(parts) > 1 {
			c.Limit, _ = strconv.Atoi(f.text(parts[1])[1])
		} else if parts[0] == "most" || parts[0] == "least" {
			c.Limit = 1
		}
	default:
		for c.Operator.String() != parts[0] {
			c.Operator++
		}
		if len(parts) > 1 && parts[1][0] != '{' {
			c.Computed, _ = functionNamed(parts[1])
		} else if len(parts) > 1 {
			c.Value = f.text(parts[1])[1]
		}
		if len(parts) > 2 {
			c.Upper = f.text(parts[2])[1]
		}
	}
}

// between returns the steps from the end of one path to that of another.
func between(from, to []graph.Step) (steps []graph.Step) {
	for len(from) > 0 && len(to) > 0 && from[0] == to[0] {
		from, to = from[1:], to[1:]
	}
	for _, step := range slices.Backward(from) {
		steps = append(steps, step.Reverse())
	}
	return append(steps, to...)
}
