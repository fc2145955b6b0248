package payments

import (
	"context"
	"errors"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/policy/fault"
)

// CheckoutChanged takes what the gateway has said of a page, in any order and any number of times.
// A page that is not this library's is passed over: one account at the gateway may serve others.
func (s *Service) CheckoutChanged(ctx context.Context, checkout billing.Checkout) error {
	r, err := s.find(ctx, "checkout = ?", checkout.ID)
	if err == nil && r.ID != "" {
		_, err = s.apply(ctx, r, checkout)
	}
	return err
}

func (s *Service) askCheckout(ctx context.Context, r row) (row, error) {
	checkout, err := s.gateway.Checkout(ctx, r.Checkout)
	if errors.Is(err, fault.CheckoutNotFound) {
		checkout, err = billing.Checkout{State: unknown}, nil
	}
	if err != nil {
		return r, err
	}
	return s.apply(ctx, r, checkout)
}

// apply only moves a row forwards. Paid is final, and follows any other state.
func (s *Service) apply(ctx context.Context, r row, checkout billing.Checkout) (row, error) {
	var err error
	switch {
	case r.State == billing.CheckoutPaid || checkout.State == billing.CheckoutOpen:
		return r, nil
	case checkout.State == billing.CheckoutPaid:
		err = s.post(asGateway(ctx), r, checkout)
	default:
		_, err = s.app.DB.Exec(ctx, "UPDATE daemon_payments SET state = ?, url = '', check_at = NULL WHERE id = ? AND state IN ('open', 'unknown')", checkout.State, r.ID)
	}
	if err != nil {
		return r, err
	}
	return s.find(ctx, "id = ?", r.ID)
}

// post leaves the row due for one more check, since news of a refund may have come before that of its payment.
func (s *Service) post(ctx context.Context, r row, checkout billing.Checkout) error {
	return s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		receipt, err := s.app.Library.With(tx.Store).RecordOnlinePayment(ctx,
			circulation.RecordOnlinePaymentRequest{Account: r.Account, Payment: checkout.Payment, Amount: checkout.Amount, Currency: checkout.Currency})
		if err != nil {
			return err
		}
		_, err = tx.NewRaw(`UPDATE daemon_payments SET state = 'paid', url = '', amount = ?, reference = ?, entry_id = ?, receipt = ?, ownerless = ?, check_at = ?
			WHERE id = ? AND state <> 'paid'`,
			r.minor(checkout.Amount), receipt.Reference, receipt.ID, receipt.Receipt, receipt.MemberID == 0, s.app.Library.Now().Unix(), r.ID).Exec(ctx)
		return err
	})
}

// ask brings one row into line with the gateway.
func (s *Service) ask(ctx context.Context, r row) (_ row, err error) {
	if r.State != billing.CheckoutPaid {
		r, err = s.askCheckout(ctx, r)
	}
	if err != nil || r.State != billing.CheckoutPaid {
		return r, err
	}
	if err := s.askRefunds(ctx, r); err != nil {
		return r, err
	}
	return s.find(ctx, "id = ?", r.ID)
}
