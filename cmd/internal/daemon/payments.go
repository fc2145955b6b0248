package daemon

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/payments"
	"github.com/carrel-ils/carrel/cmd/internal/payments/paypages"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay"
)

// PaymentsConfig holds the flags of card payments.
type PaymentsConfig struct {
	StripeKey           string `placeholder:"KEY" help:"Stripe's secret or restricted key. It turns card payments on."`
	StripeWebhookSecret string `placeholder:"SECRET" help:"The signing secret of Stripe's webhook. Without it, payments are found by asking."`
	StripeURL           string `name:"stripe-url" placeholder:"URL" help:"Another address for Stripe's API, such as stripe-mock's."`
}

// Stripe returns the card payments that the flags describe.
func (c PaymentsConfig) Stripe(a *app.App) (*payments.Stripe, error) {
	return payments.NewStripe(a, stripepay.Config{Key: c.StripeKey, WebhookSecret: c.StripeWebhookSecret, URL: c.StripeURL})
}

func (d *Daemon) addPayments(context.Context) error {
	d.API.Add(payments.LedgerRoutes(d.App.Library)...)
	if d.config.Payments == (PaymentsConfig{}) {
		paypages.Add(d.Site, nil)
		return nil
	}
	stripe, err := d.config.Payments.Stripe(d.App)
	if err != nil {
		return err
	}
	paypages.Add(d.Site, stripe)
	d.API.Add(stripe.Routes()...)
	d.mux.HandleFunc("POST "+payments.WebhookPath, stripe.ServeWebhook)
	d.App.Every("card payments", time.Minute, stripe.CatchUp)
	d.App.AlertFrom(stripe.Alerts)
	return nil
}
