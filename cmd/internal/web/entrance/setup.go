package entrance

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"html/template"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/admin"
	"github.com/carrel-ils/carrel/cmd/internal/web/rules"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// setUp serves the set-up page to whoever has its token, for as long as the library has no administrator.
type setUp struct{ token string }

// AddSetUp serves the set-up page. It returns the page's one-time link, or "" for a library that has an administrator.
func AddSetUp(ctx context.Context, site *web.Site) (link string, err error) {
	s := setUp{strings.ToLower(rand.Text())}
	site.Add(web.Get("/setup", role.Public, s.show), web.Post("/setup", role.Public, s.finish).Or(s.show))
	if err = checkNoAdministrator(ctx, site.App.Library); errors.Is(err, AlreadySetUp) {
		return "", nil
	}
	site.AddBlock(web.LoginWays, func(v *web.Visit, _ web.Subject) (template.HTML, error) {
		if err := checkNoAdministrator(v.Context(), v.Library); err != nil {
			return "", nil
		}
		return v.Fragment(pages, "not-set-up", nil)
	})
	return site.App.BaseURL + "/setup?token=" + s.token, err
}

func (s setUp) admit(v *web.Visit) error {
	if err := checkNoAdministrator(v.Context(), v.Library); err != nil {
		return err
	}
	if subtle.ConstantTimeCompare([]byte(v.Field("token")), []byte(s.token)) != 1 {
		return fault.New(fault.Forbidden, "Set-up needs the link that Carrel printed when it started.").Then("Copy the whole link from that window. It changes at each start.")
	}
	return nil
}

func (s setUp) show(v *web.Visit) error {
	if err := s.admit(v); errors.Is(err, AlreadySetUp) {
		return v.Done(web.LoginPath, "The library is set up. Log in to go on.")
	} else if err != nil {
		return err
	}
	versions, err := v.Library.PolicyVersions(asSetUp(v.Context()), circulation.PageRequest{Limit: 1})
	if err != nil {
		return err
	}
	// A policy that was applied beforehand is kept, unless a preset is chosen.
	applied := versions.Total > 1
	if !applied {
		v.Fill("preset", policy.PresetNames()[0])
	}
	// A hired server runs on UTC wherever its library is, so then the browser's zone is the better guess.
	if zone := v.Policy.Zone(); applied || !strings.HasSuffix(zone.String(), "UTC") {
		v.Fill("timezone", zone.String())
	}
	return v.Render(pages, "setup", struct {
		Presets []string
		Applied bool
	}{policy.PresetNames(), applied})
}

func (s setUp) finish(v *web.Visit) error {
	if err := s.admit(v); err != nil {
		return err
	}
	details := v.Details
	details.Name = v.Field("name")
	first, policyErr := chosenPolicy(v)
	password, passwordErr := chosenPassword(v)
	if err := fault.Join(fault.From(admin.Tidy(&details)), fault.From(policyErr), fault.From(passwordErr)); err != nil {
		return err
	}
	m, login, err := Found(v.Context(), v.Site.App, Founding{&details, first, v.Field("first_name"), v.Field("email"), password})
	if err != nil {
		return err
	}
	v.Notify(web.Notice{Tone: web.Good, Text: web.T("Welcome. Your login is %s.", login), Link: "/help/librarian", Label: web.T("What to do first")})
	return v.LogIn(logins.Proof{MemberID: m.ID}, "/dashboard")
}

func chosenPolicy(v *web.Visit) (chosen *policy.Policy, err error) {
	if chosen = v.Policy; v.Field("preset") != "" {
		if chosen, err = policy.Preset(v.Field("preset")); err != nil {
			return nil, err
		}
	}
	doc := chosen.Document()
	if v.Field("currency") != "" {
		currency, err := money.ParseCurrency(v.Field("currency"))
		if err != nil {
			return nil, fault.Invalid("currency", "%.20q is not a currency.", v.Field("currency")).Then("Use its three letters, such as USD, EUR or INR.")
		}
		doc = doc.InCurrency(currency)
	}
	doc.Timezone = v.Field("timezone")
	if doc.YAML() == chosen.Document().YAML() {
		return chosen, nil
	}
	if chosen, err = rules.Rewrite(chosen, doc); err != nil {
		return nil, fault.Invalid("timezone", "%s", fault.From(err).Message).Then("%s", fault.From(err).Next)
	}
	return chosen, nil
}
