package paths

import (
	"fmt"
	"strings"

	"github.com/sherd/sherd/rdf"
)

// explain puts a result into sentences: one that sums it up, and one for each step.
func explain(ends []Node, result *Result, why failure) string {
	var names []string
	for _, end := range ends {
		names = append(names, end.name())
	}
	all := strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
	var summary string
	switch {
	case why == reachedLimit:
		return fmt.Sprintf("No path between %s was found in %s. A higher limit may find one.", all, count(result.Visited, "visit"))
	case why == ranOut:
		return fmt.Sprintf("The facts that start from %s lead to nothing in common. A shortest path, which ignores direction, may still join them.", all)
	case why == tooFar:
		return fmt.Sprintf("%s are too far apart for an exact search, if they are connected at all.", all)
	case why == unconnected:
		return fmt.Sprintf("Nothing in the data connects %s.", all)
	case len(result.Steps) == 0:
		return all + " are the same thing."
	case len(ends) > 2:
		summary = fmt.Sprintf("%s are connected through %s", all, result.Centre.name())
	case len(result.Steps) == 1:
		summary = all + " are directly connected"
	default:
		summary = fmt.Sprintf("%s are connected in %s", all, count(len(result.Steps), "step"))
	}
	sentences := []string{asSentence(summary)}
	for _, step := range result.Steps {
		sentences = append(sentences, asSentence(step.clause()))
	}
	return strings.Join(sentences, " ")
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// asSentence leaves a first word such as "iPhone" as it is.
func asSentence(clause string) string {
	if first, _, _ := strings.Cut(clause, " "); first == strings.ToLower(first) {
		letters := []rune(clause)
		clause = strings.ToUpper(string(letters[0])) + string(letters[1:])
	}
	return strings.TrimSuffix(clause, ".") + "."
}

func (n Node) name() string {
	switch {
	case n.Label != "":
		return strings.Join(strings.Fields(n.Label), " ")
	case n.Term.Kind() == rdf.BlankNode:
		return "something unnamed"
	}
	return n.Term.Value()
}
