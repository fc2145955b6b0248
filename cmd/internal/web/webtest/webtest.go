// Package webtest visits a daemon's pages as a browser without JavaScript would, for a test.
package webtest

import (
	"context"
	"crypto/rand"
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// Password is that of everyone whom [As] adds.
const Password = "a quiet corner 42"

// Visitor keeps cookies and follows redirects within the site.
type Visitor struct {
	Member members.Member
	Client *http.Client

	t    testing.TB
	base string
}

// Public returns a visitor who is not logged in.
func Public(t testing.TB, d daemontest.Running) *Visitor {
	jar, _ := cookiejar.New(nil) // It fails for no options.
	stayHere := func(r *http.Request, before []*http.Request) error {
		if r.URL.Host != before[0].URL.Host || len(before) > 10 {
			return http.ErrUseLastResponse
		}
		return nil
	}
	return &Visitor{Client: &http.Client{Jar: jar, CheckRedirect: stayHere}, t: t, base: d.URL}
}

// As adds a member who has a role, and returns them logged in.
func As(t testing.TB, d daemontest.Running, granted role.Role) *Visitor {
	t.Helper()
	details := members.Details{FirstName: "Test", LastName: string(granted), Address: "1 High Street"}
	m, err := d.App.Library.AddMember(t.Context(), circulation.AddMemberRequest{Details: details, Role: granted, NationalID: members.NationalID(rand.Text())})
	if err != nil {
		t.Fatal(err)
	}
	return LogIn(t, d, m)
}

// LogIn gives a member the [Password], and logs them in with it.
func LogIn(t testing.TB, d daemontest.Running, m members.Member) *Visitor {
	t.Helper()
	if _, err := d.Daemon.Logins.SetPassword(t.Context(), m.ID, Password); err != nil {
		t.Fatal(err)
	}
	v := Public(t, d)
	if reply := v.Post("/login", "name", m.Card, "password", Password); reply.Path == "/login" {
		t.Fatalf("login failed: %s", reply.Text())
	}
	v.Member = m
	return v
}

// Shelve adds a title with a copy for each barcode.
func Shelve(t testing.TB, d daemontest.Running, name string, barcodes ...string) circulation.Listing {
	t.Helper()
	request := circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: name}}
	for _, barcode := range barcodes {
		request.Copies = append(request.Copies, catalog.CopyDetails{Barcode: barcode})
	}
	return Must(t, d.App.Library.AddTitle, request)
}

// Must makes a call of the SDK that sets a test up.
func Must[Request, Result any](t testing.TB, call func(context.Context, Request) (Result, error), request Request) Result {
	t.Helper()
	result, err := call(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Start runs a daemon on a new SQLite library.
func Start(t testing.TB, preset string, flags ...string) daemontest.Running {
	t.Helper()
	return daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), preset), flags...)
}

// Reply is the page at which a request ended.
type Reply struct {
	Status int
	Header http.Header
	// Path has no query.
	Path, Body string

	t testing.TB
}

// Get opens a page.
func (v *Visitor) Get(path string) Reply {
	v.t.Helper()
	return v.Send(http.MethodGet, path, "", nil)
}

// Post sends a form: names and values in turn.
func (v *Visitor) Post(path string, fields ...string) Reply {
	v.t.Helper()
	form := url.Values{}
	for pair := range slices.Chunk(fields, 2) {
		form.Add(pair[0], pair[1])
	}
	return v.Send(http.MethodPost, path, "application/x-www-form-urlencoded", strings.NewReader(form.Encode()))
}

// Send makes any request. headers are names and values in turn.
func (v *Visitor) Send(method, path, mediaType string, body io.Reader, headers ...string) Reply {
	v.t.Helper()
	request, err := http.NewRequestWithContext(v.t.Context(), method, v.base+path, body)
	if err != nil {
		v.t.Fatal(err)
	}
	for pair := range slices.Chunk(append(headers, "Content-Type", mediaType), 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := v.Client.Do(request)
	if err != nil {
		v.t.Fatal(err)
	}
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	if err != nil {
		v.t.Fatal(err)
	}
	return Reply{response.StatusCode, response.Header, response.Request.URL.Path, string(page), v.t}
}

var tags = regexp.MustCompile(`<[^>]*>`)

// Text returns the page's words, with one space between them.
func (r Reply) Text() string {
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(r.Body, " "))), " ")
}

// Want ends the test unless the page has a status, and each phrase in its text or its HTML.
func (r Reply) Want(status int, phrases ...string) Reply {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s has status %d, want %d: %s", r.Path, r.Status, status, r.Text())
	}
	for _, phrase := range phrases {
		if !strings.Contains(r.Text(), phrase) && !strings.Contains(r.Body, phrase) {
			r.t.Fatalf("%s lacks %q: %s", r.Path, phrase, r.Text())
		}
	}
	return r
}

// Lacks fails the test if the page has any of the phrases.
func (r Reply) Lacks(phrases ...string) {
	r.t.Helper()
	for _, phrase := range phrases {
		if strings.Contains(r.Text(), phrase) || strings.Contains(r.Body, phrase) {
			r.t.Errorf("%s has %q: %s", r.Path, phrase, r.Text())
		}
	}
}
