package circulation

import (
	"cmp"
	"context"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// LedgerLine is a ledger entry with the present names of what it refers to.
type LedgerLine struct {
	billing.Entry
	Card       string `json:"card,omitempty"`
	MemberName string `json:"member_name,omitempty"`
	Title      string `json:"title,omitempty"`
	Barcode    string `json:"barcode,omitempty"`
}

func (u *unit) describeEntries(entries []billing.Entry) (lines []LedgerLine, err error) {
	var records []LoanRecord
	if ids := pluck(entries, func(e billing.Entry) int64 { return e.LoanID }); len(ids) > 0 {
		if records, err = u.tx.Loans(u.ctx, LoanFilter{IDs: ids}); err != nil {
			return nil, err
		}
	}
	titles, copies, err := u.titlesAndCopies(
		pluck(records, func(r LoanRecord) int64 { return r.TitleID }),
		pluck(records, func(r LoanRecord) int64 { return r.CopyID }))
	if err == nil {
		err = u.meet(pluck(entries, func(e billing.Entry) int64 { return e.MemberID }))
	}
	loans := byID(records, func(r LoanRecord) int64 { return r.ID })
	lines = make([]LedgerLine, len(entries))
	for i, e := range entries {
		e.At = u.local(e.At)
		m, loan := u.people[e.MemberID], loans[e.LoanID]
		lines[i] = LedgerLine{e, m.Card, m.Name(), titles[loan.TitleID].Name, copies[loan.CopyID].Barcode}
	}
	return lines, err
}

// Receipt is a ledger entry with what it settles, or is settled by.
type Receipt struct {
	LedgerLine
	Shares []Share `json:"shares"`
	// Owes is what the member owes now.
	Owes money.Amount `json:"owes"`
}

// Share is the part of a receipt's entry that stands against another.
type Share struct {
	Amount  money.Amount `json:"amount"`
	Against LedgerLine   `json:"against"`
}

func (u *unit) receipt(a *account, entry billing.Entry) (Receipt, error) {
	book, err := u.book(a)
	if err != nil {
		return Receipt{}, err
	}
	shares, entries := book.Against(entry.ID), []billing.Entry{entry}
	for _, share := range shares {
		entries = append(entries, share.Entry)
	}
	lines, err := u.describeEntries(entries)
	if err != nil {
		return Receipt{}, err
	}
	receipt := Receipt{LedgerLine: lines[0], Shares: make([]Share, len(shares))}
	for i, share := range shares {
		receipt.Shares[i] = Share{share.Amount, lines[i+1]}
	}
	receipt.Owes, err = u.owes(a, u.now())
	return receipt, err
}

// ReceiptRequest names a ledger entry by its receipt number, or by its id.
type ReceiptRequest struct {
	Number  int64 `json:"number,omitempty"`
	EntryID int64 `json:"entry_id,omitempty"`
}

// Receipt returns an entry as for a slip. For a member.
func (l *Library) Receipt(ctx context.Context, request ReceiptRequest) (Receipt, error) {
	return read(ctx, l, role.Member, request, func(u *unit, request ReceiptRequest) (Receipt, error) {
		a, entry, err := u.openEntry(billing.Filter{ID: request.EntryID, Receipt: request.Number})
		if err != nil {
			return Receipt{}, err
		}
		return u.receipt(a, entry)
	})
}

// Statement says what a member owes, and for what.
type Statement struct {
	Borrower
	Currency money.Currency `json:"currency"`
	// Owes includes running fines, and is negative for a credit. Payable is how much of it can be paid now.
	Owes    money.Amount `json:"owes"`
	Payable money.Amount `json:"payable"`
	// Unpaid holds the open charges, oldest first.
	Unpaid  []LedgerLine  `json:"unpaid"`
	Running []RunningFine `json:"running"`
}

// RunningFine is an open loan whose fine is not all in the ledger yet.
type RunningFine struct {
	Loan
	// Unposted is the part that is not. It is owed unless the fine is an estimate.
	Unposted money.Amount `json:"unposted"`
}

// Statement returns a member's unpaid charges and running fines. For a member.
func (l *Library) Statement(ctx context.Context, request MemberRequest) (Statement, error) {
	return read(ctx, l, role.Member, request, (*unit).statement)
}

func (u *unit) statement(request MemberRequest) (s Statement, err error) {
	m, err := u.requestedMember(request)
	if err != nil {
		return s, err
	}
	a, err := u.accountOf(m)
	if err != nil {
		return s, err
	}
	s = Statement{Borrower: borrower(m), Currency: u.policy.Currency(), Running: []RunningFine{}}
	if s.Payable, err = u.due(target{account: a, returnedOnly: true}); err != nil {
		return s, err
	}
	if s.Owes, err = u.owes(a, u.now()); err != nil {
		return s, err
	}
	if s.Unpaid, err = u.describeEntries(a.book.Unpaid()); err != nil {
		return s, err
	}
	var open []LoanRecord
	for _, r := range a.inState(LoanOpen) {
		open = append(open, *r)
	}
	loans, err := u.describeLoans(open)
	for i, loan := range loans {
		if unposted := loan.Fine.Sub(open[i].FineCharged); unposted.Sign() > 0 {
			s.Running = append(s.Running, RunningFine{loan, unposted})
		}
	}
	return s, err
}

// LedgerRequest selects ledger entries. A member must give their card; everyone's are for a librarian.
type LedgerRequest struct {
	Card string       `json:"card,omitempty"`
	Type billing.Type `json:"type,omitempty"`
	// Unpaid keeps charges with something open, and Settled those with nothing.
	Unpaid  bool `json:"unpaid,omitempty"`
	Settled bool `json:"settled,omitempty"`
	// MoneyMoved keeps payments, refunds and their reversals.
	MoneyMoved bool          `json:"money_moved,omitempty"`
	From       calendar.Date `json:"from,omitzero"`
	To         calendar.Date `json:"to,omitzero"`
	// OldestFirst reverses the usual order.
	OldestFirst bool   `json:"oldest_first,omitempty"`
	Limit       int    `json:"limit,omitempty"`
	Cursor      string `json:"cursor,omitempty"`
}

// Ledger lists entries, newest first, each on the day it was posted. For a member.
func (l *Library) Ledger(ctx context.Context, request LedgerRequest) (List[LedgerLine], error) {
	return read(ctx, l, role.Member, request, func(u *unit, r LedgerRequest) (list List[LedgerLine], err error) {
		p, err := longPageAt(r.Cursor, r.Limit)
		if err := cmp.Or(err, fault.Join(oneOf("type", r.Type, billing.Charge, billing.Payment, billing.Waiver, billing.Refund, billing.Reversal))); err != nil {
			return list, err
		}
		filter := billing.Filter{
			Type: r.Type, Unpaid: r.Unpaid, Settled: r.Settled, MoneyMoved: r.MoneyMoved,
			NewestFirst: !r.OldestFirst, Offset: p.offset, Limit: p.limit, CountTo: p.countTo,
		}
		if filter.From, filter.Before, err = u.span(r.From, r.To); err != nil {
			return list, err
		}
		if filter.MemberID, err = u.whose(r.Card); err == nil && filter.MemberID == 0 {
			err = require(u.actor, role.Librarian, "read the whole ledger")
		}
		if err != nil {
			return list, err
		}
		entries, total, err := u.tx.Billing().FindEntries(u.ctx, filter)
		if err != nil {
			return list, err
		}
		lines, err := u.describeEntries(entries)
		return listOf(lines, total, p), err
	})
}
