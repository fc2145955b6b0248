package app

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

type job struct {
	name string
	// every is zero for a service, which runs once, until its context ends.
	every time.Duration
	run   func(context.Context) error
}

// Every has the daemon run work when it starts, and then at an interval. A failure is logged and counted, and the
// work is tried again at the next turn. Other daemons may be running the same work on the same database.
func (a *App) Every(name string, interval time.Duration, work func(context.Context) error) {
	a.jobs = append(a.jobs, job{name, interval, work})
}

// Go has the daemon run a service until its context ends. The daemon waits for it, and stops if it fails.
func (a *App) Go(name string, service func(context.Context) error) {
	a.jobs = append(a.jobs, job{name, 0, service})
}

// RunJobs runs every job and service until ctx ends or a service fails.
func (a *App) RunJobs(ctx context.Context) error {
	runs := prometheus.NewCounterVec(prometheus.CounterOpts{Name: "carrel_job_runs_total", Help: "Runs of background work, by task and outcome."}, []string{"task", "outcome"})
	succeeded := prometheus.NewGaugeVec(prometheus.GaugeOpts{Name: "carrel_job_last_success_timestamp_seconds", Help: "When each task last ran without a failure."}, []string{"task"})
	a.Metrics.MustRegister(runs, succeeded)
	group, ctx := errgroup.WithContext(ctx)
	for _, j := range a.jobs {
		if j.every == 0 {
			group.Go(func() error { return j.run(ctx) })
			continue
		}
		done, failed := runs.WithLabelValues(j.name, "done"), runs.WithLabelValues(j.name, "failed")
		group.Go(func() error {
			for failing := false; ; {
				err := j.once(ctx)
				switch {
				case ctx.Err() != nil:
					return nil
				case err == nil:
					done.Inc()
					succeeded.WithLabelValues(j.name).SetToCurrentTime()
				default:
					failed.Inc()
				}
				// An outage is logged when it begins, not at every turn.
				if err != nil && (!failing || !errors.Is(err, fault.Unavailable)) {
					a.LogFault(ctx, j.name+" failed", err)
				}
				failing = err != nil
				select {
				case <-time.After(j.every):
				case <-ctx.Done():
					return nil
				}
			}
		})
	}
	return group.Wait()
}

// once keeps a fault in background work from stopping the desks.
func (j job) once(ctx context.Context) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("panic: %v\n%s", problem, debug.Stack())
		}
	}()
	return storage.Fault(j.run(ctx))
}
