package browser_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// counter returns a daemon with a member of staff, whose card is 000001, a member with the card R, and copies E0 to E9.
func counter(t *testing.T, staff role.Role) daemontest.Running {
	d := webtest.Start(t, "public")
	webtest.As(t, d, staff)
	webtest.Must(t, d.App.Library.AddMember, circulation.AddMemberRequest{Card: "R", Details: members.Details{FirstName: "Rita", LastName: "Allen"}})
	for n := range 10 {
		webtest.Shelve(t, d, fmt.Sprint("Volume ", n), fmt.Sprint("E", n))
	}
	return d
}

func atDesk(t *testing.T, base string) tab {
	b := newTab(t, base)
	b.logIn("000001", webtest.Password)
	b.focused("#scan")
	return b
}

func TestAShiftAtTheDeskByKeyboardAlone(t *testing.T) {
	d := counter(t, role.Librarian)
	l := d.App.Library
	webtest.Must(t, l.AddMember, circulation.AddMemberRequest{Card: "E9", Details: members.Details{FirstName: "Ben", LastName: "Cole"}})
	b := atDesk(t, d.URL)
	eval[bool](b, `window.notes = []; OscillatorNode.prototype.start = function () { notes.push(this.frequency.value) }; OscillatorNode.prototype.stop = () => {}; true`)
	heard := func() string { return eval[string](b, "notes.splice(0).join()") }

	b.keys("R\nE0\nE1\n")
	b.sees(".outcome", "Lent: Volume 1")
	b.sees("#member", "2 of 20")
	success := heard()
	b.keys("X404\n")
	b.sees(".outcome", "Not recognised")
	if trouble := heard(); trouble == "" || success == "" || strings.Contains(success, trouble) {
		t.Errorf("success sounds %q, and trouble %q", success, trouble)
	}

	// A number that is both a card and a barcode holds up the scans behind it until it is answered.
	webtest.Must(t, l.Charge, circulation.ChargeRequest{Card: "E9", Amount: money.MustParse("11")})
	b.keys("E9\nE2\n")
	b.sees("#scan-queue", "Answer the question below first. Scans waiting: 1")
	b.tabTo("The card of Ben Cole")
	b.keys("\n")
	b.sees(".outcome", "Not lent: Volume 2")
	b.sees("#outcomes", "Issue slip for 2 loans")
	b.tabTo("Reason to go ahead")
	b.keys("exams\n")
	b.sees(".outcome", "Money: Overridden")
	b.tabTo("Options")
	b.keys("\n")
	b.tabTo("Reason for that date")
	b.keys("\n")
	b.focused("#scan")
	b.tabTo("Cash received")
	b.keys("11\n")
	b.sees(".outcome", "Paid $11.00")
	b.focused("#scan")
	b.until("performance.now() - (window.since ??= performance.now()) > 100")
	b.keys("\n")
	b.sees(".outcome", "Finished with Ben Cole")

	webtest.Must(t, l.PlaceHold, circulation.PlaceHoldRequest{Card: "E9", TitleID: 2})
	// A scan that comes while a link has the focus still reaches the box.
	b.tabTo("Issue slip")
	b.keys("E0\nE1\n")
	b.sees(".outcome.loud", "Hold shelf: for Ben Cole")
	eval[bool](b, `document.dispatchEvent(new CustomEvent("carrel:scan", {detail: "E2"}))`)
	b.sees(".outcome", "Returned: Volume 2")
	b.focused("#scan")
	if out := webtest.Must(t, l.Loans, circulation.LoansRequest{}); out.Total != 0 {
		t.Errorf("%d loans are still open", out.Total)
	}
}

func TestFastScansSurviveLostAnswers(t *testing.T) {
	d := counter(t, role.Clerk)
	var posts atomic.Int32
	proxy := &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) { r.Out.URL.Scheme, r.Out.URL.Host = "http", d.Daemon.Addr().String() },
		// The daemon has done the work by now, but the browser is not told.
		ModifyResponse: func(r *http.Response) error {
			if r.Request.Method == http.MethodPost && r.Request.URL.Path == "/desk" && posts.Add(1)%4 == 0 {
				r.StatusCode = http.StatusBadGateway
			}
			return nil
		},
	}
	flaky := httptest.NewServer(proxy)
	t.Cleanup(flaky.Close)
	b := atDesk(t, flaky.URL)

	b.keys("R\nE0\nE1\nE2\nE3\nE4\nE5\nE6\nE7\nE8\nE9\n")
	b.sees(".outcome", "Lent: Volume 9")
	shown := eval[string](b, `[...document.querySelectorAll(".outcome.good h2")].map(h => h.textContent.at(-1)).reverse().join("")`)
	if lent := webtest.Must(t, d.App.Library.Loans, circulation.LoansRequest{Card: "R", State: "all"}); lent.Total != 10 || shown != "n0123456789" || posts.Load() <= 11 {
		t.Errorf("%d posts made %d loans, shown as %q", posts.Load(), lent.Total, shown)
	}
}

func TestTheDeskWorksWithoutJavaScript(t *testing.T) {
	b := newTab(t, counter(t, role.Clerk).URL)
	run(b, chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
		_, err := cdp.Call(ctx, target, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
		return err
	}))
	b.logIn("000001", webtest.Password)
	for _, step := range [][2]string{{"R", "Rita Allen"}, {"E0", "Lent: Volume 0"}, {"E1", "Lent: Volume 1"}, {"", "Issue slip for 2 loans"}, {"E0", "Returned: Volume 0"}} {
		b.fill("scan", step[0]+"\n")
		b.sees(".outcome:only-child:not(.fresh)", step[1])
	}
}
