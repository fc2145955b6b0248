package billing

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/policy/money"
)

// Gateway takes card payments on a page of its own, so card numbers never reach the library. Call it outside
// any transaction. An error with the code fault.GatewayRefused means that nothing was done; after any other, ask again.
type Gateway interface {
	// Limits returns the amounts that can be charged in a currency.
	Limits(currency money.Currency) Limits
	// Begin opens a page on which an order can be paid. Repeating an order opens no second page.
	Begin(ctx context.Context, order Order) (Checkout, error)
	// Checkout returns a page's present state, or a fault.CheckoutNotFound.
	Checkout(ctx context.Context, id string) (Checkout, error)
	// Cancel closes a page. It is refused unless the page is open.
	Cancel(ctx context.Context, id string) error
	// Refund sends money back to the card that made a payment. Repeating a refund's ID sends it once.
	Refund(ctx context.Context, payment string, refund CardRefund) (CardRefund, error)
	// Refunds returns all that has gone back of a payment, whoever sent it.
	Refunds(ctx context.Context, payment string) ([]CardRefund, error)
	// RefundedSince returns the payments whose refunds have changed since a time.
	RefundedSince(ctx context.Context, since time.Time) ([]string, error)
}

// Order is an amount to be paid on a gateway's page.
type Order struct {
	// ID is unique to the order.
	ID       string
	Amount   money.Amount
	Currency money.Currency
	// Description is shown to the payer, and kept by the gateway.
	Description string
	// ReturnURL is where the payer goes after paying, and CancelURL after giving up.
	ReturnURL, CancelURL string
}

// CheckoutState says how far a payment has come.
type CheckoutState string

// The states of a checkout.
const (
	// CheckoutOpen may still be paid.
	CheckoutOpen CheckoutState = "open"
	CheckoutPaid CheckoutState = "paid"
	// CheckoutExpired ended with nothing taken.
	CheckoutExpired CheckoutState = "expired"
)

// Checkout is a gateway's page for one order.
type Checkout struct {
	ID    string
	State CheckoutState
	// URL is where to send the payer, until ExpiresAt.
	URL       string
	ExpiresAt time.Time
	// Payment is the reference of the money taken, once the checkout is paid.
	Payment  string
	Amount   money.Amount
	Currency money.Currency
}

// CardRefund is money that goes back to a card.
type CardRefund struct {
	// ID is the one given to Gateway.Refund, or the gateway's own for a refund that began there.
	ID       string
	Amount   money.Amount
	Currency money.Currency
	// Failed reports that the money did not reach the card, and is the library's again.
	Failed bool
}
