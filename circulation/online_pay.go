package circulation

import (
	"cmp"
	"context"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation/internal/ledger"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// PrepareOnlinePaymentRequest is what a member means to pay through a gateway.
type PrepareOnlinePaymentRequest struct {
	Card string `json:"card"`
	// Amount is all that can be paid now, unless given.
	Amount money.Amount `json:"amount,omitzero"`
	// Limits are the gateway's.
	Limits billing.Limits `json:"limits,omitzero"`
}

// OnlineQuote is what to ask a gateway for.
type OnlineQuote struct {
	// Account is the first entry of the member's ledger. Unlike a card or a member's id, it still leads to
	// their account after a merge, and to nobody after an erasure. Keep it for RecordOnlinePayment.
	Account  int64          `json:"account"`
	Amount   money.Amount   `json:"amount"`
	Currency money.Currency `json:"currency"`
}

// PrepareOnlinePayment checks an amount as Pay would, and against the gateway's limits, before
// any money is taken. It posts the running fines that the amount is for. For a member.
func (l *Library) PrepareOnlinePayment(ctx context.Context, request PrepareOnlinePaymentRequest) (OnlineQuote, error) {
	return write(ctx, l, role.Member, request, (*unit).prepareOnlinePayment)
}

func (u *unit) prepareOnlinePayment(r PrepareOnlinePaymentRequest) (quote OnlineQuote, err error) {
	quote.Currency = u.policy.Currency()
	amount, err := quote.Currency.Exact(r.Amount)
	if err != nil {
		return quote, fault.From(err).On("amount")
	}
	a, err := u.account(r.Card)
	if err != nil {
		return quote, err
	}
	if amount.IsZero() {
		if amount, err = u.allPayable(a); err != nil {
			return quote, err
		}
	}
	t := target{account: a}
	if err := u.checkAmount(&t, billing.Payment, amount); err != nil {
		return quote, err
	}
	if quote.Amount, err = r.Limits.Chargeable(amount, quote.Currency); err != nil {
		return quote, err
	}
	_, err = u.postToCover(t, amount)
	quote.Account = only(a.book.Entries()).ID
	return quote, err
}

// allPayable returns what can be paid now or, if that is nothing, what is owed, for checkAmount to explain.
func (u *unit) allPayable(a *account) (money.Amount, error) {
	amount, err := u.due(target{account: a, returnedOnly: true})
	if err == nil && amount.IsZero() {
		amount, err = u.due(target{account: a})
	}
	if err == nil && amount.IsZero() {
		err = fault.New(fault.Overpayment, "Nothing is owed.").Then("There is no need to pay.").On("amount")
	}
	return amount, err
}

// RecordOnlinePaymentRequest is money that a gateway has taken.
type RecordOnlinePaymentRequest struct {
	// Account is the quote's.
	Account int64 `json:"account"`
	// Payment is the gateway's reference.
	Payment  string         `json:"payment"`
	Amount   money.Amount   `json:"amount"`
	Currency money.Currency `json:"currency"`
}

// RecordOnlinePayment posts money that has been taken already, so it is never too much: what is no longer owed becomes
// a credit. The payment of a member who has been erased enters the accounts with no owner. A reference is posted
// once, for good, and a repeat returns the same entry. For an administrator.
func (l *Library) RecordOnlinePayment(ctx context.Context, request RecordOnlinePaymentRequest) (Receipt, error) {
	return write(ctx, l, role.Admin, request, (*unit).recordOnlinePayment)
}

func (u *unit) recordOnlinePayment(r RecordOnlinePaymentRequest) (Receipt, error) {
	if err := fault.Join(tidyReference("payment", &r.Payment), u.checkCurrency(r.Currency)); err != nil {
		return Receipt{}, err
	}
	first, _, err := u.tx.Billing().FindEntries(u.ctx, billing.Filter{ID: cmp.Or(r.Account, -1)})
	if err == nil && len(first) == 0 {
		err = fault.New(fault.EntryNotFound, "There is no account numbered %d.", r.Account).Then("Use the one in the payment's quote.").On("account")
	}
	if err != nil {
		return Receipt{}, err
	}
	a, err := u.onlineAccount(first[0].MemberID, r.Payment)
	if err != nil {
		return Receipt{}, err
	}
	if earlier, posted := a.book.OnlinePayment(r.Payment); posted {
		return u.repeated(a, earlier, r.Amount)
	}
	charges, err := u.postToCover(target{account: a, returnedOnly: true}, r.Amount)
	if err != nil {
		return Receipt{}, err
	}
	return u.postWithReceipt(a, Paid, func(book *ledger.Book) (billing.Entry, error) {
		return book.Received(u.ctx, r.Payment, r.Amount, charges)
	})
}

// onlineAccount locks a member, removed or not, and opens their book. For no member it opens the payment's own.
func (u *unit) onlineAccount(memberID int64, payment string) (a *account, err error) {
	if memberID != 0 {
		if a, err = u.accountByID(memberID); err == nil {
			_, err = u.book(a)
		}
		return a, err
	}
	if err := u.lockRoll(); err != nil {
		return nil, err
	}
	book, err := ledger.OpenOwnerless(u.ctx, u.tx.Billing(), payment, u.policy.Currency(), u.now())
	return &account{book: book}, err
}

// repeated answers news of money that is in the ledger already.
func (u *unit) repeated(a *account, earlier billing.Entry, amount money.Amount) (Receipt, error) {
	if !earlier.Amount.Abs().Equal(amount) {
		return Receipt{}, fault.New(fault.ReferenceUsed, "Receipt %d has this reference, and is for %s.", earlier.Receipt, earlier.Amount.Abs()).
			Then("Check the amount and the reference with the gateway.").On("amount")
	}
	return u.receipt(a, earlier)
}

func (u *unit) checkCurrency(currency money.Currency) *fault.Error {
	if currency == u.policy.Currency() {
		return nil
	}
	return fault.Invalid("currency", "The library's accounts are in %s, not %q.", u.policy.Currency(), currency).Then("Give the money back at the gateway.")
}

func tidyReference(field string, reference *string) *fault.Error {
	// A refund's entry holds two of these.
	const longest = 99
	if bad := text.Line(field, reference, longest); bad != nil || *reference != "" {
		return bad
	}
	return fault.Invalid(field, "The gateway's reference is missing.").Then("Give the one that the gateway shows.")
}
