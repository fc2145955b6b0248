package daemon

import (
	"context"
)

// DevicesConfig holds the flags of drivers and SIP2.
type DevicesConfig struct{}

func (d *Daemon) addDevices(context.Context) error { return nil }
