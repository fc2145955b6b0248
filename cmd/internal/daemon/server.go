package daemon

import (
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
)

// A handler that takes an upload, sends a download or streams lifts its own deadline with http.NewResponseController.
const (
	headerTimeout   = 10 * time.Second
	readTimeout     = 30 * time.Second
	writeTimeout    = 2 * time.Minute
	idleTimeout     = time.Minute
	largestHeader   = 32 << 10
	mostConnections = 2000
)

func (d *Daemon) newServer(handler http.Handler) *http.Server {
	var open atomic.Int64
	limit := func(conn net.Conn, state http.ConnState) {
		switch state {
		case http.StateNew:
			if open.Add(1) > mostConnections {
				_ = conn.Close()
			}
		case http.StateClosed, http.StateHijacked:
			open.Add(-1)
		}
	}
	return &http.Server{
		Handler: handler, MaxHeaderBytes: largestHeader, ConnState: limit,
		ReadHeaderTimeout: headerTimeout, ReadTimeout: readTimeout, WriteTimeout: writeTimeout, IdleTimeout: idleTimeout,
		// These lines name clients' addresses, so they are left out unless asked for.
		ErrorLog: slog.NewLogLogger(d.App.Log.Handler(), slog.LevelDebug),
	}
}

func (d *Daemon) listen() (net.Listener, error) {
	if d.config.TLSCert != "" {
		certificate, err := tls.LoadX509KeyPair(d.config.TLSCert, d.config.TLSKey)
		if err != nil {
			return nil, fault.Invalid("tls_cert", "The certificate and its key cannot be used.").Then("Give two PEM files that belong together.").Because(err)
		}
		d.server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{certificate}}
	}
	return listen("--listen", d.config.Listen)
}

// listen takes the address that a flag gives.
func listen(flag, address string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fault.New(fault.Unavailable, "Carrel cannot listen at %s.", address).Then("Stop whatever is using it, or choose another with %s HOST:PORT.", flag).Because(err)
	}
	return listener, nil
}

func serve(ctx context.Context, server *http.Server, listener net.Listener) error {
	failed := make(chan error, 1)
	go func() {
		if server.TLSConfig != nil {
			failed <- server.ServeTLS(listener, "", "")
		} else {
			failed <- server.Serve(listener)
		}
	}()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}
