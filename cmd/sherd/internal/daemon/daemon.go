// Package daemon is the life of "sherd serve": it listens, opens the datasets,
// reloads them on a signal or when a file is replaced, and shuts down.
package daemon

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/config"
	"github.com/sherd/sherd/server"
)

// shutdownGrace is how long requests may run on after a signal.
const shutdownGrace = 10 * time.Second

// heapFloor is the size of a block that the server holds and never touches. The
// data is mapped, so the heap is tiny, and the collector, which runs whenever the
// heap has doubled, would run every few hundred requests. Raising GOGC instead
// would multiply the memory of large queries too.
const heapFloor = 16 << 20

// A Job says what to serve.
type Job struct {
	// Settings are those to start with, and Reread returns those for a reload.
	Settings *config.Config
	Reread   func() (*config.Config, error)
	// Adjust may change each catalog before it is served.
	Adjust func(*catalog.Catalog) error
	// NeedsData makes it an error to start with no dataset open.
	NeedsData bool
	// Messages receives the log, and Output an access log that has no file.
	Messages, Output io.Writer
}

type daemon struct {
	Job
	log         *slog.Logger
	level       slog.LevelVar
	access      accessFile
	certificate atomic.Pointer[tls.Certificate]
	registry    *prometheus.Registry
	reloads     *prometheus.CounterVec

	server  *server.Server
	catalog *catalog.Catalog
	// retiring counts the old catalogs that wait for their last request.
	retiring sync.WaitGroup
}

// Run serves until ctx ends, which is no error.
func Run(ctx context.Context, job Job) error {
	// From the start, or a signal during the first indexing would end the process.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)
	defer runtime.KeepAlive(make([]byte, heapFloor))

	d := newDaemon(job)
	defer d.access.close()
	// A mistake, or a busy port, is better found now than after an index is built.
	first, err := d.prepare(job.Settings)
	if err != nil {
		return err
	}
	d.certificate.Store(first.certificate)
	listeners, err := d.listen()
	defer listeners.close()
	if err == nil {
		err = d.load(ctx, first)
	}
	if ctx.Err() != nil {
		return nil // a signal is how a server is meant to end
	} else if err != nil {
		return err
	}
	listeners.open(d.server)
	d.announce(listeners)

	running, stop := context.WithCancel(ctx)
	defer stop()
	var reloading sync.WaitGroup
	reloading.Go(func() { d.reloadWhenAsked(running, hangups) })
	select {
	case err := <-listeners.stopped:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if listeners.shutDown(grace) != nil {
		// Handlers may still be reading the datasets, so they stay open.
		d.log.Warn("cutting off the requests that are still running", "after", shutdownGrace)
		return nil
	}
	closed := make(chan error, 1)
	go func() {
		reloading.Wait()
		d.retiring.Wait()
		closed <- d.catalog.Close()
	}()
	select {
	case err = <-closed:
	case <-grace.Done(): // a reload is stuck in a file, and the exit frees all
	}
	return err
}

func newDaemon(job Job) *daemon {
	d := &daemon{Job: job, registry: prometheus.NewRegistry()}
	d.access.output = job.Output
	d.log = newLogger(job.Messages, job.Settings.LogFormat, &d.level)
	d.setLevel(job.Settings)
	d.reloads = prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "sherd_reloads_total", Help: "Reloads in which all went well, and those that left something as it was.",
	}, []string{"outcome"})
	d.registry.MustRegister(d.reloads)
	d.reloads.WithLabelValues("ok")
	d.reloads.WithLabelValues("failed")
	return d
}

// Check returns the faults that starting on these settings would meet, in the
// settings and in their files. It listens nowhere and asks no server.
func Check(ctx context.Context, settings *config.Config) error {
	d := newDaemon(Job{Settings: settings, Messages: io.Discard})
	_, err := d.prepare(settings)
	return errors.Join(err, catalog.Check(ctx, settings))
}
