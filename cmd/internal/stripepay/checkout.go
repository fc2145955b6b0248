package stripepay

import (
	"context"
	"strings"
	"time"

	stripe "github.com/stripe/stripe-go/v85"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Begin implements billing.Gateway. The page lasts Stripe's usual 24 hours, and Stripe learns nothing of the member.
func (g *Gateway) Begin(ctx context.Context, order billing.Order) (billing.Checkout, error) {
	ctx, cancel := context.WithTimeout(ctx, g.config.Timeout)
	defer cancel()
	amount, err := toStripe(order.Amount, order.Currency)
	if err != nil {
		return billing.Checkout{}, err
	}
	session, err := g.client.V1CheckoutSessions.Create(ctx, &stripe.CheckoutSessionCreateParams{
		Params:             stripe.Params{IdempotencyKey: new("carrel-order-" + order.ID)},
		Mode:               stripe.String(stripe.CheckoutSessionModePayment),
		PaymentMethodTypes: []*string{new("card")},
		AdaptivePricing:    &stripe.CheckoutSessionCreateAdaptivePricingParams{Enabled: new(false)},
		ClientReferenceID:  &order.ID,
		SuccessURL:         &order.ReturnURL,
		CancelURL:          &order.CancelURL,
		PaymentIntentData:  &stripe.CheckoutSessionCreatePaymentIntentDataParams{Description: &order.Description, Metadata: map[string]string{"carrel_payment": order.ID}},
		LineItems: []*stripe.CheckoutSessionCreateLineItemParams{{
			Quantity: new(int64(1)),
			PriceData: &stripe.CheckoutSessionCreateLineItemPriceDataParams{
				Currency: new(strings.ToLower(string(order.Currency))), UnitAmount: &amount,
				ProductData: &stripe.CheckoutSessionCreateLineItemPriceDataProductDataParams{Name: &order.Description},
			},
		}},
	})
	if err != nil {
		return billing.Checkout{}, explain(err)
	}
	return checkoutOf(session), nil
}

// Checkout implements billing.Gateway.
func (g *Gateway) Checkout(ctx context.Context, id string) (billing.Checkout, error) {
	ctx, cancel := context.WithTimeout(ctx, g.config.Timeout)
	defer cancel()
	session, err := g.client.V1CheckoutSessions.Retrieve(ctx, id, nil)
	switch {
	case missing(err):
		return billing.Checkout{}, fault.New(fault.CheckoutNotFound, "Stripe does not know this payment.").Then("Look for it in the Stripe account that was in use when it began.")
	case err != nil:
		return billing.Checkout{}, explain(err)
	}
	return checkoutOf(session), nil
}

// Cancel implements billing.Gateway.
func (g *Gateway) Cancel(ctx context.Context, id string) error {
	ctx, cancel := context.WithTimeout(ctx, g.config.Timeout)
	defer cancel()
	_, err := g.client.V1CheckoutSessions.Expire(ctx, id, nil)
	return explain(err)
}

// checkoutOf goes by the payment's status, because a session can be complete before its money has come.
func checkoutOf(session *stripe.CheckoutSession) billing.Checkout {
	checkout := billing.Checkout{ID: session.ID, State: billing.CheckoutOpen, URL: session.URL, ExpiresAt: time.Unix(session.ExpiresAt, 0)}
	checkout.Amount, checkout.Currency = fromStripe(session.AmountTotal, session.Currency)
	switch {
	case session.PaymentStatus == stripe.CheckoutSessionPaymentStatusPaid:
		checkout.State, checkout.Payment = billing.CheckoutPaid, session.ID
		if session.PaymentIntent != nil {
			checkout.Payment = session.PaymentIntent.ID
		}
	case session.Status == stripe.CheckoutSessionStatusExpired:
		checkout.State = billing.CheckoutExpired
	}
	return checkout
}
