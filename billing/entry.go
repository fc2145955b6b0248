// Package billing is an append-only ledger of what members owe and pay. No
// entry is ever changed: a mistake is put right by a reversal. It knows a loan
// only as a number. Programs post to it through circulation.Library.
package billing

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/policy/money"
)

// Type says what an entry does.
type Type string

// The types of entry.
const (
	Charge  Type = "charge"
	Payment Type = "payment"
	Waiver  Type = "waiver"
	// Refund pays a credit back to the member.
	Refund Type = "refund"
	// Reversal takes back all or part of another entry.
	Reversal Type = "reversal"
)

// Kind says what a charge is for.
type Kind string

// The kinds of charge.
const (
	Overdue    Kind = "overdue"
	Damage     Kind = "damage"
	Lost       Kind = "lost"
	Processing Kind = "processing"
	Other      Kind = "other"
)

// Method says how money changed hands.
type Method string

// The methods of payment.
const (
	Cash Method = "cash"
	// Card is the desk's own terminal.
	Card   Method = "card"
	Online Method = "online"
)

// Entry is one line of the ledger.
type Entry struct {
	ID   int64     `json:"id"`
	At   time.Time `json:"at"`
	Type Type      `json:"type"`
	// Kind is set on a charge and its reversals.
	Kind Kind `json:"kind,omitempty"`
	// Amount is what the entry adds to the member's debt, so a payment's is negative.
	Amount   money.Amount   `json:"amount"`
	Currency money.Currency `json:"currency"`
	// Method is set where money moved: on a payment, a refund and their reversals.
	Method    Method `json:"method,omitempty"`
	Reference string `json:"reference,omitempty"`
	// Receipt numbers payments and refunds, from 1 and without gaps.
	Receipt  int64 `json:"receipt,omitempty"`
	Reverses int64 `json:"reverses,omitempty"`
	// Open is the part of a charge still unpaid, or of a payment still in credit.
	// It is worked out from the allocations, and is never negative.
	Open money.Amount `json:"open"`

	// The rest is kept apart from the permanent entry, because it can be erased.
	MemberID int64  `json:"member_id,omitempty"`
	LoanID   int64  `json:"loan_id,omitempty"`
	Note     string `json:"note,omitempty"`
	Actor    string `json:"actor,omitempty"`
	ActorID  int64  `json:"-"`
}

// Allocation sets part of a credit entry against a debit entry. One with a
// negative amount takes an earlier one back.
type Allocation struct {
	Credit, Debit int64
	Amount        money.Amount
}

// Tx is the ledger's part of a store's transaction. An outside backend embeds UnimplementedTx.
type Tx interface {
	// AppendEntry stores an entry in an account of its member, or of nobody, and sets its id. It returns
	// a fault.ReferenceUsed for an online payment or refund whose reference another of its type has.
	AppendEntry(ctx context.Context, entry *Entry) error
	AppendAllocations(ctx context.Context, allocations []Allocation) error
	// FindEntries returns a page of the entries that match, with Open set, and how many do.
	FindEntries(ctx context.Context, filter Filter) ([]Entry, int, error)
	// Allocations returns those between a member's entries, oldest first.
	Allocations(ctx context.Context, memberID int64) ([]Allocation, error)
	// Balances returns, in any order, those of the members who have entries. A balance of zero is left out unless settledToo is set.
	Balances(ctx context.Context, settledToo bool) ([]Balance, error)
	// Totals returns the sums for each of the members who has entries.
	Totals(ctx context.Context, memberIDs []int64) ([]Total, error)
	// TakeReceiptNumber returns the next number, which a rollback gives back.
	TakeReceiptNumber(ctx context.Context) (int64, error)
}

// Filter selects entries, oldest first. Empty fields match everything.
type Filter struct {
	ID, MemberID, Receipt int64
	Type                  Type
	// OnlinePayment keeps the online entries whose reference is this, or begins with it and a slash, and their reversals.
	OnlinePayment string
	// MoneyMoved keeps entries that have a Method.
	MoneyMoved bool
	// Unpaid keeps debits with something open, and Settled those with nothing.
	Unpaid, Settled bool
	// From is inclusive and Before exclusive.
	From, Before time.Time
	NewestFirst  bool
	// A Limit of 0 returns them all.
	Offset, Limit int
	// CountTo, unless 0, is a number at which counting the matches may stop.
	CountTo int
}

// Balance is the sum of one member's entries. It is negative for a credit.
type Balance struct {
	MemberID int64
	Amount   money.Amount
}

// Total sums one member's entries, each figure net of reversals.
type Total struct {
	MemberID int64
	Charged  money.Amount
	// Paid is net of refunds too.
	Paid   money.Amount
	Waived money.Amount
}
