package server

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"github.com/sherd/sherd/sparql"
)

// lagging is how long a reply may have waited for its client, in all, before it
// has to give way to a query that finds no place.
const lagging = time.Second

// laggards are the streamed replies that wait for their clients just now. Each
// holds a query's place, so a few clients that read slowly could take them all.
type laggards struct {
	mu      sync.Mutex
	waiting map[*stream]time.Time // since when, as if all its waits were one
}

// during notes that a stream waits for as long as write runs.
func (l *laggards) during(s *stream, write func()) {
	since := time.Now().Add(-s.waited)
	l.mu.Lock()
	l.waiting[s] = since
	l.mu.Unlock()
	defer func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		delete(l.waiting, s)
		s.waited = time.Since(since)
	}()
	write()
}

// cutOff breaks off the replies that lag, and reports whether there was any.
func (l *laggards) cutOff() (found bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for s, since := range l.waiting {
		if time.Since(since) > lagging && http.NewResponseController(s.c.Response().Writer).SetWriteDeadline(time.Unix(1, 0)) == nil {
			found = true
		}
	}
	return found
}

// startQuery gets a query its place, if need be at the cost of the laggards.
func (s *site) startQuery(ctx context.Context, e *endpoint, request sparql.Request) (*sparql.Result, error) {
	result, err := e.engine().Do(ctx, request)
	if errors.Is(err, sparql.ErrBusy) && s.laggards.cutOff() {
		return e.engine().Do(ctx, request)
	}
	return result, err
}
