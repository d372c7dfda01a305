package qa_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/qa"
)

func ExampleAnswerer_Ask() {
	ctx := context.Background()
	demo, err := catalog.Demo(ctx)
	if err != nil {
		log.Panic(err)
	}
	defer demo.Close()
	answerer, err := demo.Dataset("demo").Answerer(ctx)
	if err != nil {
		log.Panic(err)
	}
	result, err := answerer.Ask(ctx, "Who directed Philadelphia?", qa.Options{})
	if err != nil {
		log.Panic(err)
	}
	best := result.Readings[0]
	fmt.Println(best.Answers[0].Term)
	fmt.Print(best.SPARQL)
	// Output:
	// <https://sherd.example/demo/Jonathan_Demme>
	// SELECT DISTINCT ?x1 WHERE {
	//   <https://sherd.example/demo/Philadelphia_film> <https://sherd.example/demo/director> ?x1 .
	// }
}
