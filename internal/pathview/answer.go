package pathview

import (
	"context"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/facts/paths"
	"github.com/sherd/sherd/internal/factview"
	"github.com/sherd/sherd/rdf"
)

// An Answer is a [paths.Result] as JSON.
type Answer struct {
	Found       bool           `json:"found"`
	Visited     int            `json:"visited"`
	Steps       []Step         `json:"steps"`
	Explanation string         `json:"explanation"`
	Centre      *factview.Term `json:"centre,omitempty"`
	Legs        [][]Step       `json:"legs,omitempty"`
	// Ends are the items that were asked for. Only they tell which way a single step runs.
	Ends []rdf.Term `json:"-"`
}

// A Step is a triple in its stored direction.
type Step struct {
	Subject   factview.Term `json:"subject"`
	Predicate factview.Term `json:"predicate"`
	Object    factview.Term `json:"object"`
}

// Answer searches a dataset. The error may be a [*factview.UnknownItem], or hold
// facts.ErrNotLocal.
func (r Request) Answer(ctx context.Context, dataset *catalog.Dataset) (*Answer, error) {
	entities := make([]rdf.Term, len(r.Items))
	for i, text := range r.Items {
		var err error
		if entities[i], err = Resolve(ctx, dataset, text); err != nil {
			return nil, err
		}
	}
	finder, err := dataset.Paths(ctx)
	if err != nil {
		return nil, err
	}
	var result *paths.Result
	if r.Shortest {
		result, err = finder.Shortest(ctx, entities[0], entities[1], r.Options.Languages...)
	} else {
		result, err = finder.Find(ctx, entities, r.Options)
	}
	if err != nil {
		return nil, err
	}
	answer := &Answer{Found: result.Found, Visited: result.Visited, Steps: newSteps(result.Steps), Explanation: result.Explanation, Ends: entities}
	for _, leg := range result.Legs {
		answer.Centre, answer.Legs = new(newTerm(result.Centre)), append(answer.Legs, newSteps(leg))
	}
	return answer, nil
}

func newTerm(n paths.Node) factview.Term { return factview.NewTerm(n.Term, n.Label) }

func newSteps(steps []paths.Step) []Step {
	shown := make([]Step, len(steps))
	for i, s := range steps {
		shown[i] = Step{newTerm(s.Subject), newTerm(s.Predicate), newTerm(s.Object)}
	}
	return shown
}
