package circulation

import (
	"context"
	"crypto/rand"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation/internal/ledger"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// PrepareOnlineRefundRequest is a credit that is to go back to a card.
type PrepareOnlineRefundRequest struct {
	// Payment is the gateway's reference of the payment that the card made.
	Payment string `json:"payment"`
	// Amount is as much as can go back, unless given.
	Amount money.Amount `json:"amount,omitzero"`
	Note   string       `json:"note,omitempty"`
	// Limits are the gateway's.
	Limits billing.Limits `json:"limits,omitzero"`
}

// OnlineRefund is a refund that is in the ledger, and is to be sent to the gateway under RefundID.
type OnlineRefund struct {
	Receipt
	RefundID string `json:"refund_id"`
}

// PrepareOnlineRefund posts a refund before the gateway is asked for it, so that the desk cannot pay the same credit
// out meanwhile. If the gateway refuses, report that with RecordOnlineRefund. For a librarian.
func (l *Library) PrepareOnlineRefund(ctx context.Context, request PrepareOnlineRefundRequest) (OnlineRefund, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, r PrepareOnlineRefundRequest) (refund OnlineRefund, err error) {
		a, payment, err := u.openOnlinePayment(r.Payment)
		if err == nil {
			_, err = u.postRunningFines(a)
		}
		if err == nil {
			r.Amount, err = a.book.Refundable(payment, r.Amount, r.Limits)
		}
		if err != nil {
			return refund, err
		}
		refund.RefundID = strings.ToLower(rand.Text())
		refund.Receipt, err = u.postWithReceipt(a, Refunded, func(book *ledger.Book) (billing.Entry, error) {
			return book.Returned(u.ctx, payment.Reference, refund.RefundID, r.Amount, r.Note)
		})
		return refund, err
	})
}

// RecordOnlineRefundRequest is what a gateway says of a refund.
type RecordOnlineRefundRequest struct {
	Payment  string         `json:"payment"`
	RefundID string         `json:"refund_id"`
	Amount   money.Amount   `json:"amount"`
	Currency money.Currency `json:"currency"`
	// Failed says that the money did not reach the card.
	Failed bool `json:"failed,omitempty"`
}

// RecordOnlineRefund brings the ledger into line with a gateway, and returns the refund's entry. A refund that the ledger
// lacks is posted, and what the member's credit does not cover is owed again. A failed one is reversed. Each happens once,
// however often and in whichever order it is reported. Money that a reversal of the payment has taken off the accounts is not
// taken again: only the rest is posted and, if there is none, the payment's entry is returned. For an administrator.
func (l *Library) RecordOnlineRefund(ctx context.Context, request RecordOnlineRefundRequest) (Receipt, error) {
	return write(ctx, l, role.Admin, request, (*unit).recordOnlineRefund)
}

func (u *unit) recordOnlineRefund(r RecordOnlineRefundRequest) (Receipt, error) {
	if err := fault.Join(tidyReference("refund_id", &r.RefundID), u.checkCurrency(r.Currency)); err != nil {
		return Receipt{}, err
	}
	a, payment, err := u.openOnlinePayment(r.Payment)
	if err != nil {
		return Receipt{}, err
	}
	// Even a failed refund is posted, so that older news of it finds it there.
	refund, posted := a.book.OnlineRefund(payment.Reference, r.RefundID)
	if !a.book.Unreversed(payment).Equal(payment.Amount.Abs()) {
		if posted {
			r.Amount = money.Min(r.Amount, refund.Amount)
		} else if r.Amount = money.Min(r.Amount, a.book.Standing(payment)); r.Amount.IsZero() {
			return u.receipt(a, payment)
		}
	}
	if !posted {
		refund, err = u.post(a, Refunded, func(book *ledger.Book) (billing.Entry, error) {
			return book.Returned(u.ctx, payment.Reference, r.RefundID, r.Amount, "Sent back to the card by the gateway")
		})
	}
	if err == nil && r.Failed && !a.book.Unreversed(refund).IsZero() {
		_, err = u.post(a, Reversed, func(book *ledger.Book) (billing.Entry, error) {
			return book.Reverse(u.ctx, refund.ID, money.Amount{}, "The refund did not reach the card")
		})
		refund, _ = a.book.OnlineRefund(payment.Reference, r.RefundID)
	}
	if err != nil {
		return Receipt{}, err
	}
	return u.repeated(a, refund, r.Amount)
}

func (u *unit) openOnlinePayment(reference string) (*account, billing.Entry, error) {
	if bad := tidyReference("payment", &reference); bad != nil {
		return nil, billing.Entry{}, bad
	}
	found, _, err := u.tx.Billing().FindEntries(u.ctx, billing.Filter{OnlinePayment: reference, Type: billing.Payment})
	i := slices.IndexFunc(found, func(e billing.Entry) bool { return e.Reference == reference })
	if err == nil && i < 0 {
		err = fault.New(fault.EntryNotFound, "No online payment has the reference %s.", reference).Then("Record the payment first.").On("payment")
	}
	if err != nil {
		return nil, billing.Entry{}, err
	}
	a, err := u.onlineAccount(found[i].MemberID, reference)
	return a, found[i], err
}
