package circulation

import (
	"cmp"
	"context"
	"slices"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation/internal/ledger"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// PayRequest is money received from a member.
type PayRequest struct {
	Card   string       `json:"card"`
	Amount money.Amount `json:"amount"`
	// Method is cash unless given. The others need a Reference.
	Method    billing.Method `json:"method,omitempty"`
	Reference string         `json:"reference,omitempty"`
	Note      string         `json:"note,omitempty"`
	// Charges are ledger entries, and Loans stand for their charges and running fines. With neither, the oldest charges are paid.
	Charges []int64 `json:"charges,omitempty"`
	Loans   []int64 `json:"loans,omitempty"`
}

// Pay takes all or part of what a member owes, and returns the numbered receipt. Paying
// a running fine posts what has accrued. More than is owed is refused. For a clerk.
func (l *Library) Pay(ctx context.Context, request PayRequest) (Receipt, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, r PayRequest) (Receipt, error) {
		return u.settle(r.Card, billing.Payment, ledger.Posting{Amount: r.Amount, Method: r.Method, Reference: r.Reference, Note: r.Note, Charges: r.Charges}, r.Loans)
	})
}

// WaiveRequest lets a member off an amount. Its fields are as in a PayRequest.
type WaiveRequest struct {
	Card    string       `json:"card"`
	Amount  money.Amount `json:"amount"`
	Note    string       `json:"note,omitempty"`
	Charges []int64      `json:"charges,omitempty"`
	Loans   []int64      `json:"loans,omitempty"`
}

// Waive settles charges without money. For a librarian.
func (l *Library) Waive(ctx context.Context, request WaiveRequest) (Receipt, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, r WaiveRequest) (Receipt, error) {
		return u.settle(r.Card, billing.Waiver, ledger.Posting{Amount: r.Amount, Note: r.Note, Charges: r.Charges}, r.Loans)
	})
}

// target is what a payment or waiver may go to.
type target struct {
	account        *account
	charges, loans []int64
	// returnedOnly leaves out the fines of open loans whose terms say that they cannot be paid yet.
	returnedOnly bool
}

func (t target) covers(entryID, loanID int64, kind billing.Kind) bool {
	open := find(t.account.inState(LoanOpen), func(r *LoanRecord) bool { return r.ID == loanID })
	if t.returnedOnly && kind == billing.Overdue && open != nil && !open.terms().PayAccruingFines {
		return false
	}
	return len(t.charges)+len(t.loans) == 0 || slices.Contains(t.charges, entryID) || loanID != 0 && slices.Contains(t.loans, loanID)
}

// posted returns the unpaid charges that the target covers, named ones first, and what is open of them.
func (t target) posted() (ids []int64, open money.Amount) {
	for _, charge := range t.account.book.Unpaid() {
		if t.covers(charge.ID, charge.LoanID, charge.Kind) {
			ids, open = append(ids, charge.ID), open.Add(charge.Open)
		}
	}
	place := func(id int64) uint { return uint(slices.Index(t.charges, id)) }
	slices.SortStableFunc(ids, func(a, b int64) int { return cmp.Compare(place(a), place(b)) })
	return ids, open
}

func (t target) running() []*LoanRecord {
	return slices.DeleteFunc(t.account.inState(LoanOpen), func(r *LoanRecord) bool { return !r.terms().FinesAccrue || !t.covers(-1, r.ID, billing.Overdue) })
}

// due returns how much can be set against the target: its open charges and running fines, less any credit.
func (u *unit) due(t target) (money.Amount, error) {
	book, err := u.book(t.account)
	if err != nil {
		return money.Amount{}, err
	}
	_, total := t.posted()
	for _, r := range t.running() {
		accrued, err := u.accrued(*r, u.now())
		if err != nil {
			return total, err
		}
		total = total.Add(accrued)
	}
	nothing := u.policy.Currency().Zero()
	return money.Max(nothing, total.Add(money.Min(nothing, book.Balance()))), nil
}

func (u *unit) settle(card string, entryType billing.Type, p ledger.Posting, loans []int64) (Receipt, error) {
	if err := p.Tidy(entryType, u.policy.Currency()); err != nil {
		return Receipt{}, err
	}
	a, err := u.ledgerAccount(card)
	if err != nil {
		return Receipt{}, err
	}
	t := target{account: a, charges: p.Charges, loans: loans}
	if err := u.checkAmount(&t, entryType, p.Amount); err != nil {
		return Receipt{}, err
	}
	if p.Charges, err = u.postToCover(t, p.Amount); err != nil {
		return Receipt{}, err
	}
	action := Waived
	if entryType == billing.Payment {
		action = Paid
	}
	return u.postWithReceipt(a, action, func(book *ledger.Book) (billing.Entry, error) { return book.Settle(u.ctx, entryType, p) })
}

// checkAmount refuses more than is owed and then, narrowing the target for a payment, more than can be paid yet.
func (u *unit) checkAmount(t *target, entryType billing.Type, amount money.Amount) error {
	owed, err := u.due(*t)
	if err != nil {
		return err
	}
	for _, id := range t.charges {
		if !slices.ContainsFunc(t.account.book.Entries(), func(e billing.Entry) bool { return e.ID == id && e.Amount.Sign() > 0 }) {
			return fault.New(fault.EntryNotFound, "The account has no charge numbered %d.", id).Then("Choose one from the member's account.").On("charges")
		}
	}
	if amount.Cmp(owed) > 0 {
		return ledger.TooMuch(amount, owed)
	}
	t.returnedOnly = entryType == billing.Payment
	payable, err := u.due(*t)
	if err == nil && amount.Cmp(payable) > 0 {
		return fault.New(fault.FineStillAccruing, "Only %s can be paid now: the rest is for loans that are still out.", payable).
			Then("Return those first, and then pay their fines.").On("amount")
	}
	return err
}

// postToCover posts running fines, the earliest due first, until the target's charges come to amount, and returns those charges.
func (u *unit) postToCover(t target, amount money.Amount) ([]int64, error) {
	charges, open := t.posted()
	for _, r := range t.running() {
		if open.Cmp(amount) >= 0 {
			break
		}
		if err := u.postRunningFine(t.account, r); err != nil {
			return nil, err
		}
		charges, open = t.posted()
	}
	return charges, nil
}

// ledgerAccount takes a removed member too, who is credited when a lost copy turns up.
func (u *unit) ledgerAccount(card string) (*account, error) {
	m, err := u.anyMember(card)
	if err != nil {
		return nil, err
	}
	return u.accountOf(m)
}

func (u *unit) postWithReceipt(a *account, action EventType, posting func(*ledger.Book) (billing.Entry, error)) (Receipt, error) {
	entry, err := u.post(a, action, posting)
	if err != nil {
		return Receipt{}, err
	}
	return u.receipt(a, entry)
}
