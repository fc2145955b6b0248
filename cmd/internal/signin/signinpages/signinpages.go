// Package signinpages is the pages of login through the institution, and by e-mail and card.
package signinpages

import (
	"embed"
	"html/template"

	"github.com/carrel-ils/carrel/cmd/internal/signin"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

type handlers struct{ *signin.Service }

// Add adds the administrator's page, and those of each way to log in that is on.
func Add(site *web.Site, service *signin.Service) {
	h := handlers{service}
	site.Add(web.Get(adminPath, role.Admin, h.showSetUp))
	site.AddLink(web.Link{Area: web.Administration, Label: "Institutional login", Path: adminPath})
	site.AddBlock(web.LoginWays, func(v *web.Visit, _ web.Subject) (template.HTML, error) { return v.Fragment(pages, "ways", service) })
	if h.HasOIDC() {
		site.Add(web.Get(oidcPath, role.Public, h.beginOIDC).Entrance().Or(h.showRefusal), web.Get(signin.CallbackPath, role.Public, h.finishOIDC).Entrance().Or(h.showRefusal))
	}
	if h.HasOIDC() || h.HasLDAP() {
		site.Add(
			web.Post(adminPath, role.Admin, h.check).Or(h.showSetUp),
			web.Get(linksPath, role.Librarian, h.showLinks),
			web.Post(linksPath, role.Librarian, h.changeLinks).Or(h.showLinks),
		)
		site.AddBlock(web.MemberProfile, h.linksBlock)
	}
	if h.HasCardLogin() {
		site.Add(web.Get(cardPath, role.Public, h.showCard).Entrance(), web.Post(cardPath, role.Public, h.logInByCard).Entrance().Or(h.showCard))
	}
}
