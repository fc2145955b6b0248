// Package desk has the pages of the front desk: the scan box, loans, holds and slips.
package desk

import (
	"embed"

	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates static
var files embed.FS

var pages = web.MustParse(files)

// Add serves the pages.
func Add(site *web.Site) {
	site.Add(
		web.Get("/desk", role.Clerk, showDesk),
		web.Post("/desk", role.Clerk, workDesk),
		web.Get("/desk/lend", role.Clerk, showBasket),
		web.Post("/desk/lend", role.Clerk, lendBasket).Or(showBasket),

		web.Get("/loans", role.Clerk, findLoans),
		web.Get("/loans/{id}", role.Member, showLoan),
		web.Post("/loans/{id}/renew", role.Clerk, onLoan(renewLoan)).Or(showLoan),
		web.Post("/loans/{id}/due", role.Librarian, onLoan(setDue)).Or(showLoan),
		web.Post("/loans/{id}/recall", role.Librarian, onLoan(recall)).Or(showLoan),
		web.Post("/loans/{id}/lost", role.Clerk, onLoan(declareLost)).Or(showLoan),
		web.Post("/loans/{id}/claim", role.Clerk, onLoan(claimReturned)).Or(showLoan),
		web.Post("/loans/{id}/accept", role.Librarian, onLoan(acceptClaim)).Or(showLoan),

		web.Get("/holds", role.Clerk, listHolds),
		web.Get("/holds/pull", role.Clerk, showPullList).Slow(),
		web.Get("/holds/new", role.Clerk, showNewHold),
		web.Post("/holds/new", role.Clerk, placeHold).Or(showNewHold),
		web.Get("/holds/{id}", role.Member, showHold),
		web.Post("/holds/{id}/cancel", role.Member, cancelHold).Or(showHold),
		web.Post("/holds/{id}/pause", role.Member, pauseHold).Or(showHold),
		web.Post("/holds/{id}/move", role.Member, moveHold).Or(showHold),

		web.Get("/slips/{slip}", role.Member, showSlip),
	)
	site.AddLink(
		web.Link{Area: web.FrontDesk, Label: "Desk", Path: "/desk"},
		web.Link{Area: web.FrontDesk, Label: "Loans", Path: "/loans"},
		web.Link{Area: web.FrontDesk, Label: "Holds", Path: "/holds"},
		web.Link{Area: web.FrontDesk, Label: "Pull list", Path: "/holds/pull"},
	)
	site.AddStyle(files, "static/slip.css")
	site.App.AlertFrom(holdsToPull(site.App.Library))
}
