package main

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/internal/app/examples"
	"github.com/sherd/sherd/internal/sample"
	"github.com/sherd/sherd/internal/testing/spider"
	"github.com/sherd/sherd/qa/internal/compose"
	"github.com/sherd/sherd/qa/internal/grammar"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/neural"
	"github.com/sherd/sherd/qa/internal/reader"
	"github.com/sherd/sherd/qa/internal/schema"
	"github.com/sherd/sherd/qa/internal/tree"
	"github.com/sherd/sherd/rdf"
)

// A world is a graph with its questions.
type world struct {
	*reader.Reader
	name      string
	questions []*example
	// pairs has the words that its questions were reworded with.
	pairs map[lore.Pair]bool
}

// An example is a question with one way to know its reading: SQL, a script, or only answers.
type example struct {
	*world
	text string
	// set is what its figures are reported under.
	set string
	// tuning is set if the first networks do not see it, so that the judge can be fitted on it.
	tuning bool
	// judged is the number of times that it counts for the judge.
	judged int

	sql    string
	script *compose.Script
	right  func(rows [][]rdf.Term) bool

	// What preparing it has found. If it has no reading, why says so.
	choices  *neural.Example
	leftover []leftover
	acts     lore.Acts
	why      string
}

// answerSets have only answers. Their development files are never read.
var answerSets = []struct {
	name, graph, questions string
	// The most questions that are taken for the networks and for the judge, and the number made from templates.
	taught, tuning, made int
	// partial is set if a question lists only one of its answers.
	partial bool
	// unseen is set if the first networks see nothing of its graph, so that the judge learns
	// how far to trust them on a stranger's.
	unseen bool
}{
	{"GeoQuery", "qa/geoquery/graph.nt.gz", "qa/geoquery/train.jsonl", 0, 547, 500, false, true},
	{"MetaQA", "qa/metaqa/graph.nt.gz", "qa/metaqa/train.jsonl.gz", 400, 350, 300, false, false},
	{"PathQuestion", "qa/pathquestion/graph.nt.gz", "qa/pathquestion/train.jsonl.gz", 0, 300, 0, false, true},
	{"SimpleQuestions", "wikidata/graph.nt.gz", "wikidata/questions/simplequestions-train.jsonl", 600, 500, 1800, true, false},
}

// The questions that are made from templates for the demo, and for each graph of Spider.
const madeForDemo, madeForSpider = 800, 12

func (t *trainer) open(ctx context.Context, name string, d *catalog.Dataset) (*world, error) {
	index, err := d.Facts(ctx)
	if err != nil {
		return nil, err
	}
	linker, err := d.Linker(ctx)
	if err != nil {
		return nil, err
	}
	r, err := reader.Open(ctx, index, linker)
	w := &world{Reader: r, name: name, pairs: map[lore.Pair]bool{}}
	t.worlds = append(t.worlds, w)
	return w, err
}

func (t *trainer) openFile(ctx context.Context, name, path string) (*world, error) {
	d, err := catalog.OpenDataset(ctx, path, catalog.Options{})
	if err != nil {
		return nil, err
	}
	return t.open(ctx, name, d)
}

// load reads all training sets. The graphs stay open until the command ends.
func (t *trainer) load(ctx context.Context, data string) error {
	graphs, err := spider.Graphs(filepath.Join(data, "qa/spider"))
	if err != nil {
		return err
	}
	// Few graphs have what these need, so each that does gets some.
	rare := slices.DeleteFunc(slices.Clone(templates), func(t string) bool {
		return !strings.Contains(t, " d u") && !strings.Contains(t, "born died") && !strings.Contains(t, "{x=") && !strings.Contains(t, "=month}")
	})
	for i, g := range slices.DeleteFunc(graphs, func(g spider.Graph) bool { return g.KeptOut }) {
		w, err := t.openFile(ctx, g.Name, g.File)
		if err != nil {
			return err
		}
		tuning := i%4 == 1
		for _, q := range g.Questions {
			right := func(rows [][]rdf.Term) bool { return q.Right(w.Index, rows) }
			w.questions = append(w.questions, &example{world: w, text: q.Question, set: "Spider", tuning: tuning, judged: 2, sql: q.SQL, right: right})
			if q.Reworded != "" {
				w.questions = append(w.questions, &example{world: w, text: q.Reworded, set: "Spider, reworded", tuning: tuning, judged: 1, sql: q.SQL, right: right})
				w.notePairs(q.Question, q.Reworded)
			}
		}
		w.make(madeForSpider, templates, func(int) bool { return tuning })
		w.make(madeForSpider/2, rare, func(int) bool { return tuning })
	}
	for _, set := range answerSets {
		w, err := t.openFile(ctx, set.name, filepath.Join(data, set.graph))
		if err != nil {
			return err
		}
		all, err := (&examples.Reader{Index: w.Index, Prefixes: map[string]string{"wd": "http://www.wikidata.org/entity/"}}).Questions(filepath.Join(data, set.questions))
		if err != nil {
			return err
		}
		all = sample.Evenly(all, set.taught+set.tuning)
		for i, e := range all {
			tuning := i*set.tuning/len(all) != (i+1)*set.tuning/len(all)
			w.questions = append(w.questions, &example{world: w, text: e.Question, set: set.name, tuning: tuning, judged: 1, right: hasAnswers(e.Answers, set.partial)})
		}
		w.make(set.made, templates, func(i int) bool { return set.unseen || i%6 == 0 })
		w.make(set.made/20, rare, func(int) bool { return set.unseen })
	}
	demo, err := catalog.Demo(ctx)
	if err != nil {
		return err
	}
	w, err := t.open(ctx, "demo", demo.Dataset("demo"))
	if err == nil {
		w.make(madeForDemo, templates, func(int) bool { return true })
		w.make(madeForDemo/20, rare, func(int) bool { return true })
	}
	return err
}

