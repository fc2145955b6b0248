package browser_test

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/demo"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// tab is a browser of its own on one daemon.
type tab struct {
	t    *testing.T
	ctx  context.Context
	base string
}

const patience = 90 * time.Second

func newTab(t *testing.T, base string) tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.WindowSize(1280, 900), chromedp.WSURLReadTimeout(patience))
	allocator, stopBrowser := chromedp.NewExecAllocator(t.Context(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	t.Cleanup(func() { closeTab(); stopBrowser() })
	// The browser lives as long as the context of its first action.
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	return tab{t, ctx, base}
}

func run[Result any](b tab, action chromedp.Action[Result]) Result {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

func eval[Result any](b tab, script string) Result {
	b.t.Helper()
	return run(b, chromedp.Evaluate[Result](script, chromedp.EvalAwaitPromise))
}

func (b tab) open(path string) {
	b.t.Helper()
	run(b, chromedp.Navigate(b.base+path))
}

// until waits for a script to be true of a page that has loaded, across any navigation.
func (b tab) until(script string) {
	b.t.Helper()
	for deadline := time.Now().Add(patience / 3); ; time.Sleep(20 * time.Millisecond) {
		if so, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(`+script+`)`)); so {
			return
		}
		if time.Now().After(deadline) {
			b.t.Fatalf("never true: %s\n%s", script, eval[string](b, "document.body.innerText"))
		}
	}
}

// sees waits for words in the first element that a selector finds.
func (b tab) sees(selector, words string) {
	b.t.Helper()
	b.until(fmt.Sprintf(`document.querySelector(%q)?.textContent.replace(/\s+/g, " ").includes(%q)`, selector, words))
}

func (b tab) focused(selector string) {
	b.t.Helper()
	b.until(fmt.Sprintf("document.activeElement.matches(%q)", selector))
}

// keys types wherever the focus is, as a keyboard or a scanner does.
func (b tab) keys(typed string) {
	b.t.Helper()
	run(b, chromedp.KeyEvent(strings.ReplaceAll(typed, "\n", kb.Enter)))
}

// tabTo presses Tab until the focus is on a control with some words.
func (b tab) tabTo(words string) {
	b.t.Helper()
	for range 40 {
		if b.keys(kb.Tab); eval[bool](b, fmt.Sprintf(`!document.activeElement.matches("#outcomes") && (document.activeElement.labels?.[0] ?? document.activeElement).textContent.includes(%q)`, words)) {
			return
		}
	}
	b.t.Fatalf("the keyboard does not reach %q", words)
}

func (b tab) fill(name, value string) {
	b.t.Helper()
	eval[bool](b, fmt.Sprintf(`(box => (box.focus(), box.select(), true))(document.querySelector('main [name=%q]'))`, name))
	b.keys(value)
}

// click uses the mouse on the first button or link that has some words.
func (b tab) click(words string) {
	b.t.Helper()
	run(b, chromedp.Click(chromedp.JSPath(fmt.Sprintf(`[...document.querySelectorAll("a, button, label")].find(e => e.checkVisibility() && e.textContent.includes(%q))`, words))))
}

func (b tab) logIn(name, password string) {
	b.t.Helper()
	b.open("/login")
	b.fill("name", name)
	b.fill("password", password+"\n")
	b.until(`location.pathname !== "/login"`)
}

// sampleLibrary serves the library of carrel serve --demo.
func sampleLibrary(t *testing.T) (daemontest.Running, demo.Sample) {
	t.Helper()
	testenv.Program(t, "chromium")
	location := testdb.SQLite(t)
	inUTC, zoneErr := policy.MustPreset("public").WithDefaultZone("UTC")
	sample, err := demo.Make(t.Context(), app.Options{Location: location, Policy: inUTC}, apptest.Start)
	if err := cmp.Or(zoneErr, err); err != nil {
		t.Fatal(err)
	}
	return daemontest.Start(t, apptest.Open(t, location, "public")), sample
}
