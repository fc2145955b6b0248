// Package collection has the public catalogue, and the pages on which staff keep titles and copies.
package collection

import (
	"embed"

	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

// Add serves the pages.
func Add(site *web.Site) {
	site.Add(
		web.Get("/{$}", role.Public, unlessClosed(search)),
		web.Get("/titles/{id}", role.Public, unlessClosed(showTitle)),
		web.Post("/titles/{id}/hold", role.Member, placeOwnHold).Or(showTitle),

		web.Get("/titles/new", role.Clerk, showNewTitle),
		web.Post("/titles/new", role.Clerk, addTitle).Or(showNewTitle),
		web.Get("/titles/{id}/edit", role.Clerk, showEditTitle),
		web.Post("/titles/{id}/edit", role.Clerk, updateTitle).Or(showEditTitle),
		web.Get("/titles/{id}/delete", role.Clerk, showDeleteTitle),
		web.Post("/titles/{id}/delete", role.Clerk, deleteTitle).Or(showDeleteTitle),
		web.Post("/titles/{id}/restore", role.Clerk, restoreTitle).Or(showTitle),
		web.Get("/titles/{id}/copies", role.Clerk, showNewCopies),
		web.Post("/titles/{id}/copies", role.Clerk, addCopies).Or(showNewCopies),

		web.Get("/copies", role.Clerk, listCopies),
		web.Get("/copies/view", role.Clerk, showCopy),
		web.Post("/copies/mark", role.Clerk, markCopies),
		web.Get("/copies/edit", role.Clerk, showEditCopy),
		web.Post("/copies/edit", role.Clerk, updateCopy).Or(showEditCopy),
		web.Get("/copies/delete", role.Clerk, showDeleteCopies),
		web.Post("/copies/delete", role.Clerk, deleteCopies).Or(showDeleteCopies),
		web.Get("/copies/deleted", role.Clerk, listDeleted),
		web.Post("/copies/restore", role.Clerk, restoreCopy).Or(listDeleted),
		web.Get("/weeding", role.Librarian, showWeeding).Slow(),
		web.Post("/weeding", role.Librarian, weed).Or(showWeeding).Slow(),
	)
	site.AddLink(
		web.Link{Area: web.Collection, Label: "Catalogue", Path: "/", Also: "/titles"},
		web.Link{Area: web.Collection, Label: "Copies", Path: "/copies"},
		web.Link{Area: web.Collection, Label: "Weeding", Path: "/weeding"},
	)
}

// unlessClosed asks for a login where the library does.
func unlessClosed(show web.Handler) web.Handler {
	return func(v *web.Visit) error {
		if v.Details.CatalogueNeedsLogin && !v.Is(role.Member) {
			return v.Require(role.Member)
		}
		return show(v)
	}
}
