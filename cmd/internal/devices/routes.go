package devices

import (
	"context"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// TestSlipRequest names a printer.
type TestSlipRequest struct {
	Printer    string `json:"printer"`
	OpenDrawer bool   `json:"open_drawer,omitempty"`
}

// JobRequest names a print job.
type JobRequest struct {
	JobID int64 `json:"job_id"`
}

// ReprintRequest names a print job and, if it is not the job's own, a printer.
type ReprintRequest struct {
	JobID   int64  `json:"job_id"`
	Printer string `json:"printer,omitempty"`
}

// ScansRequest names a desk, and the id of the last scan that the caller has had.
type ScansRequest struct {
	Desk  string `json:"desk"`
	After int64  `json:"after,omitempty"`
}

// Routes are the API's. A wait for a scan ends with stopping.
func (d *Devices) Routes(stopping context.Context) []api.Route {
	const g = "Devices"
	list := func(context.Context) (circulation.List[Device], error) { return api.Whole(d.List(), nil) }
	jobs := func(ctx context.Context) (circulation.List[Job], error) { return api.Whole(d.Jobs(ctx)) }
	test := func(ctx context.Context, r TestSlipRequest) (Job, error) {
		return d.PrintTest(ctx, r.Printer, r.OpenDrawer)
	}
	reprint := func(ctx context.Context, r ReprintRequest) (Job, error) { return d.Reprint(ctx, r.JobID, r.Printer) }
	discard := func(ctx context.Context, r JobRequest) (Job, error) { return d.Discard(ctx, r.JobID) }
	scans := func(ctx context.Context, r ScansRequest) (circulation.List[Scan], error) {
		ctx, cancel := WaitForScan(ctx, stopping)
		defer cancel()
		return api.Whole(d.nextScans(ctx, r))
	}
	return []api.Route{
		api.Op(g, "Devices", "GET /devices", role.Clerk, "The state of each printer and scanner", api.Bare(list)),
		api.Op(g, "PrintTestSlip", "POST /devices/{printer}/test-slips", role.Clerk, "Print a test slip", test).Creates().OwnKeys(),
		api.Op(g, "PrintJobs", "GET /print-jobs", role.Clerk, "The print jobs of the last two days", api.Bare(jobs)),
		api.Op(g, "Reprint", "POST /print-jobs/{job_id}/reprints", role.Clerk, "Print a job again", reprint).Creates().OwnKeys(),
		api.Op(g, "DiscardPrintJob", "DELETE /print-jobs/{job_id}", role.Clerk, "Delete a print job", discard).OwnKeys(),
		api.Op(g, "Scans", "GET /desks/{desk}/scans", role.Clerk, "Wait up to 20 seconds for a desk's next scan", scans),
	}
}

func (d *Devices) nextScans(ctx context.Context, r ScansRequest) ([]Scan, error) {
	if !d.MayScanAt(r.Desk) {
		return nil, fault.New(NotFound, "The desk %q has no scanner.", r.Desk).Then("Choose one from the list of devices.")
	}
	if scan, ok := d.ScanAfter(ctx, r.Desk, r.After); ok {
		return []Scan{scan}, nil
	}
	return nil, nil
}
