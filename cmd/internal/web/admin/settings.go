package admin

import (
	"context"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/journal"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/cmd/internal/tokens"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// Tidy puts the library's details into their stored form, and reports every field that is wrong.
func Tidy(details *settings.LibraryDetails) error {
	var unnamed *fault.Error
	if strings.TrimSpace(details.Name) == "" {
		unnamed = fault.Invalid("name", "The library needs a name.").Then("Give the one that members know it by.")
	}
	return fault.Join(unnamed, text.Line("name", &details.Name, 100), text.Paragraphs("contact", &details.Contact, 500))
}

func save(ctx context.Context, a *app.App, details settings.LibraryDetails) (settings.LibraryDetails, error) {
	if err := Tidy(&details); err != nil {
		return details, err
	}
	return details, a.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		before, err := settings.Library.Get(ctx, tx.Queries)
		if err != nil || before == details {
			return err
		}
		if err := settings.Library.Put(ctx, tx, details); err != nil {
			return err
		}
		return journal.Setting(ctx, a, tx, "%s", differences(before, details))
	})
}

func differences(before, after settings.LibraryDetails) string {
	var changed []string
	if before.Name != after.Name {
		changed = append(changed, "named "+after.Name)
	}
	if before.Contact != after.Contact {
		changed = append(changed, "new contact details")
	}
	if after.CatalogueNeedsLogin && !before.CatalogueNeedsLogin {
		changed = append(changed, "catalogue closed to the public")
	} else if before.CatalogueNeedsLogin && !after.CatalogueNeedsLogin {
		changed = append(changed, "catalogue opened to the public")
	}
	return strings.Join(changed, "; ")
}

func showSettings(v *web.Visit) error {
	v.Fill("name", v.Details.Name)
	v.Fill("contact", v.Details.Contact)
	v.Tick("catalogue_needs_login", v.Details.CatalogueNeedsLogin)
	inUse, err := tokens.List(v.Context(), v.Site.App)
	if err != nil {
		return err
	}
	return v.Render(pages, "settings", inUse)
}

func saveSettings(v *web.Visit) error {
	details := settings.LibraryDetails{Name: v.Field("name"), Contact: v.Field("contact"), CatalogueNeedsLogin: v.Checked("catalogue_needs_login")}
	if _, err := save(v.Context(), v.Site.App, details); err != nil {
		return err
	}
	return v.Done("/admin/settings", "The settings are saved.")
}

// API returns the routes that do for programs what the administrator's pages do.
func API(a *app.App, l *logins.Logins) []api.Route {
	get := func(ctx context.Context) (settings.LibraryDetails, error) {
		return settings.Library.Get(ctx, a.DB.Queries)
	}
	put := func(ctx context.Context, details settings.LibraryDetails) (settings.LibraryDetails, error) {
		return save(ctx, a, details)
	}
	logOut := func(ctx context.Context, request circulation.MemberRequest) (struct{}, error) {
		m, err := a.Library.Member(ctx, request)
		if err != nil {
			return struct{}{}, err
		}
		return struct{}{}, l.EndSessions(ctx, m.ID)
	}
	return []api.Route{
		api.Op("Daemon", "LibraryDetails", "GET /library", role.Clerk, "The library's name and contact", api.Bare(get)),
		api.Op("Daemon", "SetLibraryDetails", "PUT /library", role.Admin, "Replace them, and open or close the catalogue", put).OwnKeys(),
		api.Op("Members", "EndSessions", "DELETE /members/{card}/sessions", role.Admin, "Log a member out everywhere", logOut).OwnKeys(),
	}
}
