package payments

import (
	"context"
	"errors"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/storage"
)

// RefundRequest sends a member's credit back to the card that made a payment.
type RefundRequest struct {
	PaymentID string `json:"payment_id"`
	// Amount is as much as can go back, unless given.
	Amount money.Amount `json:"amount,omitzero"`
	Note   string       `json:"note,omitempty"`
}

// Refund is a refund's receipt.
type Refund struct {
	circulation.Receipt
	// Sent is false while the gateway has not confirmed it. It is then sent again until it has.
	Sent bool `json:"sent"`
}

type refundState string

const (
	unsent refundState = "unsent"
	sent   refundState = "sent"
	failed refundState = "failed"
)

// Refund posts a refund and sends it. One that the gateway refuses is reversed. For a librarian.
func (s *Service) Refund(ctx context.Context, request RefundRequest) (Refund, error) {
	r, err := s.visible(ctx, request.PaymentID)
	if err == nil {
		// The ledger must know of any refund made at the gateway before it judges this one.
		r, err = s.ask(ctx, r)
	}
	if err == nil && r.State != billing.CheckoutPaid {
		err = fault.New(NotPaid, "No money was taken for this payment.").Then("There is nothing to refund.")
	}
	if err != nil {
		return Refund{}, err
	}
	posted, err := s.postRefund(ctx, r, request)
	if err != nil {
		return Refund{}, err
	}
	err = s.send(ctx, r, billing.CardRefund{ID: posted.RefundID, Amount: posted.Amount, Currency: r.Currency})
	if errors.Is(err, fault.GatewayRefused) {
		return Refund{}, err
	}
	return Refund{posted.Receipt, err == nil}, nil
}

func (s *Service) postRefund(ctx context.Context, r row, request RefundRequest) (posted circulation.OnlineRefund, err error) {
	err = s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) (err error) {
		posted, err = s.app.Library.With(tx.Store).PrepareOnlineRefund(ctx,
			circulation.PrepareOnlineRefundRequest{Payment: r.Reference, Amount: request.Amount, Note: request.Note, Limits: s.gateway.Limits(r.Currency)})
		if err != nil {
			return err
		}
		return s.putRefund(ctx, tx, r, posted.RefundID, posted.Amount, unsent)
	})
	return posted, err
}

// putRefund only moves a refund forwards: from unsent to sent, and from either to failed.
func (s *Service) putRefund(ctx context.Context, tx daemondb.Tx, r row, id string, amount money.Amount, state refundState) error {
	_, err := tx.NewRaw(`INSERT INTO daemon_refunds (payment_id, id, amount, state, changed_at) VALUES (?, ?, ?, ?, ?)
		ON CONFLICT (payment_id, id) DO UPDATE SET state = excluded.state, changed_at = excluded.changed_at
		WHERE daemon_refunds.state NOT IN ('failed', excluded.state) AND excluded.state <> 'unsent'`,
		r.ID, id, r.minor(amount), state, s.app.Library.Now().Unix()).Exec(ctx)
	return err
}

// send returns a GatewayRefused for a refund that has failed, now or before, once it is reversed.
func (s *Service) send(ctx context.Context, r row, refund billing.CardRefund) error {
	var state refundState
	if err := s.app.DB.NewRaw("SELECT state FROM daemon_refunds WHERE payment_id = ? AND id = ?", r.ID, refund.ID).Scan(ctx, &state); err != nil || state == sent {
		return storage.Fault(err)
	}
	refusal := fault.New(fault.GatewayRefused, "The refund did not reach the card.")
	if refund.Failed = state == failed; !refund.Failed {
		switch made, err := s.gateway.Refund(ctx, r.Reference, refund); {
		case errors.Is(err, fault.GatewayRefused) || errors.Is(err, fault.BelowMinimum):
			refund.Failed, refusal.Message = true, fault.From(err).Message
		case err != nil:
			return err
		default:
			refund = made
		}
	}
	if err := s.record(ctx, r, refund); err != nil || !refund.Failed {
		return err
	}
	return refusal.Then("The member keeps the credit, which can be refunded at the desk.")
}

func (s *Service) record(ctx context.Context, r row, refund billing.CardRefund) error {
	return s.app.DB.Update(asGateway(ctx), func(ctx context.Context, tx daemondb.Tx) error {
		receipt, err := s.app.Library.With(tx.Store).RecordOnlineRefund(ctx, circulation.RecordOnlineRefundRequest{
			Payment: r.Reference, RefundID: refund.ID, Amount: refund.Amount, Currency: refund.Currency, Failed: refund.Failed,
		})
		state := sent
		if err == nil && refund.Failed {
			state = failed
			_, err = tx.NewRaw("UPDATE daemon_payments SET ownerless = ? WHERE id = ?", receipt.MemberID == 0, r.ID).Exec(ctx)
		}
		if err != nil {
			return err
		}
		return s.putRefund(ctx, tx, r, refund.ID, refund.Amount, state)
	})
}

// RefundsChanged asks the gateway about the refunds of a payment, if it is one of this library's.
func (s *Service) RefundsChanged(ctx context.Context, reference string) error {
	r, err := s.find(ctx, "reference = ?", reference)
	if err != nil || r.ID == "" {
		return err
	}
	return s.askRefunds(ctx, r)
}

// askRefunds posts those that the gateway has, and sends those that it lacks.
func (s *Service) askRefunds(ctx context.Context, r row) error {
	refunds, err := s.gateway.Refunds(ctx, r.Reference)
	for i := 0; i < len(refunds) && err == nil; i++ {
		err = s.record(ctx, r, refunds[i])
	}
	var waiting []struct {
		ID     string
		Amount int64
	}
	if err == nil {
		err = storage.Fault(s.app.DB.NewRaw("SELECT id, amount FROM daemon_refunds WHERE payment_id = ? AND state = 'unsent'", r.ID).Scan(ctx, &waiting))
	}
	for i := 0; i < len(waiting) && err == nil; i++ {
		if err = s.send(ctx, r, billing.CardRefund{ID: waiting[i].ID, Amount: r.money(waiting[i].Amount), Currency: r.Currency}); errors.Is(err, fault.GatewayRefused) {
			err = nil
		}
	}
	return err
}
