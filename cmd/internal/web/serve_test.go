package web_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

const form = "application/x-www-form-urlencoded"

func TestAFormFromAnotherSiteDoesNothing(t *testing.T) {
	d := webtest.Start(t, "public", "--base-url=https://library.example.org")
	v := webtest.As(t, d, role.Admin)
	for _, route := range d.Daemon.Site.Routes() {
		if route.Method == http.MethodPost {
			v.Send(route.Method, addressOf(route, "1"), form, nil, "Sec-Fetch-Site", "cross-site").Want(403, "another site")
			v.Send(route.Method, addressOf(route, "1"), form, nil, "Origin", "https://other.example.org").Want(403, "another site")
		}
	}
	v.Send(http.MethodPost, "/admin/settings", form, strings.NewReader("name=Hill"), "Origin", "https://library.example.org").Want(200, "saved")
}

func TestCookiesAreSecureOnlyBehindATrustedProxy(t *testing.T) {
	for flag, want := range map[string]bool{"--trusted-proxy=127.0.0.1": true, "--trusted-proxy=192.0.2.1": false} {
		d := webtest.Start(t, "public", flag)
		login := url.Values{"name": {webtest.As(t, d, role.Member).Member.Card}, "password": {webtest.Password}}
		reply := stayPut(webtest.Public(t, d)).Send(http.MethodPost, "/login", form, strings.NewReader(login.Encode()), "X-Forwarded-Proto", "https")
		cookie, err := http.ParseSetCookie(reply.Header.Get("Set-Cookie"))
		if err != nil || cookie.Secure != want || strings.HasPrefix(cookie.Name, "__Host-") != want || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode {
			t.Errorf("with %s the cookie is %v (%v)", flag, cookie, err)
		}
		if csp := reply.Header.Get("Content-Security-Policy"); !strings.Contains(csp, "default-src 'none'") || strings.Contains(csp, "unsafe") {
			t.Errorf("the content security policy is %q", csp)
		}
	}
}

func TestLocalKeepsToThisSite(t *testing.T) {
	for _, address := range []string{"", "//example.org", "///example.org", `/\example.org`, "https://example.org", "/\t/example.org", "/%2Fexample.org", "javascript:x"} {
		if got := web.Local(address, "/home"); got != "/home" {
			t.Errorf("%q was let through", address)
		}
	}
	if got := web.Local("/?q=a//b", "/home"); got != "/?q=a//b" {
		t.Errorf("a page of this site became %q", got)
	}
}

func TestAnOutageGetsAClearMessageAndWorkResumes(t *testing.T) {
	server := testdb.StartPostgres(t)
	d := daemontest.Start(t, apptest.Open(t, server.URL, "public"))
	v := webtest.As(t, d, role.Clerk)
	if err := server.Stop(); err != nil {
		t.Fatal(err)
	}
	v.Post("/desk", "scan", v.Member.Card).Want(503, "Please try again shortly")
	webtest.Public(t, d).Get("/").Want(503, "Please try again shortly")
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	// Each pooled connection that died may cost one more try, which the desk's script makes by itself.
	reply := v.Post("/desk", "scan", v.Member.Card)
	for tries := 0; reply.Status == http.StatusServiceUnavailable && tries < 50; tries++ {
		reply = v.Post("/desk", "scan", v.Member.Card)
	}
	reply.Want(200, "Lending to Test clerk")
}

func TestAPassiveRouteLetsASessionRunOut(t *testing.T) {
	library := apptest.Open(t, testdb.SQLite(t), "public")
	d := daemontest.Start(t, library)
	d.Daemon.Site.Add(web.Get("/poll", role.Member, func(v *web.Visit) error { return v.Suggest(nil) }).Passive())
	polling, reading := webtest.As(t, d, role.Member), webtest.As(t, d, role.Member)
	for range 2 {
		library.Clock.Add(90 * time.Minute)
		polling.Get("/poll")
		reading.Get("/account").Want(200, "Hello")
	}
	polling.Get("/account").Want(200, "Log in").Lacks("Hello")
}
