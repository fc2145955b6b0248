package stripepay

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	stripe "github.com/stripe/stripe-go/v85"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/fault"
)

// News is what a webhook says. It is empty for an event that is of no concern.
type News struct {
	// Checkout is a page's state when the event was made.
	Checkout billing.Checkout
	// Refunded is a payment whose refunds have changed.
	Refunded string
}

// BadWebhook is the code for a request that cannot be shown to come from Stripe.
const BadWebhook fault.Code = "invalid_webhook"

var (
	checkoutEvents = []string{"checkout.session.completed", "checkout.session.expired"}
	refundEvents   = []string{"refund.created", "refund.updated", "refund.failed", "charge.refunded", "charge.dispute.closed"}
)

// Events are those that the webhook should be sent.
func Events() []string { return slices.Concat(checkoutEvents, refundEvents) }

// HasWebhook reports whether webhooks can be verified. Without them, every payment is found by asking.
func (g *Gateway) HasWebhook() bool { return g.config.WebhookSecret != "" }

// ReadWebhook verifies a request's signature and age, by the machine's clock, before it reads anything.
func (g *Gateway) ReadWebhook(body []byte, header http.Header) (News, error) {
	if !g.HasWebhook() {
		return News{}, fault.New(BadWebhook, "No signing secret is set.").Then("Give it with --stripe-webhook-secret.")
	}
	if err := stripe.ValidatePayload(body, header.Get("Stripe-Signature"), g.config.WebhookSecret); err != nil {
		return News{}, fault.New(BadWebhook, "The signature is wrong, or more than five minutes old.").Then("Check --stripe-webhook-secret, and this machine's clock.").Because(err)
	}
	// Only these fields are decoded, because the others differ between the API versions that an endpoint can be set to.
	var event struct {
		Type stripe.EventType  `json:"type"`
		Data *stripe.EventData `json:"data"`
	}
	var news News
	err := json.Unmarshal(body, &event)
	if err == nil {
		news, err = newsOf(&stripe.Event{Type: event.Type, Data: event.Data})
	}
	if err != nil {
		return News{}, fault.New(BadWebhook, "The event cannot be read.").Then("Have Stripe send snapshot events.")
	}
	return news, nil
}

func newsOf(event *stripe.Event) (News, error) {
	aboutCheckout := strings.HasPrefix(string(event.Type), "checkout.session.")
	if event.Data == nil || !aboutCheckout && !slices.Contains(refundEvents, string(event.Type)) {
		return News{}, nil
	}
	var object struct {
		ID            string                              `json:"id"`
		Status        stripe.CheckoutSessionStatus        `json:"status"`
		PaymentStatus stripe.CheckoutSessionPaymentStatus `json:"payment_status"`
		PaymentIntent *stripe.PaymentIntent               `json:"payment_intent"`
		AmountTotal   int64                               `json:"amount_total"`
		Currency      stripe.Currency                     `json:"currency"`
	}
	switch err := json.Unmarshal(event.Data.Raw, &object); {
	case err != nil:
		return News{}, err
	case aboutCheckout:
		return News{Checkout: checkoutOf(&stripe.CheckoutSession{
			ID: object.ID, Status: object.Status, PaymentStatus: object.PaymentStatus,
			PaymentIntent: object.PaymentIntent, AmountTotal: object.AmountTotal, Currency: object.Currency,
		})}, nil
	case object.PaymentIntent != nil:
		return News{Refunded: object.PaymentIntent.ID}, nil
	}
	return News{}, nil
}
