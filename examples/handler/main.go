// Handler is a web server with a page of its own, and Sherd mounted at /data/.
//
//	go run ./examples/handler examples/books.ttl
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/server"
)

func main() {
	address := flag.String("listen", "127.0.0.1:8080", "listen on this `ADDRESS`")
	flag.Parse()
	log.Fatal(run(*address, flag.Args()))
}

func run(address string, sources []string) error {
	datasets, err := catalog.Open(context.Background(), sources, catalog.Options{})
	if err != nil {
		return err
	}
	defer datasets.Close()
	sherd, err := server.New(datasets, server.Options{BaseURL: "/data/"})
	if err != nil {
		return err
	}

	mux := http.NewServeMux()
	mux.Handle("/data/", sherd) // not through http.StripPrefix: Sherd needs the whole path
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintln(w, `<!doctype html><title>A library</title><a href="/data/">Our catalogue, as data</a>`)
	})

	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	log.Printf("Listening on http://%s/", listener.Addr())
	return (&http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second}).Serve(listener)
}
