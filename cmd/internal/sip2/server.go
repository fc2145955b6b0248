// Package sip2 serves the 3M Standard Interchange Protocol 2.00 to self-check
// machines, sorters and e-book services. It holds no lending rule: each message
// becomes calls of the library, made as the terminal that logged in.
package sip2

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
)

// Options configure a Server. All but LoginWithin are required.
type Options struct {
	// CheckPIN returns a fault.Unauthenticated for a wrong PIN, and throttles guesses.
	CheckPIN func(ctx context.Context, card, pin string, machine netip.Addr) error
	// Idle is how long a terminal may stay silent.
	Idle time.Duration
	// LoginWithin is how long a connection may last without a login. The default is a minute.
	LoginWithin time.Duration
	// Connections is the most that may be open at once.
	Connections int
}

// Server answers machines on one listener.
type Server struct {
	app     *app.App
	options Options
	metrics metrics

	mu sync.Mutex
	// open holds the connections, oldest first.
	open []*connection
}

// New returns a server, and registers its metrics.
func New(a *app.App, options Options) *Server {
	options.LoginWithin = cmp.Or(options.LoginWithin, time.Minute)
	return &Server{app: a, options: options, metrics: newMetrics(a.Metrics)}
}

// Serve runs until ctx ends. It answers the requests in flight, and closes the listener.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	var serving sync.WaitGroup
	defer serving.Wait()
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	for {
		accepted, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return nil
		case err != nil:
			// Running out of file descriptors passes, and must not stop the desks.
			s.app.LogFault(ctx, "a SIP2 connection could not be accepted", err)
			time.Sleep(time.Second)
			continue
		}
		if c := (&connection{Conn: accepted, server: s}); s.admit(c) {
			serving.Go(func() {
				defer s.release(c)
				c.serve(ctx)
			})
		}
	}
}

// admit makes room by dropping the oldest connection that has not logged in, so
// that silent strangers cannot keep the library's machines out.
func (s *Server) admit(c *connection) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open = append(s.open, c)
	var dropped *connection
	if len(s.open) > s.options.Connections {
		i := slices.IndexFunc(s.open, func(other *connection) bool { return !other.loggedIn.Load() })
		dropped = s.open[i]
		s.open = slices.Delete(s.open, i, i+1)
		s.metrics.dropped.WithLabelValues(tooManyConnections).Inc()
		// Closing TLS may wait for the other end.
		go dropped.Close()
	}
	s.metrics.connections.Set(float64(len(s.open)))
	return dropped != c
}

func (s *Server) release(c *connection) {
	s.mu.Lock()
	s.open = slices.DeleteFunc(s.open, func(other *connection) bool { return other == c })
	s.metrics.connections.Set(float64(len(s.open)))
	s.mu.Unlock()
	_ = c.Close()
}
