package daemon

import (
	"context"
)

// SignInConfig holds the flags of institutional login.
type SignInConfig struct{}

func (d *Daemon) addSignIn(context.Context) error { return nil }
