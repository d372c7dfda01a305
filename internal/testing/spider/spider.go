// Package spider reads the Spider questions over RDF that the test data has, says which
// of their graphs are kept out of training, and judges answers to them.
package spider

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/sherd/sherd/internal/text/records"
)

// A Graph is one database, as a file of triples with its questions.
type Graph struct {
	Name, File string
	// KeptOut is set for every fourth graph by name. Nothing may be trained or tuned on those.
	KeptOut   bool
	Questions []Question
}

// A Question has the rows that are right for it.
type Question struct {
	Question string
	// Reworded avoids the schema's words. It may be "".
	Reworded string
	Rows     [][]any
	// If the rows are Ordered, Runs has the sizes of the runs of those that tie.
	Ordered bool
	Runs    []int
	SQL     string
}

// Graphs reads the graphs in the folder qa/spider of the test data.
func Graphs(folder string) (graphs []Graph, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if !entry.IsDir() {
			continue
		}
		g := Graph{Name: entry.Name(), File: filepath.Join(folder, entry.Name(), "graph.nt.gz"), KeptOut: len(graphs)%4 == 3}
		err := records.ReadJSONFile(filepath.Join(folder, g.Name, "questions.jsonl"), func(q Question, _ int) error {
			g.Questions = append(g.Questions, q)
			return nil
		})
		if err != nil {
			return nil, err
		}
		graphs = append(graphs, g)
	}
	if len(graphs) == 0 {
		return nil, fmt.Errorf("%s has no graphs", folder)
	}
	return graphs, nil
}
