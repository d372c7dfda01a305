package relax_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/qa/relax"
)

func Example() {
	ctx := context.Background()
	demo, err := catalog.Demo(ctx)
	if err != nil {
		log.Panic(err)
	}
	defer demo.Close()
	dataset := demo.Dataset("demo")
	searcher, err := dataset.Searcher(ctx)
	if err != nil {
		log.Panic(err)
	}
	query, err := relax.Parse(`SELECT ?x { ?x demo:birthPlace demo:Germany . ?x "played" "violin" }`, dataset.Prefixes)
	if err != nil {
		log.Panic(err)
	}
	result, err := searcher.Search(ctx, query, relax.Options{K: 1})
	if err != nil {
		log.Panic(err)
	}
	best := result.Answers[0]
	fmt.Println(best.Bindings[0])
	for _, triple := range best.Triples {
		for _, sentence := range triple.Sentences {
			fmt.Println(sentence)
		}
	}
	fmt.Println(best.Relaxations[0].Rule)
	// Output:
	// <https://sherd.example/demo/Albert_Einstein>
	// Albert Einstein played the violin.
	// ?x demo:birthPlace demo:Germany => ?x demo:birthPlace ?via1 . ?via1 demo:locatedIn ?via2 . ?via2 demo:locatedIn demo:Germany
}
