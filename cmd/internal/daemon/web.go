package daemon

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/account"
	"github.com/carrel-ils/carrel/cmd/internal/web/admin"
	"github.com/carrel-ils/carrel/cmd/internal/web/collection"
	"github.com/carrel-ils/carrel/cmd/internal/web/desk"
	"github.com/carrel-ils/carrel/cmd/internal/web/entrance"
	"github.com/carrel-ils/carrel/cmd/internal/web/help"
	"github.com/carrel-ils/carrel/cmd/internal/web/labels"
	"github.com/carrel-ils/carrel/cmd/internal/web/people"
	"github.com/carrel-ils/carrel/cmd/internal/web/reports"
	"github.com/carrel-ils/carrel/cmd/internal/web/rules"
	"github.com/carrel-ils/carrel/cmd/internal/web/stocktake"
)

// WebConfig holds the flags of the pages.
type WebConfig struct {
	AdminName     string `placeholder:"NAME" and:"admin" help:"Make this person the administrator of a library that has none, in place of the set-up page."`
	AdminPassword string `placeholder:"PASSWORD" and:"admin" help:"Their password. Give it as a variable, where other users of the machine cannot see it."`
}

// webParts are what the other parts use of the pages.
type webParts struct {
	Site   *web.Site
	Logins *logins.Logins
}

func (d *Daemon) addWeb(ctx context.Context) (err error) {
	d.Logins = logins.New(d.App)
	d.App.Every("sessions", time.Minute, d.Logins.Sweep)
	if d.Site, err = web.New(d.App, d.mux, d.Logins); err != nil {
		return err
	}
	for _, add := range []func(*web.Site){desk.Add, collection.Add, stocktake.Add, people.Add, labels.Add, reports.Add, rules.Add, admin.Add, account.Add, entrance.Add, help.Add} {
		add(d.Site)
	}
	d.API.Add(admin.API(d.App, d.Logins)...)
	if err := d.addFirstAdministrator(ctx); err != nil {
		return err
	}
	link, err := entrance.AddSetUp(ctx, d.Site)
	if err == nil && link != "" {
		fmt.Fprintf(d.out, "This library has no administrator yet. To set it up, open %s\n", link)
	}
	return err
}

func (d *Daemon) addFirstAdministrator(ctx context.Context) error {
	if d.config.Web.AdminName == "" {
		return nil
	}
	m, login, err := entrance.Found(ctx, d.App, entrance.Founding{Name: d.config.Web.AdminName, Password: d.config.Web.AdminPassword})
	if err == nil {
		fmt.Fprintf(d.out, "%s is the administrator, with the login %s.\n", m.Name(), login)
	} else if errors.Is(err, entrance.AlreadySetUp) {
		return nil
	}
	return err
}
