package app

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/internal/app/model"
	"github.com/sherd/sherd/qa"
	"github.com/sherd/sherd/qa/relax"
)

// The most answers that are listed for the best reading, and for each other.
const (
	mostAnswers     = 10_000
	mostAlternative = 20
)

// An AskRequest is a question in English.
type AskRequest struct {
	Question  string
	Languages []string
}

func (r *AskRequest) read(p *parameters) {
	r.Question, r.Languages = p.required("question", "a question in English"), Languages(p.Values)
}

// Ask answers a question.
func (a *App) Ask(ctx context.Context, d *catalog.Dataset, r *AskRequest) (*AskAnswer, error) {
	answerer, err := d.Answerer(ctx)
	if err != nil {
		return nil, err
	}
	return viewing(ctx, a, d, r.Languages, func(ctx context.Context, view *View) (*AskAnswer, error) {
		return ask(ctx, view, answerer, a.model, r.Question)
	})
}

func ask(ctx context.Context, view *View, answerer *qa.Answerer, m *model.Model, question string) (*AskAnswer, error) {
	result, err := answerer.Ask(ctx, question, qa.Options{Model: m.Questions, Answers: mostAnswers})
	if err != nil {
		return nil, err
	}
	r := &AskAnswer{Question: question, Alternatives: []Interpretation{}}
	r.Answers, r.Ignored = []Answer{}, append([]string{}, result.Unknown...)
	err = view.Index.Read(func() error {
		for i, reading := range result.Readings {
			if i == 0 {
				r.Interpretation = interpret(view, reading, mostAnswers)
			} else {
				r.Alternatives = append(r.Alternatives, interpret(view, reading, mostAlternative))
			}
		}
		return nil
	})
	if err == nil && len(r.Answers) == 0 && result.Topic != 0 && result.Rest != "" {
		err = r.approximate(ctx, view, m, result)
	}
	if err != nil {
		return nil, err
	}
	r.Message = r.message()
	return r, nil
}

func (r *AskAnswer) message() string {
	switch {
	case len(r.Answers) > 0 || r.Table != nil && r.Table.Total > 0:
		return ""
	case r.Reading != nil:
		return "No answer: nothing in the data matches the question."
	case len(r.Ignored) == 0:
		return "No answer: the question was not understood. Name a thing or a class of the dataset, and what you want to know of it."
	}
	quoted := make([]string, len(r.Ignored))
	for i, words := range r.Ignored {
		quoted[i] = strconv.Quote(words)
	}
	return fmt.Sprintf("No answer: %s was not understood.", strings.Join(quoted, " or "))
}

// approximate fills in what relaxed search relates to the question's topic. Where
// the question was understood, the graph has said "none", and only a sentence of
// the dataset's text may say otherwise.
func (r *AskAnswer) approximate(ctx context.Context, view *View, m *model.Model, result *qa.Result) error {
	searcher, err := view.Dataset.Searcher(ctx)
	if err != nil {
		return err
	}
	return view.Index.Read(func() error {
		found, err := searcher.Related(ctx, view.Index.Term(result.Topic), result.Rest, relax.Options{Rules: m.SearchRules})
		for _, f := range found {
			answer := Answer{Term: view.Labelled(f.Bindings[0]), Score: Rounded(f.Score)}
			for _, t := range f.Triples {
				answer.Sentences = append(answer.Sentences, t.Sentences...)
				answer.Evidence = append(answer.Evidence, Fact{
					Subject: view.Labelled(t.Subject), Predicate: view.Labelled(t.Predicate), Object: view.Labelled(t.Object), Qualifiers: []Qualifier{},
				})
			}
			if r.Reading == nil || len(answer.Sentences) > 0 {
				r.Answers = append(r.Answers, answer)
			}
		}
		if len(r.Answers) > 0 {
			// No SPARQL query has these answers.
			r.Approximate, r.Interpretation = true, Interpretation{Answers: r.Answers, Total: len(r.Answers), Ignored: []string{}}
		}
		return err
	})
}

func interpret(view *View, reading qa.Reading, most int) Interpretation {
	in := Interpretation{
		Answers: []Answer{}, Total: reading.Total, Score: Rounded(reading.Score), SPARQL: reading.SPARQL,
		Confidence: Rounded(reading.Confidence), Sure: reading.Sure, Doubts: reading.Doubts, Sentence: reading.Sentence,
		Reading: &Graph{Form: reading.Graph.Form, Edges: []Edge{}}, Ignored: append([]string{}, reading.Ignored...),
	}
	for _, a := range reading.Answers[:min(len(reading.Answers), most)] {
		in.Answers = append(in.Answers, Answer{Term: view.Labelled(a.Term), Score: in.Score, Evidence: view.Facts(a.Evidence)})
	}
	if t := reading.Table; t != nil {
		in.Table = &Table{Columns: t.Columns, Rows: [][]*Term{}, Total: t.Total}
		for _, row := range t.Rows[:min(len(t.Rows), most)] {
			cells := make([]*Term, len(row))
			for i, term := range row {
				if !term.IsZero() {
					cells[i] = new(view.Labelled(term))
				}
			}
			in.Table.Rows = append(in.Table.Rows, cells)
		}
	}
	for _, v := range reading.Graph.Vertices {
		shown := Vertex{Variable: v.Variable, Words: v.Words, Condition: v.Condition, Answer: v.Answer}
		for _, item := range v.Items {
			shown.Items = append(shown.Items, view.Term(item))
		}
		if v.Class != 0 {
			shown.Class = new(view.Term(v.Class))
		}
		in.Reading.Vertices = append(in.Reading.Vertices, shown)
	}
	for _, e := range reading.Graph.Edges {
		in.Reading.Edges = append(in.Reading.Edges, Edge{e.From, e.To, e.Words, view.Predicate(e.Predicate), e.Condition})
	}
	return in
}
