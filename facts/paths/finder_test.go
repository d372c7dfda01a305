package paths_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/datasources/index"
	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/paths"
	"github.com/sherd/sherd/rdf"
)

func ExampleFinder_Find() {
	ctx := context.Background()
	demo, _ := catalog.Demo(ctx)
	defer demo.Close()
	finder, _ := demo.Dataset("demo").Paths(ctx)
	const namespace = "https://sherd.example/demo/"
	result, _ := finder.Find(ctx, []rdf.Term{rdf.NewIRI(namespace + "Munich"), rdf.NewIRI(namespace + "Hamburg")}, paths.Options{})
	fmt.Println(result.Explanation)
	// Output: Munich and Hamburg are connected in 3 steps. Munich is located in Bavaria. Bavaria is located in Germany. Hamburg is located in Germany.
}

// route abbreviates a result to its predicates.
func route(result *paths.Result) string {
	var labels []string
	for _, step := range result.Steps {
		labels = append(labels, step.Predicate.Label)
	}
	return strings.Join(labels, " ")
}

func TestRules(t *testing.T) {
	d, local := openTurtle(t, `
		:a :p :b . :b :q :c . :d :r :c . :e :s :b .
		:ann a :Person ; :home :here . :here :in :land . :bob a :Person ; :home :there . :there :in :land .
		:cy a :Person ; :home :elsewhere . :Person a rdfs:Class . :Film a rdfs:Class ; :kind :Work .
		:film :cast :x, :y . :sequel :cast :y, :z . :x a :Actor . :y a :Actor . :z a :Actor .`)
	finders := served(t, d)
	finders["local"] = local
	for kind, finder := range finders {
		for _, c := range []struct {
			entities, route, says string
			limit                 int
		}{
			{entities: "a c", route: "p q"},
			{entities: "c a", route: "q p"},
			{entities: "a d", route: "p q r"},
			{entities: "a a", says: "the same thing"},
			{entities: "a d e", route: "p q r s", says: "through c."},
			{entities: "a d", limit: 2, says: "No path between a and d was found in 2 visits"},
			{entities: "a ann", says: "nothing in common"},
			{entities: "a missing", says: "a and "},
			{entities: "ann bob", route: "home in in home"}, // before their class
			{entities: "ann cy", route: "type type", says: "Ann is a Person."},
			{entities: "ann Person", route: "type"},
			{entities: "cy Film", says: "nothing in common"}, // not rdfs:Class
			{entities: "x z", route: "cast cast cast cast"},
		} {
			got := find(t, d, finder, paths.Options{Limit: c.limit}, named(strings.Fields(c.entities)...)...)
			if route(got) != c.route || !strings.Contains(got.Explanation, c.says) || got.Found != (c.route != "" || c.entities == "a a") {
				t.Errorf("%s, %s: got %q, %+v", kind, c.entities, route(got), got)
			}
		}
	}
	if _, err := finders["TPF"].Shortest(t.Context(), named("a")[0], named("b")[0]); !errors.Is(err, facts.ErrNotLocal) {
		t.Errorf("a shortest path over a remote source: %v", err)
	}
}

func TestVisitsAreCountedWhenTaken(t *testing.T) {
	d, finder := openTurtle(t, `:a :p :m . :b :p :m . :m :p :n .`)
	for limit, found := range map[int]bool{2: false, 3: true} {
		if got := find(t, d, finder, paths.Options{Limit: limit}, named("a", "b")...); got.Found != found || got.Visited != limit {
			t.Errorf("limit %d: %+v", limit, got)
		}
	}
}

func TestAvoidCommon(t *testing.T) {
	d, finder := openTurtle(t, `:a :common :b ; :rare :b . :b :next :c . :x :common :c . :y :common :c .`)
	for avoid, want := range map[bool]string{false: "common", true: "rare"} {
		if got := route(find(t, d, finder, paths.Options{AvoidCommon: avoid}, named("a", "b")...)); got != want {
			t.Errorf("AvoidCommon %v: got %q", avoid, got)
		}
	}
}

// A keyword embeds a text by whether it has the word.
type keyword string

