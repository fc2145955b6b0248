package noticepages

import (
	"context"
	"errors"
	"html/template"

	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/journal"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/notices"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

func (p pages) forgotBlock(v *web.Visit, _ web.Subject) (template.HTML, error) {
	if offered, err := p.notices.OffersReset(v.Context()); !offered {
		return "", err
	}
	return v.Fragment(templates, "forgot-link", nil)
}

func (p pages) showForgot(v *web.Visit) error {
	offered, err := p.notices.OffersReset(v.Context())
	if err != nil {
		return err
	}
	return v.Render(templates, "forgot", offered)
}

// asProgram is for the steps of a reset, which nobody is logged in for.
func asProgram(ctx context.Context) context.Context {
	return audit.WithActor(ctx, audit.Actor{Name: "password reset", Role: role.Admin})
}

// askReset answers the same whoever exists. Every request counts against the throttle, apart from the name's logins.
func (p pages) askReset(v *web.Visit) error {
	name, accounts := v.Field("name"), v.Site.Logins
	if name == "" {
		return fault.Invalid("name", "We need to know who you are.").Then("Give your login, card number or e-mail address.")
	}
	_, err := accounts.Attempt(v.Context(), "reset "+name, front.Client(v.R), func(ctx context.Context) (logins.Proof, error) {
		m, err := accounts.Find(ctx, name)
		if err != nil {
			return logins.Proof{}, err
		}
		// A member with no password may log in through an institution, which must stay able to shut them out.
		if login, err := accounts.Name(ctx, m.ID); login == "" {
			return logins.Proof{}, err
		}
		return logins.Proof{}, p.notices.AskReset(asProgram(ctx), m.ID)
	})
	if !errors.Is(err, fault.Unauthenticated) {
		return err
	}
	return v.Done(web.LoginPath, "If that names a member with a password and an e-mail address, a link is on its way. It works for an hour.")
}

// showReset does not spend the link, since mail programs open links to check them.
func (p pages) showReset(v *web.Visit) error {
	m, err := p.notices.ResetFor(asProgram(v.Context()), v.Field("token"))
	if errors.Is(err, notices.LinkExpired) {
		v.Refuse(err)
		return p.showForgot(v)
	} else if err != nil {
		return err
	}
	login, err := v.Site.Logins.Name(v.Context(), m.ID)
	if err != nil {
		return err
	}
	return v.Render(templates, "reset", struct{ Login, Rule string }{login, logins.Rule(v.Policy.Passwords())})
}

func (p pages) reset(v *web.Visit) error {
	token := v.Field("token")
	m, err := p.notices.ResetFor(asProgram(v.Context()), token)
	if err != nil {
		return err
	}
	if v.Secret("password") != v.Secret("again") {
		return fault.Invalid("again", "The two passwords differ.").Then("Type the same one twice.")
	}
	password, err := logins.Prepare(v.Context(), v.Policy.Passwords(), v.Secret("password"))
	if err != nil {
		return err
	}
	var login string
	err = v.Site.App.DB.Update(v.Context(), func(ctx context.Context, tx daemondb.Tx) (err error) {
		if err = notices.SpendReset(ctx, tx, token, m); err == nil {
			login, err = password.Give(ctx, tx, m)
		}
		if err != nil {
			return err
		}
		return journal.Record(asProgram(ctx), v.Site.App, tx, audit.Entry{Action: journal.PasswordReset, MemberID: m.ID})
	})
	if err != nil {
		return err
	}
	return v.Done(web.LoginPath, "Your password is changed. Log in with it as %s.", login)
}
