// Package ledger posts to a member's account, and keeps its credits set against its debits.
package ledger

import (
	"context"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// Book is one member's ledger within one transaction, which must hold that
// member's lock to post. After every posting, no credit is left open beside an open debit.
type Book struct {
	tx          billing.Tx
	memberID    int64
	currency    money.Currency
	now         time.Time
	entries     []billing.Entry
	allocations []billing.Allocation
	// saved counts the allocations that the store has.
	saved int
}

// Open reads a member's ledger. New entries are dated now.
func Open(ctx context.Context, tx billing.Tx, memberID int64, currency money.Currency, now time.Time) (*Book, error) {
	b := &Book{tx: tx, memberID: memberID, currency: currency, now: now}
	var err error
	if b.entries, _, err = tx.FindEntries(ctx, billing.Filter{MemberID: memberID}); err != nil || len(b.entries) == 0 {
		return b, err
	}
	b.allocations, err = tx.Allocations(ctx, memberID)
	b.saved = len(b.allocations)
	return b, err
}

// Entries returns every entry, oldest first.
func (b *Book) Entries() []billing.Entry { return slices.Clone(b.entries) }

// Unpaid returns the debits that are still open, oldest first.
func (b *Book) Unpaid() []billing.Entry {
	return slices.DeleteFunc(b.Entries(), func(e billing.Entry) bool { return e.Amount.Sign() < 0 || e.Open.IsZero() })
}

// Balance returns the sum of the entries. It is negative for a credit.
func (b *Book) Balance() money.Amount {
	sum := b.currency.Zero()
	for _, entry := range b.entries {
		sum = sum.Add(entry.Amount)
	}
	return sum
}

// Share is the part of an entry that stands against another.
type Share struct {
	Entry  billing.Entry
	Amount money.Amount
}

// Against returns what an entry now settles, or is settled by, in the order it was first allocated.
func (b *Book) Against(id int64) (shares []Share) {
	for _, a := range b.allocations {
		if a.Credit != id && a.Debit != id {
			continue
		}
		other := a.Credit + a.Debit - id
		if i := slices.IndexFunc(shares, func(s Share) bool { return s.Entry.ID == other }); i >= 0 {
			shares[i].Amount = shares[i].Amount.Add(a.Amount)
		} else {
			shares = append(shares, Share{*b.entry(other), a.Amount})
		}
	}
	return slices.DeleteFunc(shares, func(s Share) bool { return s.Amount.IsZero() })
}

// entry returns nil for an id that is not this member's. The pointer lasts until the next append.
func (b *Book) entry(id int64) *billing.Entry {
	i, found := slices.BinarySearchFunc(b.entries, id, func(e billing.Entry, id int64) int { return int(e.ID - id) })
	if !found {
		return nil
	}
	return &b.entries[i]
}

func entryNotFound(id int64) *fault.Error {
	return fault.New(fault.EntryNotFound, "The account has no entry numbered %d.", id).Then("Choose one from the member's account.")
}

func (b *Book) append(ctx context.Context, entry billing.Entry) (id int64, err error) {
	actor := audit.ActorFrom(ctx)
	entry.At, entry.Currency, entry.MemberID, entry.Open = b.now, b.currency, b.memberID, entry.Amount.Abs()
	entry.Actor, entry.ActorID = actor.Name, actor.MemberID
	if entry.Type == billing.Payment || entry.Type == billing.Refund {
		if entry.Receipt, err = b.tx.TakeReceiptNumber(ctx); err != nil {
			return 0, err
		}
	}
	if err := b.tx.AppendEntry(ctx, &entry); err != nil {
		return 0, err
	}
	b.entries = append(b.entries, entry)
	return entry.ID, nil
}

// allocate sets amount between a credit and a debit, given in either order.
func (b *Book) allocate(one, other int64, amount money.Amount) {
	credit, debit := b.entry(one), b.entry(other)
	if credit.Amount.Sign() > 0 {
		credit, debit = debit, credit
	}
	if !amount.IsZero() {
		credit.Open, debit.Open = credit.Open.Sub(amount), debit.Open.Sub(amount)
		b.allocations = append(b.allocations, billing.Allocation{Credit: credit.ID, Debit: debit.ID, Amount: amount})
	}
}

// spread allocates what is open of a credit to debits, in order.
func (b *Book) spread(credit int64, debits []billing.Entry) {
	for _, debit := range debits {
		b.allocate(credit, debit.ID, money.Min(b.entry(credit).Open, b.entry(debit.ID).Open))
	}
}

// UseCredit sets any open credit against the oldest open debits. Every posting
// does so; it is needed by itself only after two members' accounts are joined.
func (b *Book) UseCredit(ctx context.Context) error {
	for _, entry := range b.entries {
		if entry.Amount.Sign() < 0 && !entry.Open.IsZero() {
			b.spread(entry.ID, b.Unpaid())
		}
	}
	unsaved := b.allocations[b.saved:]
	b.saved = len(b.allocations)
	return b.tx.AppendAllocations(ctx, unsaved)
}

// finish completes a posting and returns its entry.
func (b *Book) finish(ctx context.Context, id int64) (billing.Entry, error) {
	err := b.UseCredit(ctx)
	return *b.entry(id), err
}
