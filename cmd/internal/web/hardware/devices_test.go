package hardware_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/devices/deskstest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// front is a daemon with a working desk, a member "P1", and a copy "B1" whose title was typed with a printer's commands.
type front struct {
	daemontest.Running
	deskstest.Desk
	t     *testing.T
	clerk *webtest.Visitor
	token string
}

func openFront(t *testing.T, drivers deskstest.Drivers) front {
	desk := drivers.NewDesk(t)
	d := daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "public"), desk.Flag)
	must(d.App.Library.AddMember(t.Context(), circulation.AddMemberRequest{Card: "P1", Details: members.Details{LastName: "Chávez"}}))
	must(d.App.Library.AddTitle(t.Context(), circulation.AddTitleRequest{
		TitleDetails: catalog.TitleDetails{Name: "Cien años\x1bp0\x1dV1"}, Copies: []catalog.CopyDetails{{Barcode: "B1"}},
	}))
	f := front{d, desk, t, webtest.As(t, d, role.Clerk), d.Token(t, role.Clerk, "")}
	f.awaitDevices(`"state":"ready"`, 2)
	return f
}

func (f front) awaitDevices(state string, count int) {
	f.t.Helper()
	deskstest.Await(f.t, state, func() bool {
		_, listed := f.Call(f.t, f.token, "GET /devices", "")
		return strings.Count(listed, state) == count
	})
}

func (f front) wantJobs(count int) {
	f.t.Helper()
	if _, listed := f.Call(f.t, f.token, "GET /print-jobs", ""); !strings.Contains(listed, fmt.Sprintf(`"total":%d}`, count)) || strings.Contains(listed, "vez") {
		f.t.Errorf("the jobs are %s, want %d that name nobody", listed, count)
	}
}

func TestAtADesk(t *testing.T) {
	drivers := deskstest.Build(t)
	for name, test := range map[string]func(*testing.T, front){
		"four slips": testFourSlips, "printer away": testPrinterAway, "slips on request": testSlipsOnRequest, "API": testAPI, "live scans": testLiveScans,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, openFront(t, drivers))
		})
	}
}

func testFourSlips(t *testing.T, f front) {
	f.clerk.Post("/devices/desk", "desk", "front", "every_slip", "yes").Want(200, "uses the devices of the desk “front”")
	f.clerk.Post("/desk", "member", "1", "scan", "B1").Want(200)
	f.clerk.Post("/desk", "member", "1", "lent", "1", "do", "finish").Want(200)
	f.AwaitSlips(t, 1)

	must(f.App.Library.PlaceHold(t.Context(), circulation.PlaceHoldRequest{Card: f.clerk.Member.Card, Barcode: "B1"}))
	f.Clock.Add(16 * 24 * time.Hour)
	clerk := webtest.LogIn(t, f.Running, f.clerk.Member)
	clerk.Post("/devices/desk", "desk", "front", "every_slip", "yes")
	for range 2 {
		clerk.Post("/desk", "key", "return", "scan", "B1").Want(200)
		clerk.Post("/desk", "key", "payment", "member", "1", "do", "pay", "amount", "0.50").Want(200)
	}
	f.wantJobs(3) // The issue slip has expired.

	deskstest.Await(t, "the drawer opens", func() bool { return f.Printer.Paper().Drawer > 0 })
	paper := f.Printer.Paper()
	for _, want := range []string{"Issue slip", "Late return", "Hold slip", "Receipt", "Chávez", "Cien años", "Due 18 Jan 2027", "0.50"} {
		if !strings.Contains(paper.Text(), want) {
			t.Errorf("the paper lacks %q:\n%s", want, paper.Text())
		}
	}
	if paper.Cuts != 4 || paper.Drawer != 1 || len(paper.Unknown) > 0 || !slices.Equal(paper.Barcodes, []string{"B1"}) {
		t.Errorf("the paper is %+v", paper)
	}
}

