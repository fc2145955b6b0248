package payments

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/policy/money"
)

// BeginRequest is what a member means to pay.
type BeginRequest struct {
	Card string `json:"card"`
	// Amount is all that can be paid now, unless given.
	Amount money.Amount `json:"amount,omitzero"`
}

// Begun is where the member pays. It has no URL if their last page turns out to have been paid already.
type Begun struct {
	ID       string                `json:"id"`
	State    billing.CheckoutState `json:"state"`
	URL      string                `json:"url,omitempty"`
	Amount   money.Amount          `json:"amount"`
	Currency money.Currency        `json:"currency"`
}

func (r row) begun() Begun { return Begun{r.ID, r.State, r.URL, r.money(r.Amount), r.Currency} }

// timeToPay is the least life that a page must have left to be offered again.
const timeToPay = 15 * time.Minute

// Limits returns the amounts that the gateway takes.
func (s *Service) Limits(ctx context.Context) (billing.Limits, error) {
	current, err := s.app.Library.Policy(ctx)
	if err != nil {
		return billing.Limits{}, err
	}
	return s.gateway.Limits(current.Currency()), nil
}

// Begin returns a page on which to pay. A member has one at a time, so a second click or a second tab cannot pay twice.
func (s *Service) Begin(ctx context.Context, request BeginRequest) (Begun, error) {
	limits, err := s.Limits(ctx)
	if err != nil {
		return Begun{}, err
	}
	quote, err := s.app.Library.PrepareOnlinePayment(circulation.WithKey(ctx, ""),
		circulation.PrepareOnlinePaymentRequest{Card: request.Card, Amount: request.Amount, Limits: limits})
	if err != nil {
		return Begun{}, err
	}
	last, err := s.find(ctx, "account = ? AND state = 'open'", quote.Account)
	if err == nil && last.ID != "" {
		last, err = s.keepOrClose(ctx, last, quote)
	}
	if err == nil && last.State != billing.CheckoutOpen && last.State != billing.CheckoutPaid {
		last, err = s.open(ctx, quote)
	}
	if err != nil {
		return Begun{}, err
	}
	return last.begun(), nil
}

// keepOrClose asks the gateway about a member's open page, and closes it unless it suits the quote.
func (s *Service) keepOrClose(ctx context.Context, r row, quote circulation.OnlineQuote) (row, error) {
	r, err := s.askCheckout(ctx, r)
	suits := r.money(r.Amount).Equal(quote.Amount) && s.app.Library.Now().Add(timeToPay).Unix() < r.ExpiresAt
	if err != nil || r.State != billing.CheckoutOpen || suits {
		return r, err
	}
	refusal := s.gateway.Cancel(ctx, r.Checkout)
	if refusal == nil {
		return s.apply(ctx, r, billing.Checkout{State: billing.CheckoutExpired})
	}
	// It may have been paid, or closed, this very moment.
	if r, err = s.askCheckout(ctx, r); err == nil && r.State == billing.CheckoutOpen {
		err = refusal
	}
	return r, err
}

// open gives out a page's address only once its row is stored, so no money can come that has no row.
// Of two pages opened together, one is never given out.
func (s *Service) open(ctx context.Context, quote circulation.OnlineQuote) (row, error) {
	order, err := Order(ctx, s.app, quote.Amount, quote.Currency)
	if err != nil {
		return row{}, err
	}
	checkout, err := s.gateway.Begin(ctx, order)
	if err != nil {
		return row{}, err
	}
	now := s.app.Library.Now()
	r := row{
		ID: order.ID, Account: quote.Account, Currency: quote.Currency, State: billing.CheckoutOpen, Checkout: checkout.ID, URL: checkout.URL,
		CreatedAt: now.Unix(), ExpiresAt: checkout.ExpiresAt.Unix(), CheckAt: now.Add(soonestCheck).Unix(),
	}
	r.Amount = r.minor(quote.Amount)
	var stored row
	err = s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		err := tx.NewSelect().Model(&stored).Where("account = ? AND state = 'open'", quote.Account).Scan(ctx)
		if errors.Is(err, sql.ErrNoRows) {
			stored = r
			_, err = tx.NewInsert().Model(&stored).Returning("NULL").Exec(ctx)
		}
		return err
	})
	return stored, err
}

// Order returns a new order. It tells the gateway the library's name, and nothing of the member or their reading.
func Order(ctx context.Context, a *app.App, amount money.Amount, currency money.Currency) (billing.Order, error) {
	details, err := settings.Library.Get(ctx, a.DB.Queries)
	id := strings.ToLower(rand.Text())
	return billing.Order{
		ID: id, Amount: amount, Currency: currency, Description: details.Title() + ": fines and charges",
		ReturnURL: a.BaseURL + ResultPath + id, CancelURL: a.BaseURL + PayPath,
	}, err
}
