package ledger

import (
	"context"
	"slices"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// Unreversed returns how much of an entry still stands.
func (b *Book) Unreversed(entry billing.Entry) money.Amount {
	left := entry.Amount
	for _, other := range b.entries {
		if other.Reverses == entry.ID {
			left = left.Add(other.Amount)
		}
	}
	return left.Abs()
}

// Reverse takes back part of an entry or, if amount is zero, all that still stands.
//
// A reversed payment or waiver reopens the charges that it settled. A reversed
// charge gives up its unpaid part first, then its waived part, and last its paid
// part, which becomes a credit. So a waiver never turns into money.
func (b *Book) Reverse(ctx context.Context, id int64, amount money.Amount, note string) (billing.Entry, error) {
	if b.entry(id) == nil {
		return billing.Entry{}, entryNotFound(id)
	}
	original := *b.entry(id)
	left := b.Standing(original)
	if amount.IsZero() {
		amount = left
	}
	switch {
	case original.Type == billing.Reversal:
		return billing.Entry{}, fault.New(fault.NotReversible, "A reversal cannot be reversed.").Then("Post the charge or payment again instead.")
	case left.IsZero() && !b.Unreversed(original).IsZero():
		return billing.Entry{}, fault.New(fault.NotReversible, "This payment has gone back to its card already.").Then("Nothing more is needed.")
	case left.IsZero():
		return billing.Entry{}, fault.New(fault.NotReversible, "This %s has been reversed already.", original.Type).Then("Nothing more is needed.")
	case amount.Cmp(left) > 0:
		return billing.Entry{}, fault.New(fault.NotReversible, "Only %s of this %s still stands.", left, original.Type).Then("Reverse %s or less.", left).On("amount")
	}
	posting := Posting{Amount: amount, Note: note}
	if err := posting.Tidy(billing.Reversal, b.currency); err != nil {
		return billing.Entry{}, err
	}
	reversal, err := b.reverse(ctx, original, posting)
	if err != nil {
		return billing.Entry{}, err
	}
	return b.finish(ctx, reversal)
}

func (b *Book) reverse(ctx context.Context, original billing.Entry, p Posting) (int64, error) {
	released := b.release(original.ID, p.Amount)
	entry := billing.Entry{Type: billing.Reversal, Reverses: original.ID, Amount: p.Amount, Kind: original.Kind, Method: original.Method, LoanID: original.LoanID, Note: p.Note}
	if original.Amount.Sign() > 0 {
		entry.Amount = p.Amount.Neg()
	}
	id, err := b.append(ctx, entry)
	if err != nil {
		return 0, err
	}
	b.allocate(id, original.ID, p.Amount)
	for _, share := range released {
		if share.Entry.Type != billing.Waiver {
			continue
		}
		if _, err := b.reverse(ctx, share.Entry, Posting{Amount: share.Amount, Note: "The waived charge was reversed"}); err != nil {
			return 0, err
		}
	}
	return id, nil
}

// release takes back allocations, waivers first and the latest first, until amount of an entry is open.
func (b *Book) release(id int64, amount money.Amount) (released []Share) {
	shares := b.Against(id)
	for _, waivers := range []bool{true, false} {
		for _, share := range slices.Backward(shares) {
			needed := amount.Sub(b.entry(id).Open)
			if needed.Sign() > 0 && share.Entry.Type != billing.Reversal && (share.Entry.Type == billing.Waiver) == waivers {
				share.Amount = money.Min(share.Amount, needed)
				b.allocate(id, share.Entry.ID, share.Amount.Neg())
				released = append(released, share)
			}
		}
	}
	return released
}
