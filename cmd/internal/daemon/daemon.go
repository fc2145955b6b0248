// Package daemon puts the parts together and serves them.
package daemon

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/front"
)

// Daemon is assembled by New, and then run once.
type Daemon struct {
	App *app.App
	API *api.API

	config Config
	// out is for what the person who started the daemon must read, such as the set-up link.
	out      io.Writer
	mux      *http.ServeMux
	server   *http.Server
	listener net.Listener
	// stopping ends when shutdown begins. A request that streams must end with it.
	stopping context.Context
	stop     context.CancelFunc
	webParts
}

// New checks the configuration, takes the address and assembles every part. Nothing is served until Run.
func New(ctx context.Context, a *app.App, config Config, out io.Writer) (d *Daemon, err error) {
	d = &Daemon{App: a, config: config, out: out, mux: http.NewServeMux()}
	d.stopping, d.stop = context.WithCancel(context.WithoutCancel(ctx))
	proxies, err := config.proxies()
	if err != nil {
		return nil, err
	}
	d.server = d.newServer(front.Wrap(a, front.Options{Proxies: proxies, Rate: config.RateLimit}, d.mux))
	if d.listener, err = d.listen(); err != nil {
		return nil, err
	}
	if a.BaseURL, err = config.baseURL(d.listener.Addr()); err != nil {
		return nil, errors.Join(err, d.listener.Close())
	}
	d.API = api.New(a, d.mux)
	for _, add := range []func(context.Context) error{d.addHealth, d.addKeyAlert, d.addScheduledWork, d.addWeb, d.addFiles, d.addDevices, d.addNotices, d.addPayments, d.addSignIn} {
		if err := add(ctx); err != nil {
			return nil, errors.Join(err, d.listener.Close())
		}
	}
	return d, nil
}

// Handler returns what the daemon serves.
func (d *Daemon) Handler() http.Handler { return d.server.Handler }

// Addr returns the address that the daemon has taken.
func (d *Daemon) Addr() net.Addr { return d.listener.Addr() }

const shutdownGrace = 25 * time.Second

// Run serves until ctx ends, and then finishes the requests in flight.
func (d *Daemon) Run(ctx context.Context) error {
	d.App.Go("http", func(ctx context.Context) error { return serve(ctx, d.server, d.listener) })
	defer context.AfterFunc(ctx, d.stop)()
	d.server.RegisterOnShutdown(d.stop)
	return d.App.RunJobs(ctx)
}

func (d *Daemon) addScheduledWork(context.Context) error {
	d.App.Every("scheduled work", time.Minute, func(ctx context.Context) error {
		done, err := d.App.Library.CatchUp(ctx)
		if done != (circulation.CatchUpResult{}) {
			d.App.Log.Info("scheduled work", "renewed", done.Renewed, "lost", done.Lost, "holds_expired", done.HoldsExpired, "history_dropped", done.HistoryDropped)
		}
		return err
	})
	return nil
}
