package web

import (
	"cmp"
	"net/http"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/role"
)

const (
	sessionCookie = "carrel_session"
	noticeCookie  = "carrel_notice"
)

// Over HTTPS the prefix keeps a neighbouring host from setting the cookie.
func (v *Visit) cookieName(name string) string {
	if front.Secure(v.R) {
		return "__Host-" + name
	}
	return name
}

// Cookie returns what SetCookie stored, or "".
func (v *Visit) Cookie(name string) string {
	if cookie, err := v.R.Cookie(v.cookieName(name)); err == nil {
		return cookie.Value
	}
	return ""
}

// SetCookie stores a value that scripts cannot read. A life of zero lasts until the browser closes, and an empty value deletes it.
func (v *Visit) SetCookie(name, value string, life time.Duration) {
	cookie := &http.Cookie{Name: v.cookieName(name), Value: value, Path: "/", MaxAge: int(life.Seconds()), HttpOnly: true, Secure: front.Secure(v.R), SameSite: http.SameSiteLaxMode}
	if value == "" {
		cookie.MaxAge = -1
	}
	http.SetCookie(v.W, cookie)
}

func (v *Visit) become(session logins.Session) {
	v.Member, v.MustChangePassword = session.Member, session.MustChange
	v.Member.Role = cmp.Or(v.Member.Role, role.Public)
	v.ctx = audit.WithActor(v.R.Context(), audit.Actor{Name: cmp.Or(v.Member.Name(), "public"), Role: v.Member.Role, MemberID: v.Member.ID})
}

func (v *Visit) resumeSession(route Route) error {
	secret := v.Cookie(sessionCookie)
	if secret == "" {
		return nil
	}
	session, err := v.Site.Logins.Resume(v.ctx, secret)
	if v.become(session); err != nil || route.passive {
		return err
	}
	return v.Site.Logins.KeepAlive(v.ctx, session)
}

// LogIn starts a new session and redirects: to next if that is a page of this site, or else to the person's first page.
func (v *Visit) LogIn(proof logins.Proof, next string) error {
	secret, err := v.Site.Logins.Start(v.ctx, proof)
	if err != nil {
		return err
	}
	if err := v.endSession(); err != nil {
		return err
	}
	session, err := v.Site.Logins.Resume(v.ctx, secret)
	if err != nil {
		return err
	}
	v.become(session)
	v.SetCookie(sessionCookie, secret, 0)
	if v.Is(role.Clerk) {
		return v.Redirect(Local(next, "/desk"))
	}
	return v.Redirect(Local(next, "/account"))
}

// LogOut ends the visitor's session.
func (v *Visit) LogOut() error {
	v.SetCookie(sessionCookie, "", 0)
	return v.endSession()
}

func (v *Visit) endSession() error {
	if secret := v.Cookie(sessionCookie); secret != "" {
		return v.Site.Logins.End(v.ctx, secret)
	}
	return nil
}
