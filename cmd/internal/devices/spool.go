package devices

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

const (
	// lookEvery finds the jobs that other daemons have stored.
	lookEvery = 3 * time.Second
	// LongestTimeout is the most that a driver may be given to answer.
	LongestTimeout = 25 * time.Second
	// lease outlasts the wait for a busy driver and the call itself.
	lease = 2*LongestTimeout + 10*time.Second
	// mostAttempts keeps a slip that breaks its driver from holding up the rest.
	mostAttempts = 5
	// drawerWithin keeps a cash drawer from springing open after the clerk has gone.
	drawerWithin = time.Minute
)

func (d *Devices) nudge(name string) {
	select {
	case d.wake[name] <- struct{}{}:
	default:
	}
}

// spool prints one printer's jobs in order, whenever it is ready.
func (d *Devices) spool(ctx context.Context, name string) {
	for failing := false; ctx.Err() == nil; {
		more, err := d.printNext(ctx, name)
		if err != nil && !failing && ctx.Err() == nil {
			d.app.LogFault(ctx, "print jobs cannot be read or saved", err)
		}
		if failing = err != nil; more && !failing {
			continue
		}
		select {
		case <-d.wake[name]:
		case <-time.After(lookEvery):
		case <-ctx.Done():
		}
	}
}

// printNext reports whether there may be more to do at once.
func (d *Devices) printNext(ctx context.Context, name string) (more bool, err error) {
	if printer, _ := d.printer(name); printer.Kind != device.KindPrinter || printer.State != host.Ready {
		return false, nil
	}
	job, claimed, err := d.claim(ctx, name)
	if !claimed {
		return false, err
	}
	// A shutdown lets the slip finish, or it would be printed again at the next start.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lease)
	defer cancel()
	outcome := "printed"
	if err := d.send(ctx, job); err == nil {
		job.State, job.Problem = Printed, ""
	} else {
		outcome, job.Problem = "failed", strings.ReplaceAll(fault.From(err).Message, "\x00", "")
	}
	if job.State == Waiting && job.Attempts >= mostAttempts {
		job.State = Failed
	}
	d.printed.WithLabelValues(name, outcome).Inc()
	_, err = d.app.DB.Exec(ctx, "UPDATE daemon_print_jobs SET state = ?, problem = ?, held_until = 0 WHERE id = ?", job.State, job.Problem, job.ID)
	return job.State != Waiting, err
}

// claim takes a printer's oldest waiting job, unless another daemon has it.
func (d *Devices) claim(ctx context.Context, name string) (job jobRow, claimed bool, err error) {
	now := d.app.Library.Now()
	err = d.app.DB.NewSelect().Model(&job).Where("state = ? AND printer = ? AND created_at > ?", Waiting, name, d.expiredBy()).Order("id").Limit(1).Scan(ctx)
	if errors.Is(err, sql.ErrNoRows) || job.HeldUntil > now.Unix() {
		return job, false, nil
	} else if err != nil {
		return job, false, storage.Fault(err)
	}
	job.Attempts++
	changed, err := d.app.DB.Exec(ctx, "UPDATE daemon_print_jobs SET attempts = ?0, held_until = ?1 WHERE id = ?2 AND attempts = ?0 - 1",
		job.Attempts, now.Add(lease).Unix(), job.ID)
	return job, err == nil && changed == 1, err
}

func (d *Devices) send(ctx context.Context, job jobRow) error {
	var slip device.Slip
	if err := json.Unmarshal([]byte(job.Slip), &slip); err != nil {
		return err
	}
	slip.OpenDrawer = slip.OpenDrawer && d.app.Library.Now().Sub(time.Unix(job.CreatedAt, 0)) < drawerWithin
	return d.host.Load().Print(ctx, job.Printer, slip)
}
