package backup

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// Daily backs a library up once a day. Of several daemons on one database, one does.
type Daily struct {
	App *app.App
	Dir string
	// Keep is how many backups stay. With 0, none is made.
	Keep int
	// Minute is the time of day in the library's zone. A backup that was missed is made at the next turn.
	Minute int
}

// State is what the daemons know of the daily backup.
type State struct {
	SucceededAt time.Time `json:"succeeded_at,omitzero"`
	NextAt      time.Time `json:"next_at,omitzero"`
	// Problem says why the last attempt failed, if it did.
	Problem string `json:"problem,omitempty"`
}

// State reads it.
func (d Daily) State(ctx context.Context) (s State, err error) {
	var next, succeeded int64
	err = d.App.DB.NewRaw("SELECT next_at, succeeded_at, problem FROM daemon_backup_state").Scan(ctx, &next, &succeeded, &s.Problem)
	if succeeded > 0 {
		s.SucceededAt = time.Unix(succeeded, 0).UTC()
	}
	if next > 0 && d.Keep > 0 {
		s.NextAt = time.Unix(next, 0).UTC()
	}
	return s, storage.Fault(err)
}

const retryAfter = time.Hour

// Turn makes a backup if one is due, the library has anything in it, and no other daemon has begun.
func (d Daily) Turn(ctx context.Context) error {
	now := d.App.Library.Now()
	// A time more than two days off was set by a clock that was wrong.
	const due = `(next_at <= ?0 OR next_at > ?0 + 172800) AND (EXISTS (SELECT 1 FROM carrel_titles) OR EXISTS (SELECT 1 FROM carrel_members))`
	var found int64
	if err := d.App.DB.NewRaw("SELECT count(*) FROM daemon_backup_state WHERE "+due, now.Unix()).Scan(ctx, &found); err != nil || found == 0 || d.Keep == 0 {
		return err
	}
	if claimed, err := d.App.DB.Exec(ctx, "UPDATE daemon_backup_state SET next_at = ?1 WHERE "+due, now.Unix(), now.Add(retryAfter).Unix()); err != nil || claimed == 0 {
		return err
	}
	return d.Make(ctx)
}

// Make saves a backup now, deletes the oldest beyond Keep, and records how it went.
func (d Daily) Make(ctx context.Context) error {
	started := d.App.Library.Now()
	next, failure := d.nextAfter(ctx, started)
	if failure == nil {
		failure = d.save(ctx, started)
	}
	var err error
	switch {
	case failure == nil:
		d.App.Log.Info("backup made")
		_, err = d.App.DB.Exec(context.WithoutCancel(ctx), "UPDATE daemon_backup_state SET next_at = ?, succeeded_at = ?, problem = ''", next.Unix(), started.Unix())
	case ctx.Err() != nil:
		_, err = d.App.DB.Exec(context.WithoutCancel(ctx), "UPDATE daemon_backup_state SET next_at = ?", started.Unix())
	default:
		problem := fault.From(failure)
		_, err = d.App.DB.Exec(ctx, "UPDATE daemon_backup_state SET next_at = ?, problem = ?",
			started.Add(retryAfter).Unix(), strings.ToValidUTF8(problem.Message+" "+problem.Next, "?"))
	}
	return cmp.Or(failure, err)
}

func (d Daily) nextAfter(ctx context.Context, now time.Time) (time.Time, error) {
	current, err := d.App.Library.Policy(ctx)
	if err != nil {
		return now, err
	}
	today := calendar.DateOf(now.In(current.Zone()))
	if at := today.At(d.Minute, current.Zone()); at.After(now) {
		return at, nil
	}
	return today.AddDays(1).At(d.Minute, current.Zone()), nil
}

// Alerts tells staff of a backup that failed, until one succeeds.
func (d Daily) Alerts(ctx context.Context) ([]app.Alert, error) {
	state, err := d.State(ctx)
	if err != nil || state.Problem == "" || d.Keep == 0 {
		return nil, err
	}
	return []app.Alert{{Kind: "backup_failed", Message: "The daily backup failed. " + state.Problem, Link: "/admin/backups"}}, nil
}

// Start has the daemon take a turn each minute, from a minute after it starts, and adds the alert and the metrics.
func (d Daily) Start() {
	succeeded := prometheus.NewGauge(prometheus.GaugeOpts{Name: "carrel_backup_last_success_timestamp_seconds", Help: "When the last daily backup that succeeded began, or 0."})
	failing := prometheus.NewGauge(prometheus.GaugeOpts{Name: "carrel_backup_failing", Help: "1 if the last attempt at a daily backup failed."})
	d.App.Metrics.MustRegister(succeeded, failing)
	d.App.AlertFrom(d.Alerts)
	started := false
	d.App.Every("backup", time.Minute, func(ctx context.Context) (failure error) {
		if started {
			failure = d.Turn(ctx)
		}
		started = true
		state, err := d.State(ctx)
		if err == nil {
			succeeded.Set(float64(max(state.SucceededAt.Unix(), 0)))
			failing.Set(float64(min(len(state.Problem), 1)))
		}
		return cmp.Or(failure, err)
	})
}
