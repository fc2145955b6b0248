package stripepay

import (
	"cmp"
	"context"
	"slices"
	"time"

	stripe "github.com/stripe/stripe-go/v85"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/fault"
)

// ownID is the metadata by which a refund is recognised after Stripe has forgotten its idempotency key, a day later.
const ownID = "carrel_refund"

// Refund implements billing.Gateway.
func (g *Gateway) Refund(ctx context.Context, payment string, refund billing.CardRefund) (billing.CardRefund, error) {
	ctx, cancel := context.WithTimeout(ctx, g.config.Timeout)
	defer cancel()
	amount, err := toStripe(refund.Amount, refund.Currency)
	if err != nil {
		return refund, err
	}
	earlier, err := g.refunds(ctx, payment)
	if err != nil {
		// Even a refusal of this question leaves it unknown whether an earlier attempt went through.
		return refund, fault.New(fault.Unavailable, "Stripe cannot say whether this refund has been made.").Then("Try again later.").Because(err)
	}
	if i := slices.IndexFunc(earlier, func(r billing.CardRefund) bool { return r.ID == refund.ID }); i >= 0 {
		return earlier[i], nil
	}
	made, err := g.client.V1Refunds.Create(ctx, &stripe.RefundCreateParams{
		Params:        stripe.Params{IdempotencyKey: new("carrel-refund-" + refund.ID)},
		PaymentIntent: &payment, Amount: &amount, Metadata: map[string]string{ownID: refund.ID},
	})
	if err != nil {
		return refund, explain(err)
	}
	refund.Failed = refundOf(made).Failed
	return refund, nil
}

// Refunds implements billing.Gateway. A dispute that the library has lost counts as one.
func (g *Gateway) Refunds(ctx context.Context, payment string) ([]billing.CardRefund, error) {
	ctx, cancel := context.WithTimeout(ctx, g.config.Timeout)
	defer cancel()
	all, err := g.refunds(ctx, payment)
	if err != nil {
		return nil, err
	}
	for dispute, err := range g.client.V1Disputes.List(ctx, &stripe.DisputeListParams{PaymentIntent: &payment}).All(ctx) {
		if err != nil {
			return nil, explain(err)
		}
		if dispute.Status == stripe.DisputeStatusLost {
			amount, currency := fromStripe(dispute.Amount, dispute.Currency)
			all = append(all, billing.CardRefund{ID: dispute.ID, Amount: amount, Currency: currency})
		}
	}
	return all, nil
}

// refunds are returned oldest first.
func (g *Gateway) refunds(ctx context.Context, payment string) (all []billing.CardRefund, _ error) {
	for refund, err := range g.client.V1Refunds.List(ctx, &stripe.RefundListParams{PaymentIntent: &payment}).All(ctx) {
		if err != nil {
			return nil, explain(err)
		}
		all = append(all, refundOf(refund))
	}
	slices.Reverse(all)
	return all, nil
}

// refundOf counts a pending refund as made: its money has left, or will unless it fails.
func refundOf(refund *stripe.Refund) billing.CardRefund {
	amount, currency := fromStripe(refund.Amount, refund.Currency)
	failed := refund.Status == stripe.RefundStatusFailed || refund.Status == stripe.RefundStatusCanceled
	return billing.CardRefund{ID: cmp.Or(refund.Metadata[ownID], refund.ID), Amount: amount, Currency: currency, Failed: failed}
}

// RefundedSince implements billing.Gateway. Stripe keeps its events for 30 days.
func (g *Gateway) RefundedSince(ctx context.Context, since time.Time) (payments []string, _ error) {
	ctx, cancel := context.WithTimeout(ctx, g.config.Timeout)
	defer cancel()
	params := &stripe.EventListParams{Types: stripe.StringSlice(refundEvents), CreatedRange: &stripe.RangeQueryParams{GreaterThanOrEqual: since.Unix()}}
	params.Limit = new(int64(100))
	for event, err := range g.client.V1Events.List(ctx, params).All(ctx) {
		if err != nil {
			return nil, explain(err)
		}
		if news, err := newsOf(event); err == nil && news.Refunded != "" {
			payments = append(payments, news.Refunded)
		}
	}
	slices.Sort(payments)
	return slices.Compact(payments), nil
}
