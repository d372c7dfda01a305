package facts_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sherd/sherd/facts"
)

// A plainFact is a fact as a test states it: subject, predicate, object, and the
// pairs of its qualifiers. Entities are "Q1", predicates "P1" and values "1".
type plainFact struct {
	items    []string
	asserted bool
}

func (f plainFact) String() string {
	qualifiers := slices.SortedFunc(slices.Chunk(f.items[3:], 2), slices.Compare)
	return fmt.Sprint(f.items[:3], qualifiers, f.asserted)
}

func (f plainFact) joins(a, b string, edgesOnly bool) bool {
	if edgesOnly {
		return f.asserted && isEntity(a) && isEntity(b) && (f.items[0] == a && f.items[2] == b || f.items[0] == b && f.items[2] == a)
	}
	return slices.Contains(f.items, a) && slices.Contains(f.items, b) && (isEntity(a) || isEntity(b))
}

func isEntity(name string) bool { return name[0] == 'Q' }

// A naive answers every question by going through all of its facts.
type naive []plainFact

// randomGraph returns facts, and TriG that states them in every supported way.
func randomGraph(r *rand.Rand) (all naive, text string) {
	var out strings.Builder
	entities := 2 + r.IntN(14)
	entity := func() string { return fmt.Sprint("Q", 1+r.IntN(entities)) }
	predicate := func() string { return fmt.Sprint("P", []int{1, 2, 31, 106}[r.IntN(4)]) }
	object := func() string {
		if r.IntN(4) == 0 {
			return fmt.Sprint(r.IntN(3))
		}
		return entity()
	}
	state := func(s, p, o string) {
		if o[0] == 'Q' {
			o = "wd:" + o
		}
		for range 1 + r.IntN(2) {
			fmt.Fprintf(&out, "%s { %s %s %s }\n", []string{"", "", ":g1", ":g2"}[r.IntN(4)], s, p, o)
		}
	}
	seen := map[[3]string]bool{}
	for range r.IntN(2 * entities) {
		triple := [3]string{entity(), predicate(), object()}
		if seen[triple] {
			continue
		}
		seen[triple] = true
		s, p, o := "wd:"+triple[0], triple[1], triple[2]
		statements := r.IntN(3)
		asserted := statements == 0 || r.IntN(4) > 0
		if asserted {
			state(s, "wdt:"+p, o)
		}
		if statements == 0 {
			all = append(all, plainFact{triple[:], true})
		}
		for range statements {
			node, items := fmt.Sprint("_:s", len(all)), slices.Clone(triple[:])
			if r.IntN(2) == 0 {
				state(s, "p:"+p, node)
				state(node, "ps:"+p, o)
			} else {
				state(node, "rdf:subject", s)
				state(node, "rdf:predicate", "wdt:"+p)
				state(node, "rdf:object", o)
			}
			for i := range r.IntN(3) {
				items = append(items, fmt.Sprint("P", 2+i), object())
				state(node, "pq:"+items[len(items)-2], items[len(items)-1])
			}
			all = append(all, plainFact{items, asserted})
		}
	}
	return all, out.String()
}

func (n naive) items() (items []string) {
	for _, f := range n {
		items = append(items, f.items...)
	}
	return set(items)
}

func set(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// where returns the places of the facts that pass a test.
func (n naive) where(test func(plainFact) bool) (places []int) {
	for i, f := range n {
		if test(f) {
			places = append(places, i)
		}
	}
	return places
}

func (n naive) facts(item string, p int) (own, others []int) {
	own = n.where(func(f plainFact) bool { return f.items[0] == item })
	others = n.where(func(f plainFact) bool { return f.items[0] != item && slices.Contains(f.items, item) })
	if p > 0 && len(others) > p {
		return own, nil
	}
	return own, others
}

func (n naive) neighbourhood(item string, hops, p int) (places []int) {
	own, others := n.facts(item, p)
	places = slices.Concat(own, others)
	for range hops - 1 {
		for _, i := range slices.Clone(places) {
			for _, member := range n[i].items {
				if isEntity(member) {
					places = append(places, n.neighbourhood(member, 1, p)...)
				}
			}
		}
		places = slices.Compact(slices.Sorted(slices.Values(places)))
	}
	return places
}

func (n naive) neighbours(item string, edgesOnly bool) (names []string) {
	for _, f := range n {
		for _, member := range f.items {
			if member != item && isEntity(member) && f.joins(item, member, edgesOnly) {
				names = append(names, member)
			}
		}
	}
	return set(names)
}

func (n naive) show(places []int) (texts []string) {
	for _, i := range places {
		texts = append(texts, n[i].String())
	}
	return texts
}

// shortest extends every path from a by a hop, until some of them reach b.
func (n naive) shortest(a, b string, edgesOnly bool) (distance int, paths []string) {
	if a == b {
		return 0, nil
	}
	reached := map[string]bool{a: true}
	for level := map[string][]string{a: {""}}; len(level) > 0; {
		distance++
		next := map[string][]string{}
		for from, prefixes := range level {
			for _, to := range set(append(n.neighbours(from, edgesOnly), b)) {
				for _, f := range n {
					for _, prefix := range prefixes {
						if !reached[to] && f.joins(from, to, edgesOnly) {
							next[to] = append(next[to], prefix+f.String())
						}
					}
				}
			}
		}
		if next[b] != nil {
			return distance, next[b]
		}
		for item := range next {
			reached[item] = true
		}
		level = next
	}
	return -1, nil
}

// A trial holds an index against a naive version of the same facts.
type trial struct {
	*testing.T
	x     *facts.Index
	n     naive
	items map[string]facts.Item
}

func (t trial) name(item facts.Item) string {
	value := t.x.Term(item).Value()
	return value[strings.LastIndexByte(value, '/')+1:]
}

func (t trial) names(items []facts.Item) (names []string) {
	for _, item := range items {
		names = append(names, t.name(item))
	}
	return names
}

func (t trial) show(ids []facts.FactID) (texts []string) {
	for _, id := range ids {
		f := t.x.Fact(id)
		texts = append(texts, plainFact{t.names(slices.Collect(f.Items())), f.Asserted}.String())
	}
	return texts
}

func (t trial) same(what string, got, want []string) {
	t.Helper()
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Fatalf("%s:\n got %q\nwant %q", what, got, want)
	}
}

