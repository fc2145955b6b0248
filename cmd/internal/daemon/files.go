package daemon

import (
	"context"

	"github.com/carrel-ils/carrel/cmd/internal/transfer"
)

// FilesConfig holds the flags of the daily backup.
type FilesConfig struct{}

func (d *Daemon) addFiles(context.Context) error {
	d.API.Add(transfer.Routes(d.App)...)
	return nil
}
