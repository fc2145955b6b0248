// Package transfer has the API routes and the pages by which data enters and leaves a library: import, export and backup.
package transfer

import (
	"context"
	"embed"

	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/cmd/internal/backup"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/role"
)

const group = "Import and export"

// Routes returns those of the API.
func Routes(daily backup.Daily) []api.Route {
	l := daily.App.Library
	state := func(ctx context.Context) (Backups, error) { return backups(ctx, daily) }
	backUp := func(ctx context.Context) (Backups, error) {
		if err := makeNow(ctx, daily); err != nil {
			return Backups{}, err
		}
		return backups(ctx, daily)
	}
	return []api.Route{
		api.Op(group, "ImportTitles", "POST /imports/titles", role.Librarian, "Add the titles and copies of a batch that the catalogue lacks", l.ImportTitles),
		api.Op(group, "ImportMembers", "POST /imports/members", role.Librarian, "Add a batch of members, or update them by card", l.ImportMembers),
		api.Op(group, "ImportLoans", "POST /imports/loans", role.Librarian, "Record a batch of open loans from another system", l.ImportLoans),
		api.Op(group, "ExportTitles", "GET /exports/titles", role.Librarian, "Every title with its copies, a part at a time", l.ExportTitles),
		api.Op(group, "ExportMembers", "GET /exports/members", role.Librarian, "Every member, a part at a time", l.ExportMembers),
		api.Op(group, "ExportLoans", "GET /exports/loans", role.Librarian, "The open loans, or all, a part at a time", l.ExportLoans),
		api.Op(group, "Backups", "GET /backups", role.Admin, "The daily backups, and how the last one went", api.Bare(state)),
		api.Op(group, "BackUp", "POST /backups", role.Admin, "Make the daily backup now", api.Bare(backUp)).OwnKeys(),
	}
}

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

// AddPages adds those of import, export and backup. Imports that are running end with stopping.
func AddPages(stopping context.Context, site *web.Site, daily backup.Daily) {
	u := newUploads(stopping, site.App)
	b := backupPages{daily}
	site.Add(
		web.Get(importPath, role.Librarian, u.chooseFile),
		web.Post(importPath, role.Librarian, u.receive).Upload(largestUpload).Or(u.chooseFile),
		web.Get(importPath+"/{upload}", role.Librarian, u.with(show)).Slow(),
		web.Post(importPath+"/{upload}", role.Librarian, u.with(u.settle)).Or(u.with(show)).Slow(),
		web.Post(importPath+"/{upload}/stop", role.Librarian, u.with(u.stop)),
		web.Get(importPath+"/{upload}/rejected", role.Librarian, u.with(sendRejected)).Slow(),
		web.Get(exportPath, role.Librarian, chooseExport),
		web.Get(exportPath+"/file", role.Librarian, sendExport).Or(chooseExport).Slow(),
		web.Get(backupsPath, role.Admin, b.show),
		web.Post(backupsPath, role.Admin, b.makeNow).Or(b.show).Slow(),
		web.Get(backupsPath+"/download", role.Admin, b.download).Slow(),
	)
	site.AddLink(
		web.Link{Area: web.Administration, Label: "Import", Path: importPath},
		web.Link{Area: web.Administration, Label: "Export", Path: exportPath},
		web.Link{Area: web.Administration, Label: "Backups", Path: backupsPath},
	)
}

const (
	importPath  = "/admin/import"
	exportPath  = "/admin/export"
	backupsPath = "/admin/backups"
)
