package devices

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// JobNotFound is the code for a print job that has gone.
const JobNotFound fault.Code = "print_job_not_found"

// jobLifetime is short because a slip is reading history.
const jobLifetime = 48 * time.Hour

// JobState says how far a print job has come.
type JobState string

// The states of a print job.
const (
	Waiting JobState = "waiting"
	Printed JobState = "printed"
	// Failed is a job that was given up, so that those behind it could print.
	Failed JobState = "failed"
)

// Job describes a print job, without its slip. It names no member.
type Job struct {
	ID      int64    `json:"id"`
	Printer string   `json:"printer"`
	Label   string   `json:"label"`
	State   JobState `json:"state"`
	// Problem is why the last attempt failed.
	Problem   string    `json:"problem,omitempty"`
	Attempts  int       `json:"attempts"`
	CreatedAt time.Time `json:"created_at"`
}

type jobRow struct {
	bun.BaseModel `bun:"table:daemon_print_jobs"`

	ID                            int64 `bun:",pk,autoincrement"`
	Printer, Label, Slip, Problem string
	MemberID                      int64 `bun:",nullzero"`
	State                         JobState
	Attempts                      int
	CreatedAt, HeldUntil          int64
}

func (r jobRow) job() Job {
	return Job{r.ID, r.Printer, r.Label, r.State, r.Problem, r.Attempts, time.Unix(r.CreatedAt, 0).UTC()}
}

// Order is a slip to print.
type Order struct {
	Printer string
	// Label says what kind of slip it is, and names nobody.
	Label string
	// MemberID is whom the slip is about, if anyone. Erasing them deletes the job.
	MemberID int64
	Slip     device.Slip
}

// Print stores a job, and returns without waiting for the printer.
func (d *Devices) Print(ctx context.Context, order Order) (Job, error) {
	if _, err := d.printer(order.Printer); err != nil {
		return Job{}, err
	}
	slip, err := json.Marshal(order.Slip)
	if err != nil {
		return Job{}, err
	}
	var added jobRow
	err = d.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		added = jobRow{Printer: order.Printer, Label: order.Label, Slip: string(slip), MemberID: order.MemberID, State: Waiting, CreatedAt: d.app.Library.Now().Unix()}
		_, err := tx.NewInsert().Model(&added).Exec(ctx)
		return err
	})
	d.nudge(order.Printer)
	return added.job(), err
}

// Reprint makes a new job of a stored one, on its own printer unless another is named. The slip says that
// it is a copy if it was printed before, and the cash drawer stays shut. A job that was not printed is replaced.
func (d *Devices) Reprint(ctx context.Context, id int64, printer string) (Job, error) {
	stored, err := d.job(ctx, id)
	if err != nil {
		return Job{}, err
	}
	order := Order{Printer: cmp.Or(printer, stored.Printer), Label: stored.Label, MemberID: stored.MemberID}
	if err := json.Unmarshal([]byte(stored.Slip), &order.Slip); err != nil {
		return Job{}, err
	}
	order.Slip.OpenDrawer = false
	if mark := (device.Line{Text: "COPY", Centered: true, Bold: true}); stored.State == Printed && !slices.Contains(order.Slip.Lines, mark) {
		order.Slip.Lines = slices.Insert(order.Slip.Lines, 0, mark)
	}
	again, err := d.Print(ctx, order)
	if err == nil && stored.State != Printed {
		err = d.deleteJob(ctx, id)
	}
	return again, err
}

// Discard deletes a job, printed or not.
func (d *Devices) Discard(ctx context.Context, id int64) (Job, error) {
	stored, err := d.job(ctx, id)
	if err == nil {
		err = d.deleteJob(ctx, id)
	}
	return stored.job(), err
}

// Jobs returns the jobs that are not printed, and then the latest that are, up to a page in all.
func (d *Devices) Jobs(ctx context.Context) ([]Job, error) {
	var rows []jobRow
	err := d.app.DB.NewSelect().Model(&rows).ExcludeColumn("slip").Where("created_at > ?", d.expiredBy()).
		OrderExpr("state = ?, id DESC", Printed).Limit(circulation.MaxLimit).Scan(ctx)
	jobs := make([]Job, len(rows))
	for i, r := range rows {
		jobs[i] = r.job()
	}
	return jobs, storage.Fault(err)
}

func (d *Devices) job(ctx context.Context, id int64) (stored jobRow, err error) {
	err = d.app.DB.NewSelect().Model(&stored).Where("id = ? AND created_at > ?", id, d.expiredBy()).Scan(ctx)
	if errors.Is(err, sql.ErrNoRows) {
		return stored, fault.New(JobNotFound, "There is no print job numbered %d.", id).Then("Jobs are kept for two days. Print the slip from its loan, hold or payment.")
	}
	return stored, storage.Fault(err)
}

func (d *Devices) deleteJob(ctx context.Context, id int64) error {
	_, err := d.app.DB.Exec(ctx, "DELETE FROM daemon_print_jobs WHERE id = ?", id)
	return err
}

func (d *Devices) expiredBy() int64 { return d.app.Library.Now().Add(-jobLifetime).Unix() }

func (d *Devices) expireJobs(ctx context.Context) error {
	_, err := d.app.DB.Exec(ctx, "DELETE FROM daemon_print_jobs WHERE created_at <= ?", d.expiredBy())
	return err
}
