package graph

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/text/words"
	"github.com/sherd/sherd/qa/internal/stored"
	"github.com/sherd/sherd/qa/internal/units"
)

// Survey finds the predicates and the classes of an index, and writes what [Load]
// reads. Call it within [facts.Index.Read].
func Survey(ctx context.Context, index *facts.Index, out *stored.Writer) (g *Graph, classes Set, err error) {
	g = newGraph(index, nil)
	for item := facts.Item(1); item <= index.LastNode() && (item%1024 != 0 || ctx.Err() == nil); item++ {
		if index.IsPredicate(item) {
			g.survey(item)
		} else if index.IsClass(item) {
			classes = append(classes, item)
		}
	}
	for _, predicate := range g.Subclass {
		for id := range index.Facts(predicate, 0).All() {
			if f := index.Fact(id); f.Predicate == predicate && index.IsEntity(f.Object) {
				classes = append(classes, f.Object)
			}
		}
	}
	classes = NewSet(classes)
	for _, class := range classes {
		if !index.IsClass(class) {
			out.Add(stored.Superclass, fmt.Sprint(class), true)
		}
	}
	out.Add(stored.Predicates, "", findings{g.Predicates, g.Typing, g.Subclass})
	return g, classes, ctx.Err()
}

func (g *Graph) survey(item facts.Item) {
	const sample = 48
	p := Predicate{IRI: g.Index.Predicate(item).Direct.Value()}
	var kinds [Text + 1]int
	var main, typing int
	list := g.Index.Facts(item, 0)
	for i, n := int64(0), min(list.Len(), sample); i < n; i++ {
		f := g.Index.Fact(list.At(i * list.Len() / n))
		if f.Predicate == item {
			main++
			kinds[g.ValueOf(f.Object).Kind]++
			if slices.Contains(g.Index.Types(f.Subject), f.Object) {
				typing++
			}
		}
		for _, q := range f.Qualifiers {
			if q.Predicate == item {
				kinds[g.ValueOf(q.Object).Kind]++
			}
		}
	}
	p.Range = Kind(slices.Index(kinds[:], slices.Max(kinds[:])))
	if p.Typing = typing*10 > main*9; p.Typing {
		g.Typing = append(g.Typing, item)
	}
	name := words.Key(g.Index.Label(item, "en"))
	if name == "subclass of" || name == "sub class of" {
		g.Subclass = append(g.Subclass, item)
	}
	p.Nests = p.Range == Entity && slices.ContainsFunc([]string{"located in ", "part of ", "is part of ", "contained in "},
		func(start string) bool { return strings.HasPrefix(name+" ", start) })
	for word := range strings.FieldsSeq(name) {
		p.Starts = p.Starts || slices.Contains([]string{"start", "begin", "since", "from"}, word)
		p.Years = p.Years || word == "year"
		p.Ends = p.Ends || slices.Contains([]string{"end", "until"}, word)
		p.Scale = cmp.Or(p.Scale, units.Scale(word))
	}
	if p.Range == Number {
		p.Unit = g.unitOf(item, name)
	}
	g.Predicates[item] = p
}

// unitOf looks for a predicate's unit in its name, in a fact about it such as QUDT's
// "has unit", and in its description.
func (g *Graph) unitOf(predicate facts.Item, name string) units.Unit {
	wordsOf := func(text string) []string { return strings.Fields(words.Key(text)) }
	unit := cmp.Or(units.Stated(wordsOf(name), true), units.Stated(wordsOf(words.FromIRI(g.Index.Term(predicate).Value())), true))
	for id := range g.Index.Facts(predicate, 1).All() {
		if f := g.Index.Fact(id); f.Subject == predicate && slices.Contains(wordsOf(g.Index.Label(f.Predicate, "en")), "unit") {
			label := words.Key(g.Index.Label(f.Object, "en"))
			apart, _ := units.Read(strings.Fields(label))
			joined, _ := units.Read([]string{strings.Replace(strings.ReplaceAll(label, " ", ""), "kilom", "km", 1)})
			unit = cmp.Or(unit, joined, apart)
		}
	}
	if unit = cmp.Or(unit, units.Stated(wordsOf(g.Index.Description(predicate, "en")), false)); unit == (units.Unit{}) && name == "age" {
		unit, _ = units.Read([]string{"years"})
	}
	return unit
}
