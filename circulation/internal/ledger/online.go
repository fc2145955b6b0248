package ledger

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// refundReference ties a refund to its payment for good, since only the entry itself is never erased.
func refundReference(payment, refundID string) string { return payment + "/" + refundID }

// OpenOwnerless returns a book of one online payment and its refunds, for money that moves after its
// member was erased. The transaction must hold a lock that every writer of such a book takes.
func OpenOwnerless(ctx context.Context, tx billing.Tx, payment string, currency money.Currency, now time.Time) (*Book, error) {
	entries, _, err := tx.FindEntries(ctx, billing.Filter{OnlinePayment: payment})
	b := &Book{tx: tx, currency: currency, now: now, entries: slices.DeleteFunc(entries, func(e billing.Entry) bool { return e.MemberID != 0 })}
	// The rest of the account is out of reach, so whatever met a refund counts as this payment.
	paid, _ := b.online(billing.Payment, payment)
	for _, refund := range b.refundsOf(payment) {
		b.allocations = append(b.allocations, billing.Allocation{Credit: paid.ID, Debit: refund.ID, Amount: b.Unreversed(refund).Sub(refund.Open)})
	}
	b.saved = len(b.allocations)
	return b, err
}

func (b *Book) online(entryType billing.Type, reference string) (billing.Entry, bool) {
	for _, e := range b.entries {
		if e.Type == entryType && e.Method == billing.Online && e.Reference == reference {
			return e, true
		}
	}
	return billing.Entry{}, false
}

func (b *Book) refundsOf(payment string) []billing.Entry {
	return slices.DeleteFunc(b.Entries(), func(e billing.Entry) bool {
		return e.Type != billing.Refund || e.Method != billing.Online || !strings.HasPrefix(e.Reference, refundReference(payment, ""))
	})
}

// Standing returns what the accounts still hold of an entry: all that is not reversed or, of an online payment, refunded.
func (b *Book) Standing(entry billing.Entry) money.Amount {
	left := b.Unreversed(entry)
	if entry.Type == billing.Payment && entry.Method == billing.Online {
		for _, refund := range b.refundsOf(entry.Reference) {
			left = left.Sub(b.Unreversed(refund))
		}
	}
	return money.Max(b.currency.Zero(), left)
}

// OnlinePayment returns the payment with a gateway's reference, if the book has it.
func (b *Book) OnlinePayment(reference string) (billing.Entry, bool) {
	return b.online(billing.Payment, reference)
}

// OnlineRefund returns one refund of an online payment, if the book has it.
func (b *Book) OnlineRefund(payment, refundID string) (billing.Entry, bool) {
	return b.online(billing.Refund, refundReference(payment, refundID))
}

// Received posts money that a gateway has taken, however little is owed. It goes to
// the charges first, then to the oldest others, and the rest is a credit.
func (b *Book) Received(ctx context.Context, reference string, amount money.Amount, charges []int64) (billing.Entry, error) {
	p := Posting{Amount: amount, Method: billing.Online, Reference: reference}
	first, err := b.named(charges)
	if err := cmp.Or(p.Tidy(billing.Payment, b.currency), err); err != nil {
		return billing.Entry{}, err
	}
	id, err := b.append(ctx, billing.Entry{Type: billing.Payment, Amount: p.Amount.Neg(), Method: billing.Online, Reference: p.Reference})
	if err != nil {
		return billing.Entry{}, err
	}
	b.spread(id, first)
	return b.finish(ctx, id)
}

// Returned posts money that goes back to the card of an online payment. What the member's credit does not cover is owed again.
func (b *Book) Returned(ctx context.Context, payment, refundID string, amount money.Amount, note string) (billing.Entry, error) {
	p := Posting{Amount: amount, Method: billing.Online, Reference: refundReference(payment, refundID), Note: note}
	if err := p.Tidy(billing.Refund, b.currency); err != nil {
		return billing.Entry{}, err
	}
	id, err := b.append(ctx, billing.Entry{Type: billing.Refund, Amount: p.Amount, Method: billing.Online, Reference: p.Reference, Note: p.Note})
	if err != nil {
		return billing.Entry{}, err
	}
	return b.finish(ctx, id)
}

// Refundable checks an amount that is to go back to a payment's card, and returns it. Given zero, it
// returns the most that can: the member's credit, up to what is left of the payment, in whole steps.
func (b *Book) Refundable(payment billing.Entry, amount money.Amount, limits billing.Limits) (money.Amount, error) {
	left, credit := b.Standing(payment), b.currency.Zero()
	for _, e := range b.entries {
		if e.Amount.Sign() < 0 {
			credit = credit.Add(e.Open)
		}
	}
	most := limits.RoundDown(money.Min(left, credit), b.currency)
	switch {
	case left.Sign() <= 0:
		return amount, fault.New(fault.NoCredit, "All of this payment has gone back already.").Then("Refund any other credit at the desk.").On("amount")
	case credit.IsZero():
		return amount, fault.New(fault.NoCredit, "The member has no credit.").Then("To give back a payment, reverse its charge first.").On("amount")
	case most.IsZero() || amount.Cmp(most) > 0:
		return amount, fault.New(fault.NoCredit, "Only %s can go back to this card.", most).Then("Refund any other credit at the desk.").On("amount")
	case amount.IsZero():
		return most, nil
	case !limits.RoundDown(amount, b.currency).Equal(b.currency.Round(amount)):
		return amount, fault.Invalid("amount", "A card takes only multiples of %s.", limits.Step).Then("Refund the rest at the desk.")
	}
	return amount, nil
}
