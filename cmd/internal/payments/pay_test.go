package payments_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/payments"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay/stripetest"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestNewsPostsOnceHoweverItComes(t *testing.T) {
	each(t, func(d *till) {
		begun := must(d.begin("0"))
		paid := d.server.Pay(begun.URL)
		body, signature := paid.Signed(stripetest.Secret, time.Now())
		second := d.connect(apptest.Open(d.t, d.Location, "public").App, 0)
		var together sync.WaitGroup
		for _, daemon := range []*payments.Stripe{d.Stripe, second, d.Stripe, second} {
			together.Go(func() { d.want("a webhook", post(daemon, body, signature), 200) })
			together.Go(func() { d.want("asking", code(daemon.Reconcile(d.ctx, payments.ReconcileRequest{})), "done") })
		}
		together.Wait()
		stale := paid
		stale.Type, stale.Data.Object = "checkout.session.expired", fmt.Appendf(nil, `{"id": %q, "status": "expired", "payment_status": "unpaid"}`, d.server.Sessions()[0].ID)
		d.want("months later", fmt.Sprint(d.after(90*24*time.Hour), d.deliver(stale), d.deliver(paid)), "done200 200")
		payment := must(d.Payment(d.ctx, payments.PaymentRequest{PaymentID: begun.ID}))
		d.want("state, receipt and balance", fmt.Sprint(payment.State, " ", payment.Receipt, payment.Owes), "paid 1 0.00")
		d.want("found by its reference", must(d.List(d.ctx, payments.ListRequest{Text: payment.Reference})).Total, 1)
	})
}

func TestOnlyStripesWordPostsAPayment(t *testing.T) {
	each(t, func(d *till) {
		begun := must(d.begin("0"))
		d.want("coming back unpaid", must(d.Payment(d.ctx, payments.PaymentRequest{PaymentID: begun.ID})).State, "open")
		paid := d.server.Pay(begun.URL)
		d.server.Be(stripetest.Down)
		body, right := paid.Signed(stripetest.Secret, time.Now())
		_, wrong := paid.Signed("whsec_other", time.Now())
		_, old := paid.Signed(stripetest.Secret, time.Now().Add(-6*time.Minute))
		_, keyless := paid.Signed("", time.Now())
		for name, signature := range map[string]string{"unsigned": "", "another secret": wrong, "too old": old} {
			d.want(name, post(d.Stripe, body, signature), 400)
		}
		d.want("altered", post(d.Stripe, bytes.Replace(body, []byte(":500,"), []byte(":900,"), 1), right), 400)
		d.want("no secret set", post(must(payments.NewStripe(d.App, stripepay.Config{Key: stripetest.Key, URL: d.server.URL})), body, keyless), 400)
		other, unpaid := paid, paid
		other.Data.Object = bytes.ReplaceAll(paid.Data.Object, []byte("cs_"), []byte("cs_other"))
		unpaid.Data.Object = bytes.ReplaceAll(paid.Data.Object, []byte(`"paid"`), []byte(`"unpaid"`))
		d.want("another shop's, and one without money", fmt.Sprint(d.deliver(other), d.deliver(unpaid), d.owes("ann")), "200 200 5.00")
		d.want("the real one, while the API is down", fmt.Sprint(d.deliver(paid), d.owes("ann")), "200 0.00")
	})
}

func TestAPaymentWithNoWebhookIsFoundAfterAnOutage(t *testing.T) {
	each(t, func(d *till) {
		d.server.Pay(must(d.begin("0")).URL)
		d.server.Be(stripetest.Busy)
		d.want("while Stripe is away", d.after(26*time.Hour), fault.Unavailable)
		d.want("alerts", d.alerts(), "[payment_unconfirmed]")
		d.server.Be(stripetest.Working)
		d.want("afterwards", fmt.Sprint(d.after(30*time.Minute), " ", d.owes("ann"), d.alerts()), "done 0.00 []")
	})
}

