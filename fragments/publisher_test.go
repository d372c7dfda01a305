package fragments_test

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/datasources/sourcetest"
	"github.com/sherd/sherd/fragments"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

func iri(name any) rdf.Term { return rdf.NewIRI(fmt.Sprint("http://ex.org/", name)) }

// A spy is a source that counts the quads read from it, and can estimate.
type spy struct {
	sourcetest.List
	estimate int64 // if not zero, the count of every pattern that has matches
	read     int
}

func (s *spy) Match(ctx context.Context, pattern datasources.Pattern, span datasources.Span) (datasources.Matches, error) {
	matches, err := s.List.Match(ctx, pattern, span)
	if s.estimate > 0 && matches.Count > 0 {
		matches.Count, matches.Exact = s.estimate, false
	}
	quads := matches.Quads
	matches.Quads = func(yield func(rdf.Quad, error) bool) {
		quads(func(q rdf.Quad, err error) bool { s.read++; return yield(q, err) })
	}
	return matches, err
}

// selects is the definition of a fragment.
func selects(s fragments.Selector, q rdf.Quad) bool {
	terms := [4]rdf.Term{q.Subject, q.Predicate, q.Object, cmp.Or(q.Graph, rdf.NewIRI(fragments.DefaultGraph))}
	for i, term := range terms {
		if cmp.Or(s.Terms[i], term) != term {
			return false
		}
	}
	return s.Values == nil || slices.ContainsFunc(s.Values.Rows, func(row []rdf.Term) bool {
		for i, term := range terms {
			if column := slices.Index(s.Values.Variables, s.Variables[i]); column >= 0 && cmp.Or(row[column], term) != term {
				return false
			}
		}
		return true
	})
}

func TestPagesHoldEachSelectedQuadOnce(t *testing.T) {
	node := rapid.SampledFrom([]rdf.Term{iri("a"), iri("b"), iri("c")})
	open := rapid.SampledFrom([]rdf.Term{{}, {}, {}, iri("a"), iri("b"), iri("c"), rdf.NewIRI(fragments.DefaultGraph)})
	quad := rapid.Custom(func(t *rapid.T) rdf.Quad {
		graph := rapid.SampledFrom([]rdf.Term{{}, iri("a")}).Draw(t, "g")
		return rdf.Quad{Subject: node.Draw(t, "s"), Predicate: node.Draw(t, "p"), Object: node.Draw(t, "o"), Graph: graph}
	})
	rapid.Check(t, func(t *rapid.T) {
		source := &spy{
			List:     rapid.SliceOfNDistinct(quad, 10, 40, rapid.ID).Draw(t, "quads"),
			estimate: rapid.SampledFrom([]int64{0, 1, 1000}).Draw(t, "estimate"),
		}
		size := rapid.IntRange(1, 5).Draw(t, "page size")
		publisher := fragments.NewPublisher(source, fragments.Options{URL: "http://host/data", PageSize: size})
		for range 20 {
			var s fragments.Selector
			for i := range s.Terms {
				if s.Variables[i] = rapid.SampledFrom([]string{"x", "y", "z", "other", ""}).Draw(t, "variable"); s.Variables[i] == "" {
					s.Terms[i] = open.Draw(t, "term")
				}
			}
			if rapid.IntRange(0, 4).Draw(t, "restricted") < 4 {
				rows := rapid.SliceOfN(rapid.SliceOfN(open, 4, 4), 0, 8).Draw(t, "rows")
				s.Values = &fragments.Values{Variables: []string{"x", "y", "z", "absent"}, Rows: rows}
			}
			checkPages(t, publisher, s, source, size)
		}
	})
}

