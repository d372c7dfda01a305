package paths

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/sherd/sherd/datasources"
	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/facts/vectors"
	"github.com/sherd/sherd/rdf"
)

// A Finder finds paths in one dataset. It is safe for concurrent use.
type Finder struct {
	index     *facts.Index
	vectors   *vectors.Index
	commonest atomic.Int64 // the facts of the commonest predicate; 0 until needed

	source   datasources.Source // in place of index
	settings facts.Settings
}

// New returns a finder over the edges of a fact index, guided by its vectors.
func New(index *facts.Index, vectors *vectors.Index) *Finder {
	return &Finder{index: index, vectors: vectors}
}

// NewRemote returns a finder that needs no index. It reads the triples of each
// entity that it visits, and nothing else but the labels of its result.
func NewRemote(source datasources.Source, settings facts.Settings) *Finder {
	return &Finder{source: source, settings: settings}
}

// A Result is the outcome of a search.
type Result struct {
	Found bool
	// Visited counts the distinct entities that the search took up, the ends too.
	Visited int
	// Steps holds triples of the dataset, each in its stored direction. For two
	// entities they lead in order from the first to the second. For more, they
	// are the distinct steps of the Legs.
	Steps []Step
	// Centre is the entity through which three or more are joined, and Legs has
	// the steps from each of them to it.
	Centre Node
	Legs   [][]Step
	// Explanation says in English how the entities are related, or why no path
	// was found.
	Explanation string
}

// A Step is a triple on a path.
type Step struct {
	Subject, Predicate, Object Node

	several bool // the subject has other objects for this predicate
}

// A Node is a term with its label. Only a blank node can lack one.
type Node struct {
	Term  rdf.Term
	Label string
}

// Find searches for a path between two entities, or for an entity that joins
// three or more. To find nothing is no error, even if an entity is not in the data.
func (f *Finder) Find(ctx context.Context, entities []rdf.Term, options Options) (result *Result, err error) {
	if len(entities) < 2 {
		return nil, errors.New("a path needs two entities or more")
	}
	if options, err = options.withDefaults(); err != nil {
		return nil, err
	}
	err = f.read(func() error {
		t := f.newTerrain(entities, options)
		found, err := t.search(ctx, options)
		if err != nil {
			return err
		}
		result, err = present(ctx, t.graph, entities, found)
		return err
	})
	return result, err
}

func (f *Finder) read(work func() error) error {
	if f.index == nil {
		return work()
	}
	return f.index.Read(work)
}

// present labels what a search has found, and explains it.
func present(ctx context.Context, g graph, entities []rdf.Term, found outcome) (*Result, error) {
	result := &Result{Found: found.legs != nil, Visited: found.visited}
	ends := make([]node, len(entities))
	for i, entity := range entities {
		ends[i] = g.lookup(entity)
	}
	wanted := slices.Clone(ends)
	for _, t := range slices.Concat(found.legs...) {
		wanted = append(wanted, t.subject, t.predicate, t.object)
	}
	if err := g.learnLabels(ctx, wanted); err != nil {
		return nil, err
	}
	names := make([]Node, len(ends))
	for i, end := range ends {
		names[i] = Node{entities[i], g.show(end).Label}
	}

	for i, leg := range found.legs {
		steps := make([]Step, len(leg))
		for j, t := range leg {
			steps[j] = Step{g.show(t.subject), g.show(t.predicate), g.show(t.object), g.hasSeveral(t)}
		}
		if len(ends) > 2 {
			result.Centre, result.Legs = g.show(found.centre), append(result.Legs, steps)
		} else if i == 1 {
			slices.Reverse(steps)
		}
		for _, step := range steps {
			if !slices.Contains(result.Steps, step) {
				result.Steps = append(result.Steps, step)
			}
		}
	}
	result.Explanation = explain(names, result, found.failure)
	return result, nil
}