func (k keyword) Embed(_ context.Context, texts []string) (vectors [][]float32, err error) {
	for _, text := range texts {
		vectors = append(vectors, map[bool][]float32{true: {1, 0}, false: {0, 1}}[strings.Contains(text, string(k))])
	}
	return vectors, nil
}

func TestEmbedderSteersTheSearch(t *testing.T) {
	d, finder := openTurtle(t, `:a :left :l ; :right :r . :b :left :l ; :right :r .
		:a rdfs:label "sea land" . :b rdfs:label "sea land" . :l rdfs:comment "sea" . :r rdfs:label "land", "Land"@de .`)
	for word, want := range map[keyword]string{"sea": "left left", "land": "right right"} {
		if got := route(find(t, d, finder, paths.Options{Embedder: word}, named("a", "b")...)); got != want {
			t.Errorf("%s: got %q", word, got)
		}
	}
}

func TestLabelsFollowTheLanguages(t *testing.T) {
	d, local := openTurtle(t, `:a :p :b . :b rdfs:label "Lyons"@en-gb, "Lyon"@en, "Lione"@it .`)
	for _, finder := range []*paths.Finder{local, paths.NewRemote(d.Source, facts.Settings{})} {
		for language, want := range map[string]string{"it": "Lione", "fr": "Lyon"} {
			if got := find(t, d, finder, paths.Options{Languages: []string{language}}, named("a", "b")...); got.Steps[0].Object.Label != want {
				t.Errorf("%s: got %+v", language, got.Steps)
			}
		}
	}
}

func TestWorkIsBoundedWhereVisitsAreFree(t *testing.T) {
	// With no cost for length, a dense graph has ever cheaper ways to the same entities.
	var turtle strings.Builder
	for i := range 80 {
		for j := range 80 {
			fmt.Fprintf(&turtle, ":n%d :p :n%d .\n", i, j)
		}
	}
	d, finder := openTurtle(t, turtle.String()+":a :p :b .")
	if got := find(t, d, finder, paths.Options{Weights: paths.Weights{Alpha: 1}, Limit: 1000}, named("n0", "a")...); got.Found || got.Visited > 82 {
		t.Errorf("got %+v", got)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := finder.Find(cancelled, named("n0", "a"), paths.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search: %v", err)
	}
}

// With visits to spare, any weights find a path just if the ends can reach a
// common entity.
func TestSearchIsComplete(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		const size = 9
		name := func(i int) rdf.Term { return named(fmt.Sprint("n", i))[0] }
		var quads []rdf.Quad
		var reaches [size][size]bool
		for i := range size {
			reaches[i][i] = true
			for _, j := range rapid.SliceOfN(rapid.IntRange(0, size-1), 1, 2).Draw(r, "objects") {
				quads, reaches[i][j] = append(quads, rdf.Quad{Subject: name(i), Predicate: named("p")[0], Object: name(j)}), true
			}
		}
		for k := range size {
			for i := range size {
				for j := range size {
					reaches[i][j] = reaches[i][j] || reaches[i][k] && reaches[k][j]
				}
			}
		}
		entities := []rdf.Term{name(0), name(1), name(2)}[:rapid.IntRange(2, 3).Draw(r, "ends")]
		want := false
		for k := range size {
			want = want || reaches[0][k] && reaches[1][k] && (len(entities) == 2 || reaches[2][k])
		}

		file, err := index.FromQuads(t.Context(), quads)
		if err != nil {
			r.Fatal(err)
		}
		d := &catalog.Dataset{Source: file}
		defer d.Close()
		local, err := d.Paths(t.Context())
		if err != nil {
			r.Fatal(err)
		}
		weight := rapid.Float64Range(0, 1)
		options := paths.Options{
			Weights:     paths.Weights{Alpha: weight.Draw(r, "alpha"), Beta: weight.Draw(r, "beta"), Gamma: weight.Draw(r, "gamma")},
			AvoidCommon: rapid.Bool().Draw(r, "avoid"), CheapestFirst: rapid.Bool().Draw(r, "cheapest"),
		}
		for _, finder := range []*paths.Finder{local, paths.NewRemote(file, facts.Settings{})} {
			if got := find(t, d, finder, options, entities...); got.Found != want {
				r.Fatalf("got %+v", got)
			}
		}
	})
}