func checkPages(t *rapid.T, publisher *fragments.Publisher, s fragments.Selector, source *spy, size int) {
	want := map[rdf.Quad]int{}
	for _, q := range source.List {
		if selects(s, q) {
			want[q] = 1
		}
	}
	got, total := map[rdf.Quad]int{}, int64(len(want))
	var page fragments.Page
	for number := int64(1); number == 1 || page.More; number++ {
		if err := publisher.Load(t.Context(), s, number, &page); err != nil {
			t.Fatal(err)
		}
		for _, q := range page.Quads {
			got[q]++
		}
		switch n := len(page.Quads); {
		case n > size, page.More && n < size, n == 0 && number > 1:
			t.Fatalf("page %d holds %d quads; more: %t", number, n, page.More)
		case page.Exact && page.Count != total, (page.Count == 0) != (total == 0), page.Count < int64(len(got)):
			t.Fatalf("page %d counts %d of %d; exact: %t", number, page.Count, total, page.Exact)
		case !page.Exact && (source.estimate == 0 || !page.More):
			t.Fatalf("page %d has an estimate where the count is cheap", number)
		}
	}
	if !maps.Equal(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func TestLargeFragmentsAreNotRead(t *testing.T) {
	source := &spy{}
	for i := range 20_000 {
		source.List = append(source.List, rdf.Quad{Subject: iri(i % 4), Predicate: iri("p"), Object: iri(i)})
	}
	publisher := fragments.NewPublisher(source, fragments.Options{URL: "http://host/data"})
	for _, test := range []struct {
		query string
		count int64
		exact bool
	}{
		{"page=199", 20_000, true},
		{"subject=?s&page=149&values=?s{<http://ex.org/0><http://ex.org/1><http://ex.org/1><http://ex.org/3>}", 15_000, true},
		{"subject=?s&predicate=?p&page=9&values=(?s ?p){(<http://ex.org/0> UNDEF)(UNDEF <http://ex.org/p>)}", 25_000, false},
	} {
		source.read = 0
		page := load(t, publisher, test.query)
		if len(page.Quads) != 100 || source.read != 101 || page.Count != test.count || page.Exact != test.exact {
			t.Errorf("%s: read %d quads for %d; count %d, exact %t", test.query, source.read, len(page.Quads), page.Count, page.Exact)
		}
	}
}

func load(t *testing.T, publisher *fragments.Publisher, query string) (page fragments.Page) {
	t.Helper()
	selector, number, err := fragments.ParseQuery(query)
	if err == nil {
		err = publisher.Load(t.Context(), selector, number, &page)
	}
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func TestBlankNodesOfAnyLabelCanBeSelected(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		blank := rdf.NewBlankNode(string(rapid.SliceOf(rapid.Byte()).Draw(rt, "label")))
		other := rdf.NewBlankNode(blank.Value() + "%")
		publisher := fragments.NewPublisher(sourcetest.List{
			{Subject: blank, Predicate: iri("p"), Object: blank, Graph: blank},
			{Subject: other, Predicate: iri("p"), Object: other, Graph: other},
		}, fragments.Options{URL: "http://host/data", SkolemPrefix: "http://host/genid/"})
		want := load(t, publisher, "").Quads[:1]
		skolem := want[0].Subject
		if !strings.HasPrefix(skolem.Value(), "http://host/genid/") || want[0].Object != skolem || want[0].Graph != skolem {
			rt.Fatalf("published as %v", want)
		}
		bound := func(term rdf.Term) fragments.Selector {
			return fragments.Selector{Variables: [4]string{"x"}, Values: &fragments.Values{Variables: []string{"x"}, Rows: [][]rdf.Term{{term}}}}
		}
		for _, s := range []fragments.Selector{{Terms: [4]rdf.Term{0: skolem}}, {Terms: [4]rdf.Term{2: skolem}}, {Terms: [4]rdf.Term{3: skolem}}, bound(skolem)} {
			if got := load(t, publisher, s.Query()).Quads; !slices.Equal(got, want) {
				rt.Fatalf("%s: got %v", s.Query(), got)
			}
		}
		var page fragments.Page
		if err := publisher.Load(t.Context(), bound(blank), 1, &page); err != nil || page.Count != 0 {
			rt.Fatalf("the client's blank node matched %v, %v", page.Quads, err)
		}
	})
}

func TestPrefixedNamesYieldToIRIs(t *testing.T) {
	data := sourcetest.List{
		{Subject: iri("a"), Predicate: iri("p"), Object: rdf.NewTypedLiteral("1", vocab.XSDInteger)},
		{Subject: iri("b"), Predicate: iri("p"), Object: iri("c")},
		{Subject: rdf.NewIRI("ex:b"), Predicate: iri("p"), Object: iri("c")},
	}
	prefixes := map[string]string{"ex": "http://ex.org/", "xsd": vocab.XSD}
	publisher := fragments.NewPublisher(data, fragments.Options{URL: "http://host/data", Prefixes: prefixes})
	for query, want := range map[string]rdf.Quad{"subject=ex:a": data[0], `object="1"^^xsd:integer`: data[0], "subject=ex:b": data[2]} {
		if got := load(t, publisher, query).Quads; len(got) != 1 || got[0] != want {
			t.Errorf("%s: got %v, want %v", query, got, want)
		}
	}
}

func TestLinksKeepTheClientsSpelling(t *testing.T) {
	page := load(t, fragments.NewPublisher(sourcetest.List{}, fragments.Options{URL: "http://host/data"}), "page=3")
	for query, want := range map[string]string{
		"?page=3":                "?page=2",
		"?page=3&subject=ex%3aa": "?subject=ex%3aa&page=2",
		"?a=(b)&p%61ge=3&xpage=": "?a=(b)&xpage=&page=2",
	} {
		if got := page.Links("http://host/data" + query); got.Previous != "http://host/data"+want || got.Next != "" {
			t.Errorf("%s: got %+v", query, got)
		}
	}
}

func ExamplePublisher() {
	knows := rdf.NewIRI("http://xmlns.com/foaf/0.1/knows")
	publisher := fragments.NewPublisher(sourcetest.List{
		{Subject: rdf.NewIRI("urn:ann"), Predicate: knows, Object: rdf.NewBlankNode("b1")},
		{Subject: rdf.NewIRI("urn:ann"), Predicate: knows, Object: rdf.NewIRI("urn:bob")},
	}, fragments.Options{URL: "https://example.org/people", PageSize: 1})

	const query = "subject=urn%3Aann"
	selector, number, err := fragments.ParseQuery(query)
	if err != nil {
		panic(err)
	}
	var page fragments.Page
	if err := publisher.Load(context.Background(), selector, number, &page); err != nil {
		panic(err)
	}
	fmt.Println(page.Count, page.Quads[0].Object)
	fmt.Println(page.Links("https://example.org/people?" + query).Next)
	// Output:
	// 2 <https://example.org/people#genid-b1>
	// https://example.org/people?subject=urn%3Aann&page=2
}
