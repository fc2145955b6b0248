package stripepay

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	stripe "github.com/stripe/stripe-go/v85"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// Check tries every kind of call that payments make, but for sending a refund. It opens a page and closes it, and moves no money.
func (g *Gateway) Check(ctx context.Context, order billing.Order) error {
	var checkout billing.Checkout
	var err error
	// The least that Stripe takes in a currency cannot be asked, only tried.
	id, least := order.ID, money.Max(g.Limits(order.Currency).Minimum, money.MustParse("1"))
	for _, times := range []int{1, 200, 40_000} {
		order.ID, order.Amount = fmt.Sprint(id, "-", times), least.Times(times)
		if checkout, err = g.Begin(ctx, order); !errors.Is(err, fault.BelowMinimum) {
			break
		}
	}
	if err == nil {
		err = g.Cancel(ctx, checkout.ID)
	}
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, g.config.Timeout)
	defer cancel()
	one := stripe.ListParams{Limit: new(int64(1))}
	return explain(cmp.Or(
		g.client.V1Refunds.List(ctx, &stripe.RefundListParams{ListParams: one}).Err(),
		g.client.V1Disputes.List(ctx, &stripe.DisputeListParams{ListParams: one}).Err(),
		g.client.V1Events.List(ctx, &stripe.EventListParams{ListParams: one}).Err(),
	))
}
