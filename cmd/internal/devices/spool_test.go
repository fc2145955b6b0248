//go:build unix

package devices_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/circulation/device"
	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/devices"
	"github.com/carrel-ils/carrel/cmd/internal/devices/deskstest"
	"github.com/carrel-ils/carrel/cmd/internal/printertest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rig is the devices of one daemon, at work until the test ends.
type rig struct {
	*devices.Devices
	apptest.Library
	deskstest.Desk
	t *testing.T
}

func startRig(t *testing.T, library apptest.Library, desk deskstest.Desk) rig {
	drivers := must(devices.ReadFile(strings.TrimPrefix(desk.Flag, "--devices=")))
	config := host.Config{Drivers: drivers, Timeout: 4 * time.Second, CheckEvery: 50 * time.Millisecond, Backoff: 10 * time.Millisecond}
	r, stopped := rig{devices.New(library.App, config), library, desk, t}, make(chan error)
	go func() { stopped <- library.RunJobs(t.Context()) }()
	t.Cleanup(func() {
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	})
	r.await(printer, host.Ready)
	return r
}

const printer, scanner = 0, 1

func (r rig) await(which int, state host.State) (found devices.Device) {
	r.t.Helper()
	deskstest.Await(r.t, "the device is "+string(state), func() bool { found = r.List()[which]; return found.State == state })
	return found
}

func (r rig) print(text string, memberID int64) devices.Job {
	slip := device.Slip{Lines: []device.Line{{Text: text}}, Cut: true, OpenDrawer: true}
	return must(r.Print(r.t.Context(), devices.Order{Printer: "receipts", Label: "Slip", MemberID: memberID, Slip: slip}))
}

// awaitJobs waits for the jobs' states, in the order of the list.
func (r rig) awaitJobs(want ...devices.JobState) (jobs []devices.Job) {
	r.t.Helper()
	deskstest.Await(r.t, fmt.Sprint("the jobs are ", want), func() bool {
		jobs = must(r.Jobs(r.t.Context()))
		return slices.EqualFunc(jobs, want, func(job devices.Job, state devices.JobState) bool { return job.State == state })
	})
	return jobs
}

func (r rig) wantAlerts(want ...string) {
	r.t.Helper()
	alerts := must(r.Alerts(r.t.Context()))
	if !slices.EqualFunc(alerts, want, func(alert app.Alert, words string) bool { return strings.Contains(alert.Message, words) }) {
		r.t.Errorf("the alerts are %+v, want %q", alerts, want)
	}
}

func (r rig) wantPaper(text string, drawer int) {
	r.t.Helper()
	if paper := r.Printer.Paper(); strings.Join(strings.Fields(paper.Text()), " ") != text || paper.Drawer != drawer {
		r.t.Errorf("the paper is %+v, want %q and %d pulses to the drawer", paper, text, drawer)
	}
}

func TestWithRealDrivers(t *testing.T) {
	drivers := deskstest.Build(t)
	for name, test := range map[string]func(*testing.T, rig){"jobs wait": testJobsWait, "jobs go": testJobsGo, "two daemons": testTwoDaemons} {
		t.Run(name, func(t *testing.T) {
			apptest.Each(t, "public", func(t *testing.T, library apptest.Library) { test(t, startRig(t, library, drivers.NewDesk(t))) })
		})
	}
	for name, test := range map[string]func(*testing.T, rig){
		"driver killed": loseDriver(syscall.SIGKILL), "driver hung": loseDriver(syscall.SIGSTOP), "slip breaks its driver": testGivingUp, "scans": testScans,
	} {
		t.Run(name, func(t *testing.T) {
			test(t, startRig(t, apptest.Open(t, testdb.SQLite(t), "public"), drivers.NewDesk(t)))
		})
	}
}

func testJobsWait(t *testing.T, r rig) {
	r.Printer.SetStatus(printertest.PaperOut)
	r.await(printer, host.Offline)
	first := r.print("first", 0)
	must(r.Discard(t.Context(), r.print("unwanted", 0).ID))
	r.Clock.Add(time.Hour)
	r.print("second", 0)
	r.awaitJobs(devices.Waiting, devices.Waiting)
	r.wantAlerts("receipts, at the desk front, is not working: the printer is out of paper.")

	r.Printer.SetStatus(printertest.Healthy)
	r.awaitJobs(devices.Printed, devices.Printed)
	r.wantPaper("first second", 1)
	r.wantAlerts()

	must(r.Reprint(t.Context(), first.ID, ""))
	r.awaitJobs(devices.Printed, devices.Printed, devices.Printed)
	r.wantPaper("first second COPY first", 1)
	if _, err := r.Reprint(t.Context(), first.ID, "wand"); !errors.Is(err, devices.NotFound) {
		t.Errorf("printing on a scanner gave %v", err)
	}
}