func testPrinterAway(t *testing.T, f front) {
	f.clerk.Post("/devices/desk", "desk", "front", "every_slip", "yes")
	f.Printer.Unplug()
	f.awaitDevices(`"state":"offline"`, 1)
	f.clerk.Post("/desk", "member", "1", "scan", "B1").Want(200, "18 Jan 2027")
	f.clerk.Post("/desk", "member", "1", "lent", "1", "do", "finish").Want(200, "receipts is not ready")
	f.clerk.Post("/devices/test", "printer", "receipts").Want(200, "Offline", "cannot be reached", "Issue slip", "Test slip", "Waiting")
	f.clerk.Post("/devices/jobs/2/discard").Want(200, "discarded")
	f.Printer.Plug()
	f.AwaitSlips(t, 1)
	deskstest.Await(t, "the page says so", func() bool { return strings.Contains(f.clerk.Get("/devices").Text(), "Print again") })

	f.clerk.Post("/devices/jobs/1/reprint").Want(200, "sent to receipts")
	if paper := f.AwaitSlips(t, 2).Text(); strings.Count(paper, "Issue slip") != 2 || strings.Count(paper, "COPY") != 1 {
		t.Errorf("the paper is:\n%s", paper)
	}
	f.clerk.Post("/devices/jobs/2/reprint").Want(404, "no print job")
}

func testSlipsOnRequest(t *testing.T, f front) {
	f.clerk.Post("/desk", "member", "1", "scan", "B1")
	f.clerk.Post("/desk", "member", "1", "lent", "1", "do", "finish").Want(200, "Choose this desk").Lacks("serial.js")
	f.clerk.Post("/devices/desk", "desk", "back").Want(422, "no desk called")
	f.clerk.Post("/devices/desk", "desk", "front")
	f.clerk.Post("/desk", "member", "1", "lent", "1", "do", "finish").Want(200, "Desk: front", "serial.js")
	f.wantJobs(0)

	f.clerk.Get("/slips/issue-1").Want(200, "Print on receipts")
	for range 2 {
		f.clerk.Post("/devices/slips", "key", "once", "slip", "issue-1", "printer", "receipts").Want(200, "Issue slip")
	}
	f.wantJobs(1)
	f.AwaitSlips(t, 1)
	f.clerk.Get("/devices/scan").Want(404)
}

func testAPI(t *testing.T, f front) {
	f.Scanner.Scan("000123")
	for _, call := range []struct {
		pattern, body string
		status        int
		want          string
	}{
		{"POST /devices/receipts/test-slips", `{"open_drawer": true}`, 201, `"id":1`},
		{"POST /devices/receipts/test-slips", `{"open_drawer": true}`, 201, `"id":1`},
		{"POST /devices/wand/test-slips", "", 404, "device_not_found"},
		{"POST /print-jobs/7/reprints", "", 404, "print_job_not_found"},
		{"GET /desks/front/scans", "", 200, `"device":"wand","code":"000123"`},
		{"GET /desks/back/scans", "", 404, "device_not_found"},
	} {
		if status, answer := f.Call(t, f.token, call.pattern, call.body, "Idempotency-Key", call.pattern); status != call.status || !strings.Contains(answer, call.want) {
			t.Errorf("%s gave %d %s", call.pattern, status, answer)
		}
	}
	if paper := f.AwaitSlips(t, 1); !strings.Contains(paper.Text(), "é ñ ü ø ß €") || !slices.Equal(paper.Barcodes, []string{"TEST-0123"}) {
		t.Errorf("the paper is %+v", paper)
	}
}

func TestWithNoDevices(t *testing.T) {
	clerk := webtest.As(t, daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "public")), role.Clerk)
	clerk.Get("/devices").Want(200, "No receipt printer or serial scanner is set up")
	clerk.Get("/desk").Want(200).Lacks("Choose this desk", "serial.js")
}
