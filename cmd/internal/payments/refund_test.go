package payments_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/payments"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay/stripetest"
	"github.com/carrel-ils/carrel/policy/fault"
)

func TestACreditGoesBackToTheCardOnce(t *testing.T) {
	each(t, func(d *till) {
		payment := d.paidTwice()
		d.want("paid in cash meanwhile", payment.Owes, "-5.00")
		for range 2 {
			refund := must(d.Refund(circulation.WithKey(d.ctx, "click"), payments.RefundRequest{PaymentID: payment.ID, Amount: amount("2")}))
			d.want("a double click", fmt.Sprint(refund.Sent, refund.Receipt.Receipt), "true 3")
		}
		d.want("its own webhook", d.deliver(d.server.Put(d.server.Returns()[0])), 200)
		d.want("too much", code(d.refund(payment, "3.01")), fault.NoCredit)
		d.want("refunds and balance", fmt.Sprint(len(d.server.Returns()), d.owes("ann")), "1 -3.00")
	})
}

func TestARefundWhoseAnswerIsLostIsNotSentTwice(t *testing.T) {
	each(t, func(d *till) {
		payment := d.paidTwice()
		d.server.Be(stripetest.LosingAnswers)
		d.want("confirmed", must(d.refund(payment, "2")).Sent, false)
		d.want("the same credit in cash", code(d.App.Library.Refund(d.ctx, circulation.RefundRequest{Card: "ann", Amount: amount("5")})), fault.NoCredit)
		d.Clock.Add(48 * time.Hour)
		d.want("alerts", d.alerts(), "[refund_unsent]")
		d.server.Be(stripetest.Working)
		d.want("afterwards", fmt.Sprint(d.after(0), len(d.server.Returns()), d.owes("ann"), d.alerts()), "done1 -3.00 []")
	})
}

// deafGateway never gets a refund as far as Stripe.
type deafGateway struct{ billing.Gateway }

func (deafGateway) Refund(_ context.Context, _ string, refund billing.CardRefund) (billing.CardRefund, error) {
	return refund, fault.New(fault.Unavailable, "The line is down.")
}

func TestARefundThatNeverArrivedIsSentLater(t *testing.T) {
	each(t, func(d *till) {
		payment := d.paidTwice()
		deaf := payments.New(d.App, deafGateway{must(stripepay.New(stripepay.Config{Key: stripetest.Key, URL: d.server.URL}))})
		d.want("confirmed", must(deaf.Refund(d.ctx, payments.RefundRequest{PaymentID: payment.ID})).Sent, false)
		d.want("catching up", d.after(time.Minute), "done")
		d.want("catching up", d.after(time.Hour), "done")
		d.want("refunds and balance", fmt.Sprint(len(d.server.Returns()), d.owes("ann")), "1 0.00")
	})
}

func TestARefundThatFailsIsACreditAgain(t *testing.T) {
	each(t, func(d *till) {
		payment := d.paidTwice()
		d.server.Be(stripetest.Busy)
		d.want("while Stripe is away", fmt.Sprint(code(d.refund(payment, "0")), " ", d.owes("ann")), "unavailable -5.00")
		d.server.Be(stripetest.RefusingWrites)
		d.want("refused", fmt.Sprint(code(d.refund(payment, "0")), " ", d.owes("ann")), "gateway_refused -5.00")
		d.server.Be(stripetest.Working)
		must(d.refund(payment, "0"))
		d.want("catching up", d.after(8*24*time.Hour), "done")
		bounced := d.server.Returns()[0]
		bounced.Status = "failed"
		news := d.server.Put(bounced)
		d.want("failed days later", fmt.Sprint(d.deliver(news), d.deliver(news), d.owes("ann"), d.alerts()), "200 200 -5.00 [refund_failed]")
	})
}

func TestWhatGoesBackAtStripeReachesTheLedger(t *testing.T) {
	each(t, func(d *till) {
		paid := d.server.Pay(must(d.begin("0")).URL)
		put := func(id, status string, cents int64) stripetest.Event {
			return d.server.Put(stripetest.Return{ID: id, Status: status, Amount: cents, Currency: "usd", PaymentIntent: d.server.Sessions()[0].PaymentIntent})
		}
		d.want("news of a refund before that of its payment", fmt.Sprint(d.deliver(put("re_1", "succeeded", 100)), d.deliver(paid)), "200 200")
		d.want("catching up", d.after(time.Minute), "done")
		d.want("a minute later", d.owes("ann"), "1.00")
		d.want("catching up", d.after(60*24*time.Hour), "done")
		news := put("re_2", "pending", 50)
		d.server.Be(stripetest.Busy)
		d.want("a webhook that cannot be followed up", d.deliver(news), 503)
		d.server.Be(stripetest.Working)
		put("dp_1", "lost", 200)
		put("dp_2", "won", 150)
		d.want("catching up", d.after(15*time.Minute), "done")
		d.want("with no webhook at all", d.owes("ann"), "3.50")
	})
}

func TestAnErasedMembersPaymentIsKeptUntilItIsRefunded(t *testing.T) {
	each(t, func(d *till) {
		begun := must(d.begin("0"))
		d.payCash("ann", "5")
		must(d.App.Library.EraseMember(d.ctx, circulation.EraseMemberRequest{Card: "ann"}))
		d.want("the webhook", fmt.Sprint(d.deliver(d.server.Pay(begun.URL)), d.alerts()), "200 [payment_ownerless]")
		payment := must(d.List(d.ctx, payments.ListRequest{Troubled: true})).Items[0]
		d.want("refunded", fmt.Sprint(must(d.refund(payment, "0")).Amount, d.server.Returns()[0].Amount, d.alerts()), "5.00 500 []")
	})
}