func testJobsGo(t *testing.T, r rig) {
	r.Printer.Unplug()
	r.await(printer, host.Offline)
	member := must(r.App.Library.AddMember(t.Context(), circulation.AddMemberRequest{Details: members.Details{LastName: "Lund"}}))
	stale := r.print("stale", 0)
	r.Clock.Add(47 * time.Hour)
	r.print("erased", member.ID)
	r.print("kept", 0)
	must(r.App.Library.EraseMember(t.Context(), circulation.EraseMemberRequest{Card: member.Card}))
	r.Clock.Add(time.Hour)
	if _, err := r.Reprint(t.Context(), stale.ID, ""); !errors.Is(err, devices.JobNotFound) {
		t.Errorf("reprinting an expired job gave %v", err)
	}

	// The next daemon to start deletes what has expired, and prints the rest.
	r.Printer.Plug()
	next := apptest.Open(t, r.Location, "public")
	next.Clock.Set(r.Clock.Now())
	startRig(t, next, r.Desk).awaitJobs(devices.Printed)
	r.wantPaper("kept", 0)
	deskstest.Await(t, "one job is stored", func() bool { return must(r.DB.NewSelect().Table("daemon_print_jobs").Count(t.Context())) == 1 })
}

func testTwoDaemons(t *testing.T, r rig) {
	daemons := []rig{r, startRig(t, apptest.Open(t, r.Location, "public"), r.Desk)}
	for i := range 10 {
		daemons[i%2].print(strconv.Itoa(i), 0)
	}
	r.awaitJobs(slices.Repeat([]devices.JobState{devices.Printed}, 10)...)
	r.wantPaper("0 1 2 3 4 5 6 7 8 9", 10)
}

// interrupt signals the driver when each of so many jobs has begun to arrive.
func (r rig) interrupt(times int, signal syscall.Signal) {
	r.Printer.OnNextJob(func() {
		if pid := r.List()[printer].PID; pid == 0 || syscall.Kill(pid, signal) != nil {
			r.t.Errorf("the driver %d cannot be signalled", pid)
		}
		// The signal must take effect before the printer answers.
		time.Sleep(100 * time.Millisecond)
		if times > 1 {
			r.interrupt(times-1, signal)
		}
	})
}

func loseDriver(signal syscall.Signal) func(*testing.T, rig) {
	return func(t *testing.T, r rig) {
		before := r.List()[printer]
		r.interrupt(1, signal)
		r.print("slip", 0)
		if job := r.awaitJobs(devices.Printed)[0]; job.Attempts != 2 || syscall.Kill(before.PID, 0) == nil {
			t.Errorf("the job is %+v, and the old driver may be alive", job)
		}
		scrape := httptest.NewRecorder()
		promhttp.HandlerFor(r.Metrics, promhttp.HandlerOpts{}).ServeHTTP(scrape, httptest.NewRequest(http.MethodGet, "/", nil))
		for _, want := range []string{
			`carrel_device_restarts_total{device="receipts"} 1`, `carrel_device_failures_total{device="receipts"} 1`,
			`carrel_device_ready{device="receipts"} 1`, `carrel_print_attempts_total{device="receipts",outcome="failed"} 1`,
		} {
			if !strings.Contains(scrape.Body.String(), want) {
				t.Errorf("the metrics lack %s", want)
			}
		}
	}
}

func testGivingUp(t *testing.T, r rig) {
	r.interrupt(5, syscall.SIGKILL)
	poison := r.print("poison", 0)
	r.print("next", 0)
	if failed := r.awaitJobs(devices.Failed, devices.Printed)[0]; failed.ID != poison.ID || !strings.Contains(failed.Problem, "the driver stopped") {
		t.Errorf("the failed job is %+v", failed)
	}
	r.wantAlerts("could not be printed: 1")
	must(r.Reprint(t.Context(), poison.ID, ""))
	r.awaitJobs(devices.Printed, devices.Printed)
	r.wantAlerts()
}

func testScans(t *testing.T, r rig) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	r.await(scanner, host.Ready)
	r.Scanner.Scan("stale")
	stale, _ := r.ScanAfter(ctx, "front", 0)
	r.Clock.Add(time.Minute)

	r.Scanner.Unplug()
	r.await(scanner, host.Offline)
	r.wantAlerts("wand, at the desk front")
	r.Scanner.Plug()
	r.await(scanner, host.Ready)
	r.Scanner.Send("000123\r000124\r")
	first, _ := r.TakeScan(ctx, "front")
	second, _ := r.TakeScan(ctx, "front")
	watched, _ := r.ScanAfter(ctx, "front", first.ID)
	if got := []string{stale.Code, first.Code, second.Code, watched.Code}; !slices.Equal(got, []string{"stale", "000123", "000124", "000124"}) {
		t.Errorf("scanned %q", got)
	}
	moment, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
	defer cancel()
	if scan, ok := r.ScanAfter(moment, "back", 0); ok {
		t.Errorf("another desk got %+v", scan)
	}
}
