package daemon

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/entrance"
)

// WebConfig holds the flags of the pages.
type WebConfig struct{}

// webParts are what the other parts use of the pages.
type webParts struct {
	Site   *web.Site
	Logins *logins.Logins
}

func (d *Daemon) addWeb(context.Context) (err error) {
	d.Logins = logins.New(d.App)
	d.App.Every("sessions", time.Minute, d.Logins.Sweep)
	if d.Site, err = web.New(d.App, d.mux, d.Logins); err != nil {
		return err
	}
	entrance.Add(d.Site)
	return nil
}
