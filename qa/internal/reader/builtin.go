package reader

import (
	_ "embed"
	"fmt"
	"strings"
	"sync"

	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/neural"
)

// A Model is what is known of questions before any graph is seen. The command
// qa/internal/train makes it.
type Model struct {
	Networks *neural.Ensemble
	Lore     *lore.Lore
	Judge    *linear.Weights
}

// The files of a model.
const (
	NetworksFile = "networks.bin"
	LoreFile     = "lore.tsv"
	JudgeFile    = "judge.tsv"
)

var (
	//go:embed model/networks.bin
	networksFile []byte
	//go:embed model/lore.tsv
	loreFile string
	//go:embed model/judge.tsv
	judgeFile string
)

// Builtin returns the model in the binary.
var Builtin = sync.OnceValue(func() *Model {
	m, err := ParseModel(networksFile, loreFile, judgeFile)
	if err != nil {
		panic(fmt.Sprintf("the embedded model: %v; docs/questions-model.md says how to train it again", err))
	}
	return m
})

// ParseModel reads a model from the contents of its files.
func ParseModel(networks []byte, loreText, judge string) (m *Model, err error) {
	m = &Model{Judge: linear.NewWeights()}
	if m.Networks, err = neural.Load(networks); err != nil {
		return nil, fmt.Errorf("%s: %w", NetworksFile, err)
	}
	if m.Lore, err = lore.Parse(loreText); err != nil {
		return nil, fmt.Errorf("%s: %w", LoreFile, err)
	}
	for line := range strings.Lines(judge) {
		if err := m.Judge.Parse(strings.Split(strings.TrimRight(line, "\r\n"), "\t")); err != nil {
			return nil, fmt.Errorf("%s: %w", JudgeFile, err)
		}
	}
	return m, nil
}
