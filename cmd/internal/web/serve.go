package web

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage"
)

// The pages that the frame itself sends people to.
const (
	LoginPath    = "/login"
	PasswordPath = "/account/password"
)

const (
	largestForm    = 2 << 20
	securityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)

func (s *Site) handler(route Route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", securityPolicy)
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		if front.Secure(r) {
			header.Set("Strict-Transport-Security", "max-age=15552000")
		}
		v := &Visit{Site: s, Library: s.App.Library, W: w, R: r, status: http.StatusOK, values: r.URL.Query()}
		v.become(logins.Session{})
		err := v.admit(route)
		if err == nil {
			err = v.run(route)
		}
		if err != nil {
			v.fail(err)
		}
	})
}

// errAnswered ends a visit that has been sent elsewhere.
var errAnswered = errors.New("answered")

func (v *Visit) admit(route Route) (err error) {
	if v.Site.origins.Check(v.R) != nil {
		return fault.New(fault.Forbidden, "This form was sent from another site, so nothing was done.").Then("Open the library's own page, and try again.")
	}
	if err := v.resumeSession(route); err != nil {
		return err
	}
	if !v.Is(role.Clerk) {
		if err := front.Throttle(v.R); err != nil {
			return err
		}
	}
	if v.Details, err = settings.Library.Get(v.ctx, v.Site.App.DB.Queries); err != nil {
		return err
	}
	if v.Policy, err = v.Library.Policy(v.ctx); err != nil {
		return err
	}
	if v.MustChangePassword && !route.entrance {
		return cmp.Or(v.Redirect(PasswordPath), errAnswered)
	}
	return v.Require(route.Role)
}

// Require returns a fault unless the visitor has a role. For the public, that leads to the login page and back.
func (v *Visit) Require(least role.Role) error {
	switch {
	case v.Is(least):
		return nil
	case v.Member.ID != 0:
		return fault.New(fault.Forbidden, "Your role does not allow this.").Then("Ask a librarian or an administrator.")
	case v.R.Method == http.MethodPost:
		return cmp.Or(v.Redirect(LoginPath), errAnswered)
	}
	return cmp.Or(v.Redirect(LoginPath+"?next="+url.QueryEscape(v.R.URL.RequestURI())), errAnswered)
}

func (v *Visit) run(route Route) error {
	if route.slow {
		connection := http.NewResponseController(v.W)
		// A writer that has no deadlines has none to lift.
		_, _ = connection.SetReadDeadline(time.Time{}), connection.SetWriteDeadline(time.Time{})
	}
	err := v.readForm(route)
	if v.R.MultipartForm != nil {
		defer func() { _ = v.R.MultipartForm.RemoveAll() }() // A file that stays is only in the temporary directory.
	}
	if err == nil {
		err = route.handle(v)
	}
	if err == nil || route.again == nil || errors.Is(err, errAnswered) || errors.Is(err, fault.Forbidden) || v.answered {
		return err
	}
	v.Refuse(err)
	return route.again(v)
}

func (v *Visit) readForm(route Route) (err error) {
	if v.R.Method != http.MethodPost {
		return nil
	}
	largest := cmp.Or(route.upload, largestForm)
	v.R.Body = http.MaxBytesReader(v.W, v.R.Body, largest)
	if err = v.R.ParseForm(); err == nil && route.upload > 0 {
		err = v.R.ParseMultipartForm(largestForm)
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return fault.New(front.TooLarge, "That is too large to send.").Then("The most is %d MB.", largest>>20)
	} else if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return fault.New(front.Malformed, "The form did not arrive whole.").Then("Send it again.")
	}
	v.values, v.posted = v.R.Form, true
	v.ctx = circulation.WithKey(v.ctx, v.Field(keyField))
	return nil
}

// Refuse has the page that is rendered next show a fault, under its HTTP status.
func (v *Visit) Refuse(err error) {
	known := fault.From(storage.Fault(err))
	if known.Code == fault.KeyReused {
		known = fault.New(known.Code, "This form was sent once already, with other values.").Then("Check what was saved before you send it again.")
	}
	v.faults, v.status = known.All(), front.Status(known.Code)
	if v.status >= http.StatusInternalServerError && v.R.Context().Err() == nil {
		v.Site.App.LogFault(v.ctx, "page failed", known)
	}
}

func (v *Visit) fail(err error) {
	if errors.Is(err, errAnswered) {
		return
	}
	if v.Refuse(err); v.answered {
		// Breaking the connection keeps half a download from passing for a whole one.
		panic(http.ErrAbortHandler)
	}
	faults := v.faults
	v.faults = nil
	if v.Render(framePages, "fault", faultPage{v.status, faults}) != nil {
		http.Error(v.W, faults[0].Message, v.status)
	}
}

type faultPage struct {
	Status int
	Faults []*fault.Error
}
