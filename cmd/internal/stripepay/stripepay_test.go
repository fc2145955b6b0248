package stripepay_test

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay"
	"github.com/carrel-ils/carrel/cmd/internal/stripepay/stripetest"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

func gateway(t *testing.T, config stripepay.Config) *stripepay.Gateway {
	t.Helper()
	if !strings.HasPrefix(config.URL, "http://127.0.0.1:") {
		t.Fatal("a test may call only loopback")
	}
	config.Key = cmp.Or(config.Key, stripetest.Key)
	g, err := stripepay.New(config)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func order(amount string, currency money.Currency) billing.Order {
	return billing.Order{
		ID: rand.Text(), Amount: money.MustParse(amount), Currency: currency, Description: "Fines",
		ReturnURL: "https://library.example.org/done", CancelURL: "https://library.example.org/",
	}
}

// startMock runs Stripe's own mock, which checks each request against the API's OpenAPI document.
func startMock(t *testing.T) (address string) {
	mock := exec.CommandContext(t.Context(), testenv.Program(t, "stripe-mock"), "-http-addr", "127.0.0.1:0", "-https-addr", "127.0.0.1:0")
	out, err := mock.StdoutPipe()
	if err = cmp.Or(err, mock.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = mock.Wait() })
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if _, address, found := strings.Cut(lines.Text(), "HTTP at address: "); found {
			go func() { _, _ = io.Copy(io.Discard, out) }()
			return "http://" + address
		}
	}
	t.Fatal("stripe-mock did not start")
	return ""
}

func TestEveryRequestHasTheShapeThatStripeDocuments(t *testing.T) {
	t.Parallel()
	address, ctx := startMock(t), t.Context()
	g := gateway(t, stripepay.Config{URL: address, Timeout: time.Minute})
	checkout, beginErr := g.Begin(ctx, order("1.50", "USD"))
	_, checkoutErr := g.Checkout(ctx, checkout.ID)
	_, refundErr := g.Refund(ctx, "pi_123", billing.CardRefund{ID: "one", Amount: money.MustParse("1"), Currency: "USD"})
	refunds, refundsErr := g.Refunds(ctx, "pi_123")
	_, sinceErr := g.RefundedSince(ctx, time.Now())
	if err := errors.Join(beginErr, checkoutErr, g.Cancel(ctx, checkout.ID), refundErr, refundsErr, sinceErr, g.Check(ctx, order("0", "JPY"))); err != nil {
		t.Fatal(err)
	}
	if !strings.HasPrefix(checkout.ID, "cs_") || checkout.URL == "" || checkout.State != billing.CheckoutOpen || len(refunds) == 0 || refunds[0].Amount.IsZero() {
		t.Errorf("Stripe's sample answers were read as %+v and %+v", checkout, refunds)
	}
	response, err := http.PostForm(strings.Replace(address, "//", "//"+stripetest.Key+":@", 1)+"/v1/refunds", url.Values{"paymentintent": {"pi_123"}})
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusBadRequest {
		t.Errorf("stripe-mock answers %d to a misspelt field, so it checks nothing", response.StatusCode)
	}
}

func TestAmountsAreInStripesOwnUnits(t *testing.T) {
	server := stripetest.Start(t, time.Now)
	g := gateway(t, stripepay.Config{URL: server.URL})
	for i, c := range []struct {
		currency      money.Currency
		owed, charged string
		sent          int64
	}{
		{"USD", "12.34", "12.34", 1234}, {"JPY", "500", "500", 500}, {"KWD", "1.250", "1.250", 1250}, {"KWD", "1.251", "1.260", 1260},
		{"ISK", "500", "500", 50000}, {"UGX", "5000", "5000", 500000}, {"MGA", "5000", "5000", 5000}, {"HUF", "175", "175", 17500},
	} {
		amount, err := g.Limits(c.currency).Chargeable(money.MustParse(c.owed), c.currency)
		checkout, beginErr := g.Begin(t.Context(), order(amount.String(), c.currency))
		if err := errors.Join(err, beginErr); err != nil {
			t.Fatal(c.currency, err)
		}
		if sent := server.Sessions()[i].Amount; sent != c.sent || !checkout.Amount.Equal(money.MustParse(c.charged)) || checkout.Currency != c.currency {
			t.Errorf("%s %s was sent as %d, and read back as %s %s", c.owed, c.currency, sent, checkout.Amount, checkout.Currency)
		}
	}
	if _, err := g.Begin(t.Context(), order("50.5", "JPY")); !errors.Is(err, fault.GatewayRefused) {
		t.Errorf("half a yen: %v", err)
	}
}

func TestOnlyACertainRefusalIsCalledOne(t *testing.T) {
	for mood, want := range map[stripetest.Mood]fault.Code{
		stripetest.Down: fault.Unavailable, stripetest.Slow: fault.Unavailable, stripetest.Broken: fault.Unavailable, stripetest.Busy: fault.Unavailable,
		stripetest.LosingAnswers: fault.Unavailable, stripetest.RefusingWrites: fault.GatewayRefused,
	} {
		t.Run(fmt.Sprint(mood), func(t *testing.T) {
			t.Parallel()
			server := stripetest.Start(t, time.Now)
			server.Be(mood)
			config := stripepay.Config{URL: server.URL}
			if mood == stripetest.Slow {
				config.Timeout = 100 * time.Millisecond
			}
			if _, err := gateway(t, config).Begin(t.Context(), order("1", "USD")); !errors.Is(err, want) {
				t.Errorf("got %v, want %s", err, want)
			}
		})
	}
}

func TestCheckFindsAWrongKeyAndClimbsToTheMinimum(t *testing.T) {
	server := stripetest.Start(t, time.Now)
	err := gateway(t, stripepay.Config{URL: server.URL, Key: "sk_test_wrong"}).Check(t.Context(), order("0", "USD"))
	if !errors.Is(err, fault.GatewayRefused) || !strings.Contains(err.Error(), "--stripe-key") || strings.Contains(err.Error(), "sk_test") {
		t.Errorf("a wrong key: %v", err)
	}
	if err := gateway(t, stripepay.Config{URL: server.URL}).Check(t.Context(), order("0", "NPR")); err != nil || server.Sessions()[0].Status != "expired" {
		t.Errorf("got %v, leaving %+v", err, server.Sessions())
	}
}

func TestAConfigurationThatCannotWorkIsRefused(t *testing.T) {
	for field, config := range map[string]stripepay.Config{
		"stripe_key":            {Key: "pk_test_123"},
		"stripe_webhook_secret": {Key: stripetest.Key, WebhookSecret: stripetest.Key},
		"stripe_url":            {Key: stripetest.Key, URL: "http://stripe.example.org"},
	} {
		if _, err := stripepay.New(config); err == nil || fault.From(err).Field != field {
			t.Errorf("%s: %v", field, err)
		}
	}
}
