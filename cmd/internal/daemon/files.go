package daemon

import (
	"context"
)

// FilesConfig holds the flags of the daily backup.
type FilesConfig struct{}

func (d *Daemon) addFiles(context.Context) error { return nil }
