package hardware

import (
	"errors"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/cmd/internal/secrets"
	"github.com/carrel-ils/carrel/cmd/internal/terminals"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

const terminalsPath = "/admin/terminals"

// terminalPages know the address at which SIP2 is served, which is empty when it is not.
type terminalPages struct{ address string }

// AddTerminals adds the pages for the logins of SIP2 machines.
func AddTerminals(site *web.Site, address string) {
	p := terminalPages{address}
	site.Add(
		web.Get(terminalsPath, role.Admin, p.list),
		web.Post(terminalsPath, role.Admin, p.create).Or(p.list),
		web.Get(terminalsPath+"/edit", role.Admin, p.edit),
		web.Post(terminalsPath+"/edit", role.Admin, p.change).Or(p.edit),
		web.Post(terminalsPath+"/revoke", role.Admin, p.revoke).Or(p.edit),
	)
	site.AddLink(web.Link{Area: web.Administration, Label: "Self-check machines", Path: terminalsPath})
}

type terminalsPage struct {
	Address   string
	Terminals []terminals.Terminal
	// Terminal is the one that the page is about, and Password is set just after it is made.
	Terminal            terminals.Terminal
	Password            string
	Branches, Encodings []web.Option
}

func (p terminalPages) render(v *web.Visit, name string, page terminalsPage) (err error) {
	if page.Branches, err = v.Choices(catalog.Branches); err != nil {
		return err
	}
	for _, encoding := range terminals.Encodings {
		page.Encodings = append(page.Encodings, web.Option{Value: encoding, Label: strings.ToUpper(encoding)})
	}
	page.Address = p.address
	return v.Render(pages, name, page)
}

func (p terminalPages) list(v *web.Visit) error {
	all, err := terminals.List(v.Context(), v.Site.App)
	if err != nil {
		return err
	}
	return p.render(v, "terminals", terminalsPage{Terminals: all})
}

func settingsOf(v *web.Visit) terminals.Settings {
	return terminals.Settings{
		Branch: v.Field("branch"), Encoding: v.Field("encoding"),
		RequirePIN: v.Checked("require_pin"), IgnoreChecksums: v.Checked("ignore_checksums"), CRLF: v.Checked("crlf"),
	}
}

// create answers with the password itself, since a redirect would have to keep it somewhere.
func (p terminalPages) create(v *web.Visit) error {
	password := secrets.New()
	made, err := terminals.Create(v.Context(), v.Site.App, terminals.CreateRequest{Name: v.Field("name"), Password: password, Settings: settingsOf(v)})
	if err != nil {
		return err
	}
	return p.render(v, "password", terminalsPage{Terminal: made, Password: password})
}

func (p terminalPages) edit(v *web.Visit) error {
	t, err := terminals.Find(v.Context(), v.Site.App, v.Field("name"))
	if err != nil {
		return err
	}
	v.Fill("branch", t.Branch)
	v.Fill("encoding", t.Encoding)
	v.Tick("require_pin", t.RequirePIN)
	v.Tick("ignore_checksums", t.IgnoreChecksums)
	v.Tick("crlf", t.CRLF)
	return p.render(v, "terminal", terminalsPage{Terminal: t})
}

func (p terminalPages) change(v *web.Visit) error {
	changed, err := terminals.Change(v.Context(), v.Site.App, v.Field("name"), settingsOf(v))
	if err != nil {
		return err
	}
	return v.Done(terminalsPath, "The settings of %s were saved.", changed.Name)
}

func (p terminalPages) revoke(v *web.Visit) error {
	if !v.Checked("sure") {
		return fault.Invalid("sure", "The login was not revoked.").Then("Tick the box to confirm.")
	}
	if _, err := terminals.Revoke(v.Context(), v.Site.App, v.Field("name")); err != nil && !errors.Is(err, terminals.NotFound) {
		return err
	}
	return v.Done(terminalsPath, "%.64s can no longer log in.", v.Field("name"))
}
