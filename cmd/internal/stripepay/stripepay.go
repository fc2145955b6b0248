// Package stripepay is the billing.Gateway for Stripe Checkout.
package stripepay

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	stripe "github.com/stripe/stripe-go/v85"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Config says which Stripe account to use.
type Config struct {
	Key, WebhookSecret string
	// URL replaces the address of Stripe's API.
	URL string
	// Timeout bounds each call, with its retry. It is 15 seconds unless given.
	Timeout time.Duration
}

// Gateway is safe for concurrent use.
type Gateway struct {
	client *stripe.Client
	config Config
}

var _ billing.Gateway = (*Gateway)(nil)

// New checks the configuration's form. It does not call Stripe.
func New(config Config) (*Gateway, error) {
	config.Key, config.WebhookSecret = strings.TrimSpace(config.Key), strings.TrimSpace(config.WebhookSecret)
	config.URL, config.Timeout = cmp.Or(strings.TrimSuffix(config.URL, "/"), stripe.APIURL), cmp.Or(config.Timeout, 15*time.Second)
	switch {
	case !strings.HasPrefix(config.Key, "sk_") && !strings.HasPrefix(config.Key, "rk_"):
		return nil, fault.Invalid("stripe_key", "The Stripe key is missing, or is not a secret key.").Then("Give --stripe-key the one that begins with sk_ or rk_.")
	case config.WebhookSecret != "" && !strings.HasPrefix(config.WebhookSecret, "whsec_"):
		return nil, fault.Invalid("stripe_webhook_secret", "That is not a webhook's signing secret.").Then("Give --stripe-webhook-secret the one that begins with whsec_.")
	case outbound.CheckURL("stripe_url", config.URL) != nil:
		return nil, fault.Invalid("stripe_url", "That cannot be the address of Stripe's API.").Then("Use https://, or leave --stripe-url out.")
	}
	backends := stripe.NewBackendsWithConfig(&stripe.BackendConfig{
		URL: &config.URL, HTTPClient: outbound.NewHTTPClient(config.Timeout), MaxNetworkRetries: new(int64(1)),
		EnableTelemetry: new(false), LeveledLogger: &stripe.LeveledLogger{Level: stripe.LevelNull},
	})
	return &Gateway{stripe.NewClient(config.Key, stripe.WithBackends(backends)), config}, nil
}

// TestMode reports a key with which Stripe moves no real money.
func (g *Gateway) TestMode() bool { return strings.HasPrefix(g.config.Key[2:], "_test_") }

// explain sorts a failure by whether Stripe certainly did nothing.
func explain(err error) error {
	if err == nil {
		return nil
	}
	unavailable := fault.New(fault.Unavailable, "The card payment service is not answering.").Then("Try again in a few minutes, or use the desk.")
	answer, answered := errors.AsType[*stripe.Error](err)
	if !answered {
		return unavailable.Because(err)
	}
	// Stripe's whole answer can describe the payer, so only this much may reach the log.
	cause := fmt.Errorf("stripe: %d %s %s, request %s", answer.HTTPStatusCode, answer.Type, answer.Code, answer.RequestID)
	switch status := answer.HTTPStatusCode; {
	case status == http.StatusUnauthorized:
		return fault.New(fault.GatewayRefused, "Stripe does not accept the library's key.").Then("An administrator must correct --stripe-key.").Because(cause)
	case status == http.StatusForbidden:
		return fault.New(fault.GatewayRefused, "The library's Stripe key lacks a permission.").
			Then("An administrator must let it write Checkout Sessions and Refunds, and read Disputes and Events.").Because(cause)
	case answer.Code == stripe.ErrorCodeAmountTooSmall:
		return fault.New(fault.BelowMinimum, "This amount is too small to pay by card.").Then("Pay it at the desk, or later with other charges.").On("amount").Because(cause)
	case answer.Type != stripe.ErrorTypeIdempotency && slices.Contains([]int{http.StatusBadRequest, http.StatusPaymentRequired, http.StatusNotFound}, status):
		return fault.New(fault.GatewayRefused, "Stripe refused: %s", answer.Msg).Then("Use the desk instead.").Because(cause)
	}
	return unavailable.Because(cause)
}

func missing(err error) bool {
	answer, answered := errors.AsType[*stripe.Error](err)
	return answered && answer.Code == stripe.ErrorCodeResourceMissing
}
