package daemon

import (
	"context"
	"errors"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/fault"
)

// addKeyAlert tells of a missing or wrong key for national ids before someone is kept waiting by it.
func (d *Daemon) addKeyAlert(ctx context.Context) error {
	alerts := func(ctx context.Context) ([]app.Alert, error) {
		err := d.App.Library.CheckSecret(ctx)
		if !errors.Is(err, fault.WrongSecret) {
			return nil, err
		}
		return []app.Alert{{Kind: string(fault.WrongSecret), Message: fault.From(err).Message + " " + fault.From(err).Next}}, nil
	}
	d.App.AlertFrom(alerts)
	standing, err := alerts(ctx)
	for _, alert := range standing {
		d.App.Log.Warn(alert.Message)
	}
	return err
}
