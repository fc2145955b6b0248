package payments_test

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/payments"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay/stripetest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// till is a library in which ann owes 5, with a stand-in for Stripe. No background work runs unless a test calls it.
type till struct {
	apptest.Library
	*payments.Stripe
	t      *testing.T
	ctx    context.Context
	server *stripetest.Server
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func code[T any](_ T, err error) fault.Code {
	if err == nil {
		return "done"
	}
	return fault.From(err).Code
}

var amount = money.MustParse

func each(t *testing.T, test func(*till)) {
	t.Parallel()
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := newTill(t, library)
		d.charge("ann", "5")
		test(d)
		d.want("problems", must(d.App.Library.Verify(d.ctx)).Problems, "[]")
	})
}

func newTill(t *testing.T, library apptest.Library) *till {
	d := &till{Library: library, t: t, ctx: t.Context(), server: stripetest.Start(t, library.Clock.Now)}
	d.Stripe = d.connect(library.App, 0)
	for _, card := range []string{"ann", "bob"} {
		must(d.App.Library.AddMember(d.ctx, circulation.AddMemberRequest{Card: card, Details: members.Details{LastName: "Reader " + card, Email: card + "@example.org"}}))
	}
	return d
}

func (d *till) connect(a *app.App, timeout time.Duration) *payments.Stripe {
	return must(payments.NewStripe(a, stripepay.Config{Key: stripetest.Key, WebhookSecret: stripetest.Secret, URL: d.server.URL, Timeout: timeout}))
}

func (d *till) want(what string, got, want any) {
	d.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		d.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func (d *till) charge(card, sum string) {
	must(d.App.Library.Charge(d.ctx, circulation.ChargeRequest{Card: card, Amount: amount(sum), Note: "Torn page in Emma"}))
}

func (d *till) payCash(card, sum string) {
	must(d.App.Library.Pay(d.ctx, circulation.PayRequest{Card: card, Amount: amount(sum)}))
}

func (d *till) owes(card string) money.Amount {
	return must(d.App.Library.Statement(d.ctx, circulation.MemberRequest{Card: card})).Owes
}

func (d *till) begin(sum string) (payments.Begun, error) {
	return d.Begin(d.ctx, payments.BeginRequest{Card: "ann", Amount: amount(sum)})
}

// paidTwice has ann pay in cash and by card, which leaves her 5 in credit.
func (d *till) paidTwice() payments.Payment {
	begun := must(d.begin("0"))
	d.payCash("ann", "5")
	d.want("the webhook", d.deliver(d.server.Pay(begun.URL)), 200)
	return must(d.Payment(d.ctx, payments.PaymentRequest{PaymentID: begun.ID}))
}

func (d *till) refund(payment payments.Payment, sum string) (payments.Refund, error) {
	return d.Refund(d.ctx, payments.RefundRequest{PaymentID: payment.ID, Amount: amount(sum)})
}

func (d *till) deliver(event stripetest.Event) int {
	body, signature := event.Signed(stripetest.Secret, time.Now())
	return post(d.Stripe, body, signature)
}

func post(to *payments.Stripe, body []byte, signature string) int {
	request, reply := httptest.NewRequest(http.MethodPost, payments.WebhookPath, bytes.NewReader(body)), httptest.NewRecorder()
	request.Header.Set("Stripe-Signature", signature)
	to.ServeWebhook(reply, request)
	return reply.Code
}

// after runs the daemon's own work, some time later.
func (d *till) after(wait time.Duration) fault.Code {
	d.Clock.Add(wait)
	return code(0, d.CatchUp(d.ctx))
}

func (d *till) alerts() (kinds []string) {
	for _, alert := range must(d.Stripe.Alerts(d.ctx)) {
		kinds = append(kinds, alert.Kind)
	}
	if troubled := must(d.List(d.ctx, payments.ListRequest{Troubled: true})); (troubled.Total > 0) != (len(kinds) > 0) {
		d.t.Errorf("the alerts %v lead to %d payments", kinds, troubled.Total)
	}
	return kinds
}
