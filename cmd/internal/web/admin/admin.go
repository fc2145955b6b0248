// Package admin has the administrator's pages for the library's own details and its lists.
package admin

import (
	"embed"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/tokens"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

// Add serves the pages.
func Add(site *web.Site) {
	site.Add(
		web.Get("/admin/lists", role.Admin, showLists),
		web.Post("/admin/lists", role.Admin, putChoice).Or(showLists),
		web.Post("/admin/lists/delete", role.Admin, deleteChoice).Or(showLists),
		web.Get("/admin/settings", role.Admin, showSettings),
		web.Post("/admin/settings", role.Admin, saveSettings).Or(showSettings),
		web.Post("/admin/settings/tokens/{id}/revoke", role.Admin, revokeToken).Or(showSettings),
	)
	site.AddLink(web.Link{Area: web.Administration, Label: "Lists", Path: "/admin/lists"}, web.Link{Area: web.Administration, Label: "Settings", Path: "/admin/settings"})
}

func showLists(v *web.Visit) error {
	classes, err := v.Library.Classes(v.Context())
	if err != nil {
		return err
	}
	return v.Render(pages, "lists", classes.Items)
}

// putChoice renames the choice whose code is given, or else adds one with a code made from its name.
func putChoice(v *web.Visit) error {
	choice := catalog.Choice{List: catalog.List(v.Field("list")), Code: v.Field("code"), Name: v.Field("name")}
	if choice.Code == "" {
		choice.Code = strings.ReplaceAll(text.Fold(choice.Name), " ", "_")
		lists, err := v.Library.Lists(v.Context())
		if err != nil {
			return err
		}
		if taken, found := lists.Find(choice.List, choice.Code); found && taken.Name != choice.Name {
			return fault.Invalid("name", "That is too like “%s”.", taken.Name).Then("Rename that one, or choose another name.")
		}
	}
	choice, err := v.Library.PutChoice(v.Context(), choice)
	if err != nil {
		return err
	}
	return v.Done("/admin/lists", "“%s” is saved.", choice.Name)
}

func deleteChoice(v *web.Visit) error {
	choice, err := v.Library.DeleteChoice(v.Context(), circulation.DeleteChoiceRequest{List: catalog.List(v.Field("list")), Code: v.Field("code")})
	if err != nil {
		return err
	}
	return v.Done("/admin/lists", "“%s” is removed.", choice.Name)
}

func revokeToken(v *web.Visit) error {
	if _, err := v.Once(func() error { return tokens.Revoke(v.Context(), v.Site.App, v.ID("id")) }); err != nil {
		return err
	}
	return v.Done("/admin/settings", "The token no longer works.")
}
