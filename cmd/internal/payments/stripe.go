package payments

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// WebhookPath is where Stripe sends its events.
const WebhookPath = "/webhooks/stripe"

// Stripe is a Service on Stripe, with its webhook and its check.
type Stripe struct {
	*Service
	stripe *stripepay.Gateway
}

// NewStripe does not call Stripe.
func NewStripe(a *app.App, config stripepay.Config) (*Stripe, error) {
	gateway, err := stripepay.New(config)
	if err != nil {
		return nil, err
	}
	return &Stripe{New(a, gateway), gateway}, nil
}

const (
	largestEvent = 1 << 20

	heardAt settings.Setting[int64] = "payments.webhook_heard_at"
)

// ServeWebhook answers 200 only once an event has been dealt with, because Stripe sends any other again, for three days.
func (s *Stripe) ServeWebhook(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, largestEvent))
	if err != nil {
		http.Error(w, "The event is too large, or was cut short.", http.StatusBadRequest)
		return
	}
	news, err := s.stripe.ReadWebhook(body, r.Header)
	if err != nil {
		http.Error(w, fault.From(err).Message+" "+fault.From(err).Next, http.StatusBadRequest)
		return
	}
	if err := s.hear(r.Context(), news); err != nil {
		s.app.LogFault(r.Context(), "a Stripe event is left for later", err)
		http.Error(w, "The event could not be dealt with now: "+string(fault.From(err).Code), http.StatusServiceUnavailable)
	}
}

func (s *Stripe) hear(ctx context.Context, news stripepay.News) error {
	err := s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		return heardAt.Put(ctx, tx, s.app.Library.Now().Unix())
	})
	switch {
	case err != nil:
	case news.Checkout.ID != "":
		err = s.CheckoutChanged(ctx, news.Checkout)
	case news.Refunded != "":
		err = s.RefundsChanged(ctx, news.Refunded)
	}
	return err
}

// Checked is what a test of the connection found, in sentences.
type Checked struct {
	Findings []string `json:"findings"`
}

// Check tries the key, its permissions and the library's currency, and moves no money.
func (s *Stripe) Check(ctx context.Context) (Checked, error) {
	current, err := s.app.Library.Policy(ctx)
	if err != nil {
		return Checked{}, err
	}
	heard, heardErr := heardAt.Get(ctx, s.app.DB.Queries)
	order, err := Order(ctx, s.app, money.Amount{}, current.Currency())
	if err = cmp.Or(heardErr, err); err == nil {
		err = s.stripe.Check(ctx, order)
	}
	if err != nil {
		return Checked{}, err
	}
	findings := []string{fmt.Sprintf("Stripe accepts the key, and opened and closed a payment page in %s.", current.Currency())}
	if s.stripe.TestMode() {
		findings = append(findings, "This is a test key: Stripe's test cards will clear real fines, and no money moves.")
	}
	switch {
	case !s.stripe.HasWebhook():
		findings = append(findings, "No webhook secret is set, so Carrel learns of payments and refunds only by asking.")
	case heard == 0:
		findings = append(findings, "No webhook has arrived yet. This test makes Stripe send one, so test again in a minute.")
	default:
		findings = append(findings, "The last webhook arrived on "+time.Unix(heard, 0).In(current.Zone()).Format("2 Jan 2006 at 15:04")+".")
	}
	return Checked{findings}, nil
}
