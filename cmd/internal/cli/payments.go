package cli

import (
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemon"
	"github.com/carrel-ils/carrel/cmd/internal/payments"
)

type paymentsCommands struct {
	Payments struct {
		Check     checkPaymentsCommand     `cmd:"" help:"Test the connection to Stripe. No money moves."`
		Reconcile reconcilePaymentsCommand `cmd:"" help:"Ask Stripe about every unfinished payment and refund."`
	} `cmd:"" help:"Look after card payments."`
}

type checkPaymentsCommand struct {
	Config daemon.PaymentsConfig `embed:""`
}

func (c *checkPaymentsCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		// Stripe wants an address to return to, though nobody will see the page.
		a.BaseURL = "http://localhost"
		stripe, err := c.Config.Stripe(a)
		if err != nil {
			return err
		}
		checked, err := stripe.Check(in.ctx)
		if err == nil {
			_, err = fmt.Fprintln(in.stdout, strings.Join(checked.Findings, "\n"))
		}
		return err
	})
}

type reconcilePaymentsCommand struct {
	Config daemon.PaymentsConfig `embed:""`
	All    bool                  `help:"Ask about the refunds of every payment ever taken, as after more than 30 days without the daemon."`
}

func (c *reconcilePaymentsCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		stripe, err := c.Config.Stripe(a)
		if err != nil {
			return err
		}
		done, err := stripe.Reconcile(in.ctx, payments.ReconcileRequest{All: c.All})
		fmt.Fprintf(in.stdout, "Checked %d, newly posted %d.\n", done.Checked, done.Posted)
		return err
	})
}
