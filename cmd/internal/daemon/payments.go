package daemon

import (
	"context"
)

// PaymentsConfig holds the flags of card payments.
type PaymentsConfig struct{}

func (d *Daemon) addPayments(context.Context) error { return nil }