// valuesOf returns sorted texts that are equal for equal rows, whatever the order of their columns.
func valuesOf(rows [][]rdf.Term) (texts []string) {
	for _, row := range rows {
		var cells []string
		for _, term := range row {
			if v := graph.Parse(term); v.Kind == graph.Number {
				cells = append(cells, strconv.FormatFloat(v.Size, 'g', 9, 64))
			} else {
				cells = append(cells, term.Value())
			}
		}
		slices.Sort(cells)
		texts = append(texts, strings.Join(cells, "\x00"))
	}
	slices.Sort(texts)
	return slices.Compact(texts)
}

func hasAnswers(answers []rdf.Term, partial bool) func([][]rdf.Term) bool {
	wanted := valuesOf(slices.Collect(slices.Chunk(answers, 1)))
	return func(rows [][]rdf.Term) bool {
		found := valuesOf(rows)
		return slices.Equal(found, wanted) || partial && len(wanted) > 0 && slices.Contains(found, wanted[0])
	}
}

// make adds questions from the templates, about the classes that the graph has most of.
func (w *world) make(count int, templates []string, tuning func(int) bool) {
	const mostClasses, tries = 60, 25
	hash := fnv.New64a()
	fmt.Fprint(hash, w.name, len(templates))
	random := rand.New(rand.NewPCG(hash.Sum64(), 1)) //nolint:gosec // no secret
	roots := slices.Clone(w.Main)
	if len(roots) == 0 {
		for item := range w.Index.LastNode() {
			if w.Index.IsClass(item + 1) {
				roots = append(roots, schema.Key{Class: item + 1})
			}
		}
		slices.SortStableFunc(roots, func(a, b schema.Key) int {
			return cmp.Compare(w.Index.Occurrences(b.Class), w.Index.Occurrences(a.Class))
		})
	}
	roots = slices.DeleteFunc(roots[:min(len(roots), mostClasses)], func(key schema.Key) bool { return key.Class == 0 })
	for made, attempts := 0, 0; made < count && attempts < 4*count && len(roots) > 0; attempts++ {
		template := templates[random.IntN(len(templates))]
		for range tries {
			root := w.Shape(roots[random.IntN(len(roots))])
			if text, script, ok := w.fill(root, template, random); ok {
				w.questions = append(w.questions, &example{world: w, text: text, set: "templates", tuning: tuning(made), judged: 1, script: &script})
				if tuning(made) && len(w.Aliases) == 0 && made%2 == 0 {
					w.misfit(text, script, root, w.Shape(roots[random.IntN(len(roots))]))
				}
				made++
				break
			}
		}
	}
}

// misfit asks a question about another class, which lacks something that it speaks of. No
// reading of that is right, which the judge must have seen too.
func (w *world) misfit(text string, script compose.Script, root, other *schema.Shape) {
	lacks := slices.ContainsFunc(script.Clauses, func(c compose.Clause) bool {
		return c.Value == "" && (len(c.Path) == 0 && c.Predicate != 0 && other.Property(c.Predicate) == nil) ||
			c.Operator > tree.Unequal && c.Predicate != 0 && other.Property(c.Predicate) == nil
	})
	for _, inflect := range []func(string) string{grammar.Plural, grammar.Singular} {
		if noun := inflect(w.Noun(root.Class)); lacks && script.Root == root.Key && strings.Contains(text, " "+noun+" ") {
			text = strings.Replace(text, " "+noun+" ", " "+inflect(w.Noun(other.Class))+" ", 1)
			w.questions = append(w.questions, &example{world: w, text: text, set: "unanswerable", tuning: true, judged: 1, right: func([][]rdf.Term) bool { return false }})
			return
		}
	}
}