func TestAMemberHasOnePageAtATime(t *testing.T) {
	each(t, func(d *till) {
		addresses := make([]string, 4)
		var together sync.WaitGroup
		for i := range addresses {
			together.Go(func() { addresses[i] = must(d.begin("0")).URL })
		}
		together.Wait()
		d.want("pages given to four clicks", len(slices.Compact(addresses)), 1)
		part := must(d.begin("2"))
		sessions := d.server.Sessions()
		d.want("the first, after a change of amount", sessions[slices.IndexFunc(sessions, func(s stripetest.Session) bool { return s.URL == addresses[0] })].Status, "expired")
		d.server.Pay(part.URL)
		again := must(d.begin("0"))
		d.want("paying again before the news has come", fmt.Sprint(again.State, again.URL, d.owes("ann")), "paid3.00")
		for _, private := range []string{"ann", "Reader", "Emma"} {
			for name, values := range sessions[0].Form {
				// The random id can spell anything.
				if value := strings.ReplaceAll(values[0], sessions[0].Form.Get("client_reference_id"), ""); strings.Contains(value, private) {
					d.t.Errorf("Stripe was told %s=%s", name, value)
				}
			}
		}
	})
}

func TestAnAbandonedPageIsForgotten(t *testing.T) {
	each(t, func(d *till) {
		request := payments.PaymentRequest{PaymentID: must(d.begin("0")).ID}
		d.want("catching up", d.after(25*time.Hour), "done")
		d.server.Be(stripetest.Down)
		d.want("after a day", must(d.Payment(d.ctx, request)).State, "expired")
		d.want("after a month, with nothing to ask", d.after(30*24*time.Hour), "done")
		d.want("it is gone", code(d.Payment(d.ctx, request)), payments.NotFound)
	})
}

func TestAChangeOfStripeAccountBlocksNobody(t *testing.T) {
	each(t, func(d *till) {
		paid := d.server.Pay(must(d.begin("0")).URL)
		d.server.Forget()
		d.want("a new page", must(d.begin("0")).State, "open")
		d.want("alerts", d.alerts(), "[payment_unknown]")
		d.want("late news of the old one", fmt.Sprint(d.deliver(paid), d.owes("ann"), d.alerts()), "200 0.00 []")
	})
}

func TestNothingIsBegunWhileStripeIsSlowOrRefusing(t *testing.T) {
	each(t, func(d *till) {
		d.server.Be(stripetest.RefusingWrites)
		d.want("refusing", code(d.begin("0")), fault.GatewayRefused)
		d.server.Be(stripetest.Slow)
		d.want("slow", code(d.connect(d.App, 50*time.Millisecond).Begin(d.ctx, payments.BeginRequest{Card: "ann"})), fault.Unavailable)
		d.want("below the minimum, without asking", code(d.begin("0.49")), fault.BelowMinimum)
		d.want("rows", must(d.List(d.ctx, payments.ListRequest{})).Total, 0)
	})
}

func TestOtherCurrenciesGoThereAndBack(t *testing.T) {
	for _, c := range []struct{ currency, owed, want string }{
		{"JPY", "500", "0 500"}, {"ISK", "500", "0 500"}, {"KWD", "1.255", "-0.005 1.260"}, {"NPR", "20", string(fault.BelowMinimum)},
	} {
		t.Run(c.currency, func(t *testing.T) {
			t.Parallel()
			d := newTill(t, apptest.Open(t, testdb.SQLite(t), "public"))
			must(d.App.Library.ApplyPolicy(d.ctx, circulation.ApplyPolicyRequest{Draft: circulation.Draft{Text: "currency: " + c.currency + "\nclasses: [adult]\n"}}))
			d.charge("ann", c.owed)
			begun, err := d.begin("0")
			if err != nil {
				d.want("the refusal", code(0, err), c.want)
				return
			}
			d.deliver(d.server.Pay(begun.URL))
			owes := d.owes("ann")
			must(d.App.Library.Reverse(d.ctx, circulation.ReverseRequest{EntryID: 1}))
			refund := must(d.refund(payments.Payment{Begun: begun}, "0"))
			d.want("the balance, and the refund", fmt.Sprint(owes, refund.Amount), c.want)
			d.want("in Stripe's units", d.server.Returns()[0].Amount, d.server.Sessions()[0].Amount)
			d.want("read back", fmt.Sprint(d.after(time.Hour), " ", d.owes("ann").IsZero()), "done true")
		})
	}
}
