package browser_test

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
)

// audit lists axe-core's serious findings, and a page that scrolls sideways. Rows repeat, so long lists are cut first.
const audit = `(async (rules) => {
	document.querySelectorAll("tbody tr:nth-child(n+15), .results > li:nth-child(n+8), rect:nth-child(n+9), .prose > :nth-child(n+30)").forEach(e => e.remove());
	document.querySelectorAll("main details").forEach(e => e.open = true);
	document.getAnimations().forEach(a => a.finish());
	document.dispatchEvent(new Event("carrel:changed"));
	const {violations} = await axe.run({runOnly: rules, resultTypes: ["violations"]});
	const found = violations.filter(v => v.impact === "serious" || v.impact === "critical").map(v => v.id + ": " + v.nodes[0].html.slice(0, 200));
	return document.documentElement.scrollWidth > innerWidth ? [...found, "it scrolls sideways"] : found;
})(%s)`

func auditor(t *testing.T, base string) tab {
	axe, err := os.ReadFile(os.Getenv("AXE_CORE"))
	if err != nil {
		testenv.Missing(t, "AXE_CORE does not name axe.min.js, from the npm package axe-core")
	}
	b := newTab(t, base)
	run(b, func(ctx context.Context, target *chromedp.Target) (page.AddScriptToEvaluateOnNewDocumentResult, error) {
		return cdp.Call(ctx, target, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: string(axe)})
	})
	return b
}

func (b tab) view(width int64, colours string) {
	run(b, chromedp.EmulateViewport(width, 800))
	run(b, chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
		_, err := cdp.Call(ctx, target, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: colours}}})
		return err
	}))
}

// audit holds the open page to WCAG 2.2 AA on a desktop, and then to what can differ on a narrow phone in the dark.
func (b tab) audit(name string) {
	b.t.Helper()
	found := eval[[]string](b, fmt.Sprintf(audit, `["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]`))
	b.view(320, "dark")
	onPhone := eval[[]string](b, fmt.Sprintf(audit, `["color-contrast", "target-size", "link-in-text-block", "scrollable-region-focusable"]`))
	b.view(1280, "light")
	if len(found)+len(onPhone) > 0 {
		b.t.Errorf("%s: %q; on a phone: %q", name, found, onPhone)
	}
}

// samples are addresses for the routes that need more than a 1 for each wildcard.
var samples = map[string]string{
	"/members/{id}/merge": "/members/5/merge?duplicate=000006", "/members/{id}": "/members/4", "/members/{id}/money": "/members/4/money", "/members/{id}/history": "/members/4/history",
	"/holds/new": "/holds/new?title=1", "/desk/lend": "/desk/lend?title=1", "/slips/{slip}": "/slips/issue-1", "/labels": "/labels?title=1", "/cards": "/cards?card=000004",
	"/copies/view": "/copies/view?copy=B0000001", "/copies/edit": "/copies/edit?copy=B0000001", "/copies/delete": "/copies/delete?copy=B0000001",
}

func TestEveryPageIsAccessible(t *testing.T) {
	d, sample := sampleLibrary(t)
	b := auditor(t, d.URL)
	b.logIn(sample.Logins[0].Name, sample.Password)
	plain := webtest.Public(t, d)
	plain.Post("/login", "name", sample.Logins[0].Name, "password", sample.Password)
	plain.Post("/stocktake").Want(200)
	for _, route := range d.Daemon.Site.Routes() {
		if route.Method != http.MethodGet {
			continue
		}
		address := cmp.Or(samples[route.Path], regexp.MustCompile(`\{\w+\}`).ReplaceAllString(strings.TrimSuffix(route.Path, "{$}"), "1"))
		switch reply := plain.Get(address); {
		case reply.Status == http.StatusInternalServerError || reply.Status != http.StatusOK && samples[route.Path] != "":
			t.Errorf("%s has status %d", address, reply.Status)
		case reply.Status == http.StatusOK && strings.HasPrefix(reply.Header.Get("Content-Type"), "text/html"):
			b.open(address)
			b.audit(address)
		}
	}

	b.open("/desk")
	b.focused("#scan")
	b.keys(sample.Wanted + "\n000004\n" + sample.OnShelf + "\n000012\nB0000001\n")
	b.sees(".outcome", "Not lent")
	b.audit("a busy desk")
	b.open("/admin/policy")
	b.fill("loan_period:adult", "soon\n")
	b.sees(".mistake", "soon")
	b.audit("a form with a mistake")
	b.fill("loan_period:adult", "7 days\n")
	b.sees("h1", "Before you save")
	b.audit("a policy's review")

	b.logIn(sample.Logins[3].Name, sample.Password)
	for _, address := range []string{"/account", "/account/fines", "/account/history", "/?q=austen", "/titles/1", "/nowhere"} {
		b.open(address)
		b.audit("a member's " + address)
	}
}

func TestSetUpIsAccessible(t *testing.T) {
	d := webtest.Start(t, "public")
	b := auditor(t, d.URL)
	for _, address := range []string{regexp.MustCompile(`/setup\S+`).FindString(d.Printed), "/", "/login"} {
		b.open(address)
		b.audit(address)
	}
	eval[bool](b, `document.querySelector("label").remove(); true`)
	if found := eval[[]string](b, fmt.Sprintf(audit, `["wcag2a"]`)); len(found) == 0 {
		t.Error("an input without a label went unnoticed")
	}
}
