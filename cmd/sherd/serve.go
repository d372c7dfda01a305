package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/fragments"
	"github.com/sherd/sherd/internal/urlescape"
	"github.com/sherd/sherd/server"
)

func init() { commands = append(commands, newServeCommand) }

// shutdownGrace is how long requests may run on after a signal.
const shutdownGrace = 10 * time.Second

// heapFloor is the size of a block that the server holds and never touches. The
// data is mapped, so the heap is tiny, and the collector, which runs whenever the
// heap has doubled, would run every few hundred requests. Raising GOGC instead
// would multiply the memory of large queries too.
const heapFloor = 24 << 20

type serveJob struct {
	host      string
	port      uint16
	clocq     bool
	clocqPort uint16
	open      catalog.Options
	serve     server.Options
	pages     pageFlags
	messages  io.Writer
}

func newServeCommand() *cobra.Command {
	var job serveJob
	command := &cobra.Command{
		Use:   "serve [SOURCE...]",
		Short: "Publish datasets over HTTP",
		Long: `Publish each SOURCE as Triple Pattern Fragments at /NAME, with a SPARQL endpoint
at /NAME/sparql and one over all of them at /sparql. With no source, publish the
built-in demo.

A SOURCE is [NAME=][KIND@]LOCATION. A file is an index, an HDT file, or else RDF,
Wikidata's JSON or ConceptNet's assertions, which are indexed into the cache
folder on first use. A URL is a document, or a server of the KIND tpf, brtpf,
sparql or conceptnet, which is detected if left out. NAME defaults to the file's
stem or the URL's last segment.`,
		Example: `  sherd serve
  sherd serve data.hdt people=dump.ttl.gz
  sherd serve data.sherd --host 0.0.0.0 --base-url https://example.org/data/`,
		RunE: func(cmd *cobra.Command, sources []string) error {
			job.messages = cmd.ErrOrStderr()
			job.clocq = cmd.Flags().Changed("clocq-port")
			return job.run(cmd.Context(), sources)
		},
	}
	flags := command.Flags()
	flags.StringVar(&job.host, "host", "127.0.0.1", "listen on this `ADDRESS`; 0.0.0.0 lets other machines in")
	flags.Uint16Var(&job.port, "port", 3000, "listen on this `PORT`; 0 picks a free one")
	flags.Uint16Var(&job.clocqPort, "clocq-port", 0, "serve CLOCQ's API for the first dataset at the root of this `PORT` too")
	flags.StringVar(&job.serve.BaseURL, "base-url", "", "the `URL` at which clients reach the server, if it is behind a proxy")
	flags.IntVar(&job.serve.PageSize, "page-size", fragments.DefaultPageSize, "put `N` triples on a page")
	flags.BoolVar(&job.open.SkipErrors, "skip-errors", false, "skip malformed lines of N-Triples and N-Quads")
	flags.BoolVar(&job.open.RemoteContexts, "remote-contexts", false, "let JSON-LD load contexts over HTTP")
	flags.StringArrayVar(&job.serve.AllowServices, "allow-service", nil, "let SERVICE reach the URLs under this `URL_PREFIX` (repeats)")
	job.pages.register(flags)
	modelFlag(flags, &job.serve.Model)
	embeddingsFlags(flags, &job.serve.Embeddings, &job.serve.EmbeddingsModel)
	job.serve.Limits = limitFlags(flags)
	return command
}

