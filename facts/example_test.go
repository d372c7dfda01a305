package facts_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/rdf"
)

func ExampleIndex_Connect() {
	ctx := context.Background()
	demo, err := catalog.Demo(ctx)
	if err != nil {
		log.Fatal(err)
	}
	defer demo.Close()
	index, err := demo.Dataset("demo").Facts(ctx)
	if err != nil {
		log.Panic(err)
	}
	from := index.Lookup(rdf.NewIRI("https://sherd.example/demo/Angela_Merkel"))
	to := index.Lookup(rdf.NewIRI("https://sherd.example/demo/Joachim_Sauer"))
	connection, err := index.Connect(ctx, from, to, facts.PathOptions{})
	if err != nil {
		log.Panic(err)
	}
	for path := range connection.Paths() {
		for item := range index.Fact(path[0]).Items() {
			fmt.Printf("[%s]", index.Label(item))
		}
		fmt.Println()
	}
	// Output:
	// [Angela Merkel][spouse][Joachim Sauer][start year][1998]
	// [Joachim Sauer][spouse][Angela Merkel][start year][1998]
}
