package hardware_test

import (
	"context"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
)

// testLiveScans lends a copy with the serial scanner alone, and then searches with it on another page.
func testLiveScans(t *testing.T, f front) {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Program(t, "chromium")),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(2*time.Minute))
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	defer cancel()
	ctx, cancel = chromedp.NewContext(ctx)
	defer cancel()
	run := func(actions ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		if err := chromedp.Do(ctx, actions...); err != nil {
			t.Fatal(err)
		}
	}
	shows := func(words string) chromedp.Action[chromedp.Void] {
		return chromedp.WaitReady(fmt.Sprintf("//main[contains(., %q)]", words))
	}
	run(chromedp.Navigate(f.URL+"/login?next=/devices"), chromedp.SendKeys("#f-name", f.clerk.Member.Card), chromedp.SendKeys("#f-password", webtest.Password+"\r"),
		chromedp.SetValue("#f-desk", "front"), chromedp.Submit("#f-desk"), shows("uses the devices of the desk “front”"), chromedp.Navigate(f.URL+"/desk"))

	f.Scanner.Send("P1\rB1\r")
	run(shows("Lending to Chávez"), shows("18 Jan 2027"))

	run(chromedp.Navigate(f.URL+"/members"), chromedp.Click(chromedp.CSS("main [name=q]")))
	f.Scanner.Scan("P1")
	run(chromedp.WaitReady(chromedp.CSS("[name=q][value=P1]")))
}
