package daemon

import (
	"context"
)

// WebConfig holds the flags of the pages.
type WebConfig struct{}

// webParts are what the other parts use of the pages.
type webParts struct{}

func (d *Daemon) addWeb(context.Context) error { return nil }
