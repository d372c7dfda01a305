package grammar_test

import (
	"fmt"

	"github.com/sherd/sherd/qa/internal/grammar"
)

func Example() {
	title := grammar.Span{Start: 10, End: 33}
	tree := grammar.Parse("who wrote the old man and the sea", title)
	verb := tree[0].Head
	fmt.Println(tree[verb].Lemma)
	for _, i := range tree.Children(verb, "nsubj", "obj") {
		fmt.Println(tree[i].Relation, tree[i].Tag, tree[i].Text)
	}
	// Output:
	// write
	// nsubj PRON who
	// obj PROPN the old man and the sea
}

func ExampleSentences() {
	const text = "Dr. Lee left. Nobody knew why."
	for _, s := range grammar.Sentences(text) {
		fmt.Println(text[s.Start:s.End])
	}
	// Output:
	// Dr. Lee left.
	// Nobody knew why.
}

func ExampleRelated() {
	for _, r := range grammar.Related("tallest", "ADJ") {
		if r.Kind == grammar.Attribute {
			fmt.Println(r.Word)
		}
	}
	// Output:
	// height
	// stature
}
