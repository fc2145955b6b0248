// Package transfer has the API routes and the pages by which data enters and leaves a library.
package transfer

import (
	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/role"
)

const group = "Import and export"

// Routes returns those of the API.
func Routes(a *app.App) []api.Route {
	l := a.Library
	return []api.Route{
		api.Op(group, "ImportTitles", "POST /imports/titles", role.Librarian, "Add the titles and copies of a batch that the catalogue lacks", l.ImportTitles),
		api.Op(group, "ImportMembers", "POST /imports/members", role.Librarian, "Add a batch of members, or update them by card", l.ImportMembers),
		api.Op(group, "ImportLoans", "POST /imports/loans", role.Librarian, "Record a batch of open loans from another system", l.ImportLoans),
		api.Op(group, "ExportTitles", "GET /exports/titles", role.Librarian, "Every title with its copies, a part at a time", l.ExportTitles),
		api.Op(group, "ExportMembers", "GET /exports/members", role.Librarian, "Every member, a part at a time", l.ExportMembers),
		api.Op(group, "ExportLoans", "GET /exports/loans", role.Librarian, "The open loans, or all, a part at a time", l.ExportLoans),
	}
}
