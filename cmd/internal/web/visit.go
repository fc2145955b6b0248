package web

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// Visit is one request for a page.
type Visit struct {
	Site    *Site
	Library *circulation.Library
	W       http.ResponseWriter
	R       *http.Request
	// Member is who is logged in. For the public, ID is zero.
	Member             members.Member
	MustChangePassword bool
	Details            settings.LibraryDetails
	Policy             *policy.Policy

	ctx              context.Context
	values           url.Values
	posted, answered bool
	mistakes, faults []*fault.Error
	status           int
	notices          []Notice
	lists            catalog.Lists
	// inputs counts the inputs of each name that have been rendered, so that their ids differ.
	inputs map[string]int
	// chosen is what the controls rendered so far are set to.
	chosen []string
}

// Context carries the actor and the form's idempotency key, which is good for one change.
func (v *Visit) Context() context.Context { return v.ctx }

// Step returns the context for one of several changes that a form makes.
func (v *Visit) Step(name string) context.Context {
	if v.Field(keyField) == "" {
		return v.ctx
	}
	return circulation.WithKey(v.ctx, fmt.Sprintf("%s %.16x", v.Field(keyField), sha256.Sum256([]byte(name))))
}

// Is reports whether the visitor has a role, or a higher one.
func (v *Visit) Is(least role.Role) bool { return v.Member.Role.Includes(least) }

// Today returns the date in the library.
func (v *Visit) Today() calendar.Date { return calendar.DateOf(v.Library.Now().In(v.Policy.Zone())) }

// ID returns a number in the path. If it is none, it is -1, which no record has.
func (v *Visit) ID(name string) int64 {
	if id, err := strconv.ParseInt(v.R.PathValue(name), 10, 64); err == nil && id > 0 {
		return id
	}
	return -1
}

// Redirect sends the browser to another page, with any notices. After a form it must be of this site: see [Visit.Leave].
func (v *Visit) Redirect(to string) error {
	v.keepNotices()
	v.answered = true
	http.Redirect(v.W, v.R, to, http.StatusSeeOther)
	return nil
}

// Done says that something succeeded, on the page that it redirects to.
func (v *Visit) Done(to, format string, args ...any) error {
	v.Notify(Notice{Tone: Good, Text: T(format, args...)})
	return v.Redirect(to)
}

// Leave answers a form by going on to another site, which the content security policy forbids a redirect to do.
func (v *Visit) Leave(address string) error {
	v.W.Header().Set("Refresh", "0; url="+address)
	return v.Render(framePages, "leave", address)
}

// Suggest answers the request of an input that has the trait suggest=.
func (v *Visit) Suggest(found []Option) error {
	v.answered = true
	v.W.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(v.W).Encode(append([]Option{}, found...))
}

// Download begins a file for the browser to save. If the handler fails after writing to it, the connection is broken.
func (v *Visit) Download(name, mediaType string) io.Writer { return &download{v, name, mediaType} }

type download struct {
	visit           *Visit
	name, mediaType string
}

func (d *download) Write(data []byte) (int, error) {
	if v := d.visit; !v.answered {
		v.answered = true
		v.W.Header().Set("Content-Type", d.mediaType)
		v.W.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": d.name}))
	}
	return d.visit.W.Write(data)
}

// Local returns an address if it is a path of this site, or else the fallback.
func Local(address, fallback string) string {
	if parsed, err := url.Parse(address); err != nil || !strings.HasPrefix(address, "/") || strings.HasPrefix(parsed.Path, "//") || parsed.Host != "" || strings.Contains(address, `\`) {
		return fallback
	}
	return address
}
