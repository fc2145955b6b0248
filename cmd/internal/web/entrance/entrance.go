// Package entrance has the pages for logging in and out, changing a password, and setting up a new library.
package entrance

import (
	"embed"
	"errors"
	"html/template"

	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

// Add serves the pages.
func Add(site *web.Site) {
	site.Add(
		web.Get(web.LoginPath, role.Public, showLogin).Entrance(),
		web.Post(web.LoginPath, role.Public, logIn).Or(showLogin).Entrance(),
		web.Post("/logout", role.Public, logOut).Entrance(),
		web.Get(web.PasswordPath, role.Member, showPassword).Entrance(),
		web.Post(web.PasswordPath, role.Member, changePassword).Or(showPassword).Entrance(),
	)
	site.AddLink(web.Link{Area: web.Account, Label: "Password", Path: web.PasswordPath})
}

func showLogin(v *web.Visit) error {
	return v.Render(pages, "login", struct{ Ways template.HTML }{v.Blocks(web.LoginWays, web.Subject{})})
}

func logIn(v *web.Visit) error {
	proof, err := v.Site.Logins.Check(v.Context(), v.Field("name"), v.Secret("password"), front.Client(v.R))
	if err != nil {
		return err
	}
	return v.LogIn(proof, v.Field("next"))
}

func logOut(v *web.Visit) error {
	if err := v.LogOut(); err != nil {
		return err
	}
	return v.Done(web.LoginPath, "You are logged out.")
}

func showPassword(v *web.Visit) error {
	name, err := v.Site.Logins.Name(v.Context(), v.Member.ID)
	if err != nil {
		return err
	}
	return v.Render(pages, "password", struct{ Login, Rule string }{name, logins.Rule(v.Policy.Passwords())})
}

// changePassword ends every session, and starts a new one in this browser.
func changePassword(v *web.Visit) error {
	password, err := chosenPassword(v)
	if err != nil {
		return err
	}
	// Someone with a first password has only just typed it, but must not keep it.
	tried := v.Secret("current")
	if v.MustChangePassword {
		tried = password
	}
	err = v.Site.Logins.Confirm(v.Context(), v.Member, tried, front.Client(v.R))
	switch wrong := errors.Is(err, fault.Unauthenticated); {
	case err != nil && !wrong:
		return err
	case v.MustChangePassword && !wrong:
		return fault.Invalid("password", "That is the password you were given.").Then("Choose one of your own.")
	case !v.MustChangePassword && wrong:
		return fault.Invalid("current", "That is not your present password.").Then("Type it again.")
	}
	if _, err := v.Site.Logins.SetPassword(v.Context(), v.Member.ID, password); err != nil {
		return err
	}
	v.Notify(web.Notice{Tone: web.Good, Text: web.T("Your password is changed, and every other device is logged out.")})
	return v.LogIn(logins.Proof{MemberID: v.Member.ID}, "")
}

func chosenPassword(v *web.Visit) (string, error) {
	if v.Secret("password") != v.Secret("again") {
		return "", fault.Invalid("again", "The two passwords differ.").Then("Type the same one twice.")
	}
	return v.Secret("password"), nil
}
