package circulation

import (
	"cmp"
	"context"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation/internal/ledger"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// ChargeRequest adds to what a member owes.
type ChargeRequest struct {
	Card   string       `json:"card"`
	Amount money.Amount `json:"amount"`
	// Kind is other unless given.
	Kind billing.Kind `json:"kind,omitempty"`
	Note string       `json:"note,omitempty"`
	// LoanID ties a damage or other charge to one of the member's loans. A loan's other charges come from its terms.
	LoanID int64 `json:"loan_id,omitempty"`
}

// Charge posts a charge by hand. Any credit goes towards it. For a clerk.
func (l *Library) Charge(ctx context.Context, request ChargeRequest) (Receipt, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, r ChargeRequest) (Receipt, error) {
		a, err := u.account(r.Card)
		p := ledger.Posting{Amount: r.Amount, Kind: cmp.Or(r.Kind, billing.Other), Note: r.Note, LoanID: r.LoanID}
		if err == nil && r.LoanID != 0 {
			err = u.checkChargedLoan(a, p)
		}
		if err != nil {
			return Receipt{}, err
		}
		return u.postWithReceipt(a, Charged, func(book *ledger.Book) (billing.Entry, error) { return book.Charge(u.ctx, p) })
	})
}

func (u *unit) checkChargedLoan(a *account, p ledger.Posting) error {
	if p.Kind != billing.Damage && p.Kind != billing.Other {
		return fault.Invalid("kind", "A loan's %s charges come from its terms.", p.Kind).Then("Use damage or other, or leave the loan out.")
	}
	n, err := u.tx.CountLoans(u.ctx, LoanFilter{IDs: []int64{p.LoanID}, MemberID: a.ID})
	if err == nil && n == 0 {
		return loanNotFound(p.LoanID)
	}
	return err
}

func loanNotFound(id int64) *fault.Error {
	return fault.New(fault.LoanNotFound, "There is no loan numbered %d on this account.", id).Then("Choose one from the member's loans.").On("loan_id")
}

// RefundRequest pays a credit back. Its fields are as in a PayRequest.
type RefundRequest struct {
	Card      string         `json:"card"`
	Amount    money.Amount   `json:"amount"`
	Method    billing.Method `json:"method,omitempty"`
	Reference string         `json:"reference,omitempty"`
	Note      string         `json:"note,omitempty"`
}

// Refund records money given back to a member who is in credit, once their running fines are taken off. For a librarian.
func (l *Library) Refund(ctx context.Context, request RefundRequest) (Receipt, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, r RefundRequest) (Receipt, error) {
		a, err := u.ledgerAccount(r.Card)
		if err == nil {
			_, err = u.postRunningFines(a)
		}
		if err != nil {
			return Receipt{}, err
		}
		return u.postWithReceipt(a, Refunded, func(book *ledger.Book) (billing.Entry, error) {
			return book.Refund(u.ctx, ledger.Posting{Amount: r.Amount, Method: r.Method, Reference: r.Reference, Note: r.Note})
		})
	})
}

// ReverseRequest takes back a ledger entry that was a mistake.
type ReverseRequest struct {
	EntryID int64 `json:"entry_id"`
	// Amount is all that still stands, unless given.
	Amount money.Amount `json:"amount,omitzero"`
	Note   string       `json:"note,omitempty"`
}

// Reverse posts the opposite of an entry. What was paid for a reversed charge becomes a
// credit, and a reversed payment reopens its charges. For a librarian.
func (l *Library) Reverse(ctx context.Context, request ReverseRequest) (Receipt, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, r ReverseRequest) (Receipt, error) {
		a, _, err := u.openEntry(billing.Filter{ID: r.EntryID})
		if err != nil {
			return Receipt{}, err
		}
		return u.postWithReceipt(a, Reversed, func(book *ledger.Book) (billing.Entry, error) {
			return book.Reverse(u.ctx, r.EntryID, r.Amount, r.Note)
		})
	})
}

// openEntry finds an entry by id or receipt number. To a member, another's entry does not exist.
func (u *unit) openEntry(filter billing.Filter) (_ *account, entry billing.Entry, err error) {
	if filter.ID > 0 || filter.Receipt > 0 {
		var found []billing.Entry
		found, _, err = u.tx.Billing().FindEntries(u.ctx, filter)
		entry = only(found)
	}
	if err == nil && (entry.MemberID == 0 || !u.owns(entry.MemberID)) {
		err = fault.New(fault.EntryNotFound, "No account has such an entry.").Then("Choose one from the member's account.")
	}
	if err != nil {
		return nil, entry, err
	}
	a, err := u.accountByID(entry.MemberID)
	return a, entry, err
}

// postRunningFines returns how many of a member's loans had something to post.
func (u *unit) postRunningFines(a *account) (posted int, err error) {
	for _, r := range (target{account: a}).running() {
		before := r.FineCharged
		if err := u.postRunningFine(a, r); err != nil {
			return 0, err
		}
		posted += oneIf(!before.Equal(r.FineCharged))
	}
	return posted, nil
}

// PostedFines counts the loans whose running fines were posted.
type PostedFines struct {
	Loans int `json:"loans"`
}

// PostFines writes every running fine into the ledger, as for a month's accounts. It changes what nobody owes,
// because running fines count without it, and running it twice changes nothing. For a clerk.
func (l *Library) PostFines(ctx context.Context) (result PostedFines, err error) {
	var late []int64
	_, err = read(ctx, l, role.Clerk, result, func(u *unit, none PostedFines) (PostedFines, error) {
		return none, u.eachLoan(LoanFilter{States: openLoans, DueBefore: u.now()}, func(r LoanRecord) error {
			late = append(late, r.MemberID)
			return nil
		})
	})
	late = pluck(late, func(id int64) int64 { return id })
	for i := 0; i < len(late) && err == nil; i++ {
		posted := 0
		err = l.update(ctx, func(u *unit) error {
			found, err := u.lockMembers(late[i:i+1], nil)
			if err != nil || len(found) == 0 {
				return err
			}
			a, err := u.accountOf(found[0])
			if err == nil {
				posted, err = u.postRunningFines(a)
			}
			return err
		})
		result.Loans += posted
	}
	return zeroOnError(result, err)
}
