package paths

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sherd/sherd/internal/embed"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

// A node is an entity or a predicate, numbered by a graph. Zero is none.
type node uint64

type triple struct{ subject, predicate, object node }

// An edge is a triple, seen from one of its entities.
type edge struct {
	predicate, other node
	incoming         bool // other is the subject
	isType           bool // the predicate is rdf:type
}

// isBuiltIn reports whether a class is one of RDF's or OWL's own. That two things
// are both an owl:Class, or both an owl:Thing, does not relate them.
func isBuiltIn(class rdf.Term) bool {
	iri := class.Value()
	return strings.HasPrefix(iri, vocab.RDF) || strings.HasPrefix(iri, vocab.RDFS) || strings.HasPrefix(iri, vocab.OWL)
}

// mostEdges bounds the edges that are followed from one entity.
const mostEdges = 1000

// A graph is a dataset as one search sees it. One goroutine uses it at a time.
type graph interface {
	lookup(term rdf.Term) node
	// outgoing returns the edges from n. A graph that pays for each request may
	// use it to read those of the entities that are likely to come next too.
	outgoing(ctx context.Context, n node, next func() []node) ([]edge, error)
	incoming(ctx context.Context, n node) ([]edge, error)
	// isLazy reports that text and appendVector know an entity only after
	// outgoing has been called for it.
	isLazy() bool
	text(n node) string
	appendVector(dst []float32, n node) []float32
	// commonness is a predicate's frequency, from 0 to 1 for the commonest.
	commonness(predicate node) float64

	// learnLabels must be called for a node before show is.
	learnLabels(ctx context.Context, nodes []node) error
	show(n node) Node
	hasSeveral(t triple) bool
}

// A terrain is what is known about the way between some entities, whatever the
// weights. Searches that differ only in those can share it.
type terrain struct {
	graph    graph
	embedder Embedder
	ends     []node
	// goals[i] is the mean vector of the ends other than i. Its product with a
	// vector is the mean cosine to them.
	goals [][]float32
	edges map[node][]edge
	// rows gives the place in distances of a node's distance from each goal.
	rows      map[node]int
	distances []float32
	buffer    []float32
}

func (f *Finder) newTerrain(entities []rdf.Term, options Options) *terrain {
	t := &terrain{embedder: options.Embedder, edges: map[node][]edge{}, rows: map[node]int{}}
	if f.index != nil {
		t.graph = newLocalGraph(f, options.Languages)
	} else {
		t.graph = newRemoteGraph(f.source, f.settings, options.Languages)
	}
	for _, entity := range entities {
		t.ends = append(t.ends, t.graph.lookup(entity))
	}
	return t
}

// expand returns the edges to follow from n. Some graphs say all about an entity
// in the triples that point to it, and give it only a type. Such an entity gets
// its incoming edges too, as does an end that has no outgoing edge at all.
func (t *terrain) expand(ctx context.Context, n node, next func() []node) ([]edge, error) {
	if edges, known := t.edges[n]; known {
		return edges, nil
	}
	edges, err := t.graph.outgoing(ctx, n, next)
	onlyTypes := !slices.ContainsFunc(edges, func(e edge) bool { return !e.isType })
	if err == nil && onlyTypes && (len(edges) > 0 || slices.Contains(t.ends, n)) {
		var incoming []edge
		incoming, err = t.graph.incoming(ctx, n)
		edges = slices.Concat(edges, incoming)
	}
	if err == nil {
		t.edges[n] = edges
	}
	return edges, err
}

// setGoals reads the ends, unless an earlier search has.
func (t *terrain) setGoals(ctx context.Context) error {
	if t.goals != nil {
		return nil
	}
	for _, end := range t.ends {
		if _, err := t.expand(ctx, end, func() []node { return t.ends }); err != nil {
			return err
		}
	}
	vectors, err := t.vectors(ctx, t.ends)
	if err != nil {
		return err
	}
	width := len(slices.MaxFunc(vectors, func(a, b []float32) int { return len(a) - len(b) }))
	for i := range t.ends {
		goal := make([]float32, width)
		for j, v := range vectors {
			if j != i {
				embed.Add(goal, v, 1/float32(len(t.ends)-1))
			}
		}
		t.goals = append(t.goals, goal)
	}
	return nil
}

// vectors returns those of the nodes, which are valid until the next call.
func (t *terrain) vectors(ctx context.Context, nodes []node) ([][]float32, error) {
	if t.embedder != nil {
		texts := make([]string, len(nodes))
		for i, n := range nodes {
			texts[i] = t.graph.text(n)
		}
		vectors, err := t.embedder.Embed(ctx, texts)
		if err == nil && len(vectors) != len(texts) {
			err = fmt.Errorf("the embedder gave %d vectors for %d texts", len(vectors), len(texts))
		}
		return vectors, err
	}
	t.buffer = t.buffer[:0]
	for _, n := range nodes {
		t.buffer = t.graph.appendVector(t.buffer, n)
	}
	return slices.Collect(slices.Chunk(t.buffer, len(t.buffer)/len(nodes))), nil
}

// measure makes the distances of the nodes known.
func (t *terrain) measure(ctx context.Context, nodes []node) error {
	const batchSize = 256
	nodes = slices.DeleteFunc(nodes, func(n node) bool { _, known := t.rows[n]; return known })
	for batch := range slices.Chunk(nodes, batchSize) {
		vectors, err := t.vectors(ctx, batch)
		if err != nil {
			return err
		}
		for i, n := range batch {
			t.rows[n] = len(t.distances)
			for _, goal := range t.goals {
				t.distances = append(t.distances, 1-embed.Cosine(vectors[i], goal))
			}
		}
	}
	return nil
}

// distance returns how far a measured node is from the goal of one end.
func (t *terrain) distance(n node, end int) float64 { return float64(t.distances[t.rows[n]+end]) }