func (t trial) checkItem(name string) {
	x, n, item := t.x, t.n, t.items[name]
	own, others := n.facts(name, 0)
	if subject, other := x.Frequency(item); int(subject) != len(own) || int(other) != len(others) || x.IsEntity(item) != isEntity(name) || x.IsPredicate(item) != (name[0] == 'P') {
		t.Fatalf("%s has frequency %d, %d, want %d, %d; or is of the wrong kind", name, subject, other, len(own), len(others))
	}
	for hops := 1; hops <= 3; hops++ {
		for _, p := range []int{0, 1, 3} {
			t.same(fmt.Sprint("neighbourhood ", name, hops, p), t.show(slices.Collect(x.Neighbourhood(item, hops, int64(p)))), n.show(n.neighbourhood(name, hops, p)))
		}
	}
	neighbours := slices.Collect(x.Neighbours(item))
	if t.same("neighbours of "+name, t.names(neighbours), n.neighbours(name, false)); !slices.IsSorted(neighbours) || int(x.Degree(item)) != len(neighbours) {
		t.Fatalf("neighbours of %s: %v, degree %d", name, neighbours, x.Degree(item))
	}
	var out, in, types, gotOut, gotIn []string
	for _, f := range n {
		s, p, o := f.items[0], f.items[1], f.items[2]
		if s == name && isEntity(o) && f.asserted {
			out = append(out, p+o)
		}
		if o == name && s != name && isEntity(o) && f.asserted {
			in = append(in, p+s)
		}
		if s == name && isEntity(o) && (p == "P31" || p == "P106") {
			types = append(types, o)
		}
	}
	for edge := range x.Outgoing(item) {
		gotOut = append(gotOut, t.name(edge.Predicate)+t.name(edge.Other))
	}
	for edge := range x.Incoming(item) {
		gotIn = append(gotIn, t.name(edge.Predicate)+t.name(edge.Other))
	}
	t.same("edges from "+name, gotOut, set(out))
	t.same("edges to "+name, gotIn, set(in))
	t.same("types of "+name, t.names(x.Types(item)), set(types))
	for _, class := range types {
		if best := t.name(x.Type(item)); !slices.Contains(types, best) || len(n.neighbourhood(best, 1, 0)) < len(n.neighbourhood(class, 1, 0)) {
			t.Fatalf("the type of %s is %s, but %s is commoner", name, best, class)
		}
	}
}

func (t trial) checkPair(a, b string) {
	x, n, from, to := t.x, t.n, t.items[a], t.items[b]
	t.same("facts with "+a+b, t.show(slices.Collect(x.FactsWith(from, to).All())), n.show(n.where(func(f plainFact) bool { return f.items[0] == a && f.items[1] == b })))
	between := x.Between(from, to, 0)
	t.same("between "+a+b, t.show(between), n.show(n.where(func(f plainFact) bool { return a != b && slices.Contains(f.items, a) && slices.Contains(f.items, b) })))
	if got := x.Between(from, to, 2); !slices.Equal(got, between[:min(len(between), 2)]) {
		t.Fatalf("the first two between %s and %s are %v of %v", a, b, got, between)
	}
	for _, edgesOnly := range []bool{false, true} {
		distance, paths := n.shortest(a, b, edgesOnly)
		if want := map[int]float64{0: 1, 1: 1, 2: 0.5}[distance]; !edgesOnly && x.Connectivity(from, to) != want {
			t.Fatalf("connectivity of %s and %s is %v, want %v", a, b, x.Connectivity(from, to), want)
		}
		for _, most := range []int{0, 1, 2, 3} {
			c, err := x.Connect(t.Context(), from, to, facts.PathOptions{EdgesOnly: edgesOnly, MaxHops: most})
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for path := range c.Paths() {
				got = append(got, strings.Join(t.show(path), ""))
			}
			what, want := fmt.Sprint("paths ", a, b, edgesOnly, most), append([]string{fmt.Sprint(distance)}, paths...)
			if distance > cmp.Or(most, distance) {
				want = []string{"-1"}
			}
			t.same(what, append(got, fmt.Sprint(c.Distance)), want)
		}
	}
}

func TestAgainstNaiveVersion(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			n, text := randomGraph(rand.New(rand.NewPCG(seed, 0)))
			trial := trial{t, parse(t, text), n, map[string]facts.Item{}}
			var names []string
			for item := facts.Item(1); item <= trial.x.LastItem(); item++ {
				trial.items[trial.name(item)], names = item, append(names, trial.name(item))
				if trial.x.Lookup(trial.x.Term(item)) != item {
					t.Fatalf("%v is not found", trial.x.Term(item))
				}
			}
			if trial.same("items", names, n.items()); int(trial.x.Len()) != len(n) {
				t.Fatalf("%d facts, want %d", trial.x.Len(), len(n))
			}
			for _, a := range names {
				trial.checkItem(a)
				for _, b := range names {
					trial.checkPair(a, b)
				}
			}
		})
	}
}
