package daemon

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/carrel-ils/carrel/policy/role"
)

func (d *Daemon) addHealth(context.Context) error {
	d.mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	d.mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		if !d.ready(r.Context()) {
			http.Error(w, "The database cannot be reached.", http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	d.App.Metrics.MustRegister(
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		collectors.NewDBStatsCollector(d.App.DB.Store.DB(), "carrel"),
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "carrel_database_up", Help: "1 if the database answers."}, func() float64 {
			if d.ready(d.stopping) {
				return 1
			}
			return 0
		}),
	)
	metrics := promhttp.HandlerFor(d.App.Metrics, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
	d.mux.Handle("GET /metrics", d.API.Guard(role.Clerk, metrics))
	if d.config.MetricsListen == "" {
		return nil
	}
	listener, err := listen("--metrics-listen", d.config.MetricsListen)
	if err != nil {
		return err
	}
	own := http.NewServeMux()
	own.Handle("GET /metrics", metrics)
	d.App.Go("metrics", func(ctx context.Context) error { return serve(ctx, d.newServer(own), listener) })
	fmt.Fprintf(d.out, "Metrics are served at http://%s/metrics\n", listener.Addr())
	return nil
}

func (d *Daemon) ready(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	_, err := d.App.Library.Policy(ctx)
	return err == nil
}
