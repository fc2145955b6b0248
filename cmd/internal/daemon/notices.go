package daemon

import (
	"context"
)

// NoticesConfig holds the flags of e-mail and SMS.
type NoticesConfig struct{}

func (d *Daemon) addNotices(context.Context) error { return nil }