func (job *serveJob) run(ctx context.Context, sources []string) error {
	switch err := job.serve.Validate(); {
	case err != nil:
		return usageError{err}
	case job.serve.PageSize == 0:
		return usageErrorf("--page-size must be at least 1")
	case job.host == "":
		// An unset shell variable must not open the server to the world.
		return usageErrorf("--host is empty; to listen on every address, give 0.0.0.0")
	}
	if err := job.pages.read(); err != nil {
		return err
	}
	log := slog.New(slog.NewTextHandler(job.messages, nil))
	job.open.Log, job.serve.Log = log, log

	defer runtime.KeepAlive(make([]byte, heapFloor))

	// A busy port is better found now than after an index is built.
	stopped := make(chan error, 2)
	front, err := job.listen(job.port, "--port", stopped)
	if err != nil {
		return err
	}
	defer front.Close()
	var clocq *listener
	if job.clocq {
		if clocq, err = job.listen(job.clocqPort, "--clocq-port", stopped); err != nil {
			return err
		}
		defer clocq.Close()
	}

	cat, err := job.openCatalog(ctx, sources)
	if err != nil {
		if ctx.Err() != nil {
			return nil // a signal is how a server is meant to end
		}
		return err
	}
	if err := job.pages.apply(cat); err != nil {
		return errors.Join(err, cat.Close())
	}
	handler, err := server.New(cat, job.serve)
	if err != nil {
		return errors.Join(err, cat.Close())
	}
	front.gate.Open(handler)
	if clocq != nil {
		clocq.gate.Open(handler.CLOCQ())
	}
	job.announce(front, clocq, cat)

	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if front.Shutdown(grace) != nil || clocq != nil && clocq.Shutdown(grace) != nil {
		// Handlers may still be reading the datasets, so they stay open.
		log.Warn("cutting off the requests that are still running", "after", shutdownGrace)
		return nil
	}
	return cat.Close()
}

// A listener is an HTTP server whose requests wait until its gate is opened.
type listener struct {
	*http.Server
	gate    *server.Gate
	address *net.TCPAddr
}

// listen starts a listener on the port that flag sets, and reports its end to stopped.
func (job *serveJob) listen(port uint16, flag string, stopped chan<- error) (*listener, error) {
	socket, err := net.Listen("tcp", net.JoinHostPort(strings.Trim(job.host, "[]"), strconv.Itoa(int(port))))
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with %s or --host", err, flag)
	}
	l := &listener{gate: server.NewGate(), address: socket.Addr().(*net.TCPAddr)}
	// There is no WriteTimeout: it would count the time at the gate, and cut off
	// streamed replies. Handlers set their own.
	l.Server = &http.Server{
		Handler:           l.gate,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       time.Minute,
		IdleTimeout:       2 * time.Minute,
		ErrorLog:          slog.NewLogLogger(job.serve.Log.Handler(), slog.LevelError),
	}
	go func() { stopped <- l.Serve(socket) }()
	return l, nil
}

func (job *serveJob) openCatalog(ctx context.Context, sources []string) (*catalog.Catalog, error) {
	if len(sources) == 0 {
		return catalog.Demo(ctx)
	}
	return catalog.Open(ctx, sources, job.open)
}

// announce says where to look.
func (job *serveJob) announce(front, clocq *listener, cat *catalog.Catalog) {
	const mostListed = 10
	address := front.address
	local, reach := address.String(), ""
	switch {
	case address.IP.IsUnspecified():
		local, reach = "localhost:"+strconv.Itoa(address.Port), " and on this machine's other addresses"
	case address.IP.IsLoopback():
		reach = " (this machine only; see --host)"
	}
	var text strings.Builder
	fmt.Fprintf(&text, "Listening on http://%s/%s\n", local, reach)
	root := strings.TrimRight(cmp.Or(job.serve.BaseURL, "http://"+local), "/")
	for i, d := range cat.Datasets() {
		if i == mostListed {
			fmt.Fprintf(&text, "  and %d more, listed at %s/\n", len(cat.Datasets())-i, root)
			break
		}
		fmt.Fprintln(&text, strings.TrimRight("  "+root+"/"+urlescape.Path(d.Name)+"  "+d.Title, " "))
	}
	fmt.Fprintf(&text, "  %s/sparql  SPARQL over all datasets\n", root)
	if clocq != nil {
		fmt.Fprintf(&text, "  http://%s/  CLOCQ's API for %s\n", clocq.address, cat.Datasets()[0].Name)
	}
	fmt.Fprintln(job.messages, text.String()+"Press Ctrl+C to stop.")
}
