// Package reports has the dashboard, the reports and the audit log.
package reports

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
		web.Get("/dashboard", role.Clerk, showDashboard),
		web.Post("/dashboard/update", role.Clerk, runDailyUpdate).Or(showDashboard).Slow(),
		web.Get("/reports", role.Librarian, func(v *web.Visit) error { return v.Render(pages, "index", listed) }),
		web.Get("/audit", role.Librarian, auditLog.serve).Slow(),
	)
	for _, r := range listed {
		site.Add(web.Get("/reports/"+r.Name, role.Librarian, r.serve).Slow())
	}
	site.AddLink(
		web.Link{Area: web.Reports, Label: "Dashboard", Path: "/dashboard"},
		web.Link{Area: web.Reports, Label: "Reports", Path: "/reports"},
		web.Link{Area: web.Reports, Label: "Audit log", Path: "/audit"},
	)
}

var listed = []report{overdue, missing, balances, charges, takings, ledger, mostBorrowed, queues}
