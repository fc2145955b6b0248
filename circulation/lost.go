package circulation

import (
	"cmp"
	"context"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// DeclareLostRequest names a lent copy that will not come back.
type DeclareLostRequest struct {
	Barcode string `json:"barcode"`
	// Price, if given, is charged in place of what the terms say.
	Price  *money.Amount `json:"price,omitempty"`
	Reason string        `json:"reason,omitempty"`
}

// DeclareLost ends an open or claimed loan as lost. It charges the fine so far, the copy's
// price and the processing fee. For a clerk; setting the price is for a librarian.
func (l *Library) DeclareLost(ctx context.Context, request DeclareLostRequest) (Loan, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request DeclareLostRequest) (Loan, error) {
		if request.Price != nil {
			if err := require(u.actor, role.Librarian, "set the price of a lost copy"); err != nil {
				return Loan{}, err
			}
		}
		out, err := u.openLoan(request.Barcode, &request.Reason, LoanOpen, LoanClaimed)
		if err == nil {
			err = u.lose(out, u.now(), request.Price, request.Reason)
		}
		if err != nil {
			return Loan{}, err
		}
		return u.describeLending(out)
	})
}

func (u *unit) lose(out lending, at time.Time, price *money.Amount, reason string) error {
	r, terms := out.loan, out.loan.terms()
	if r.State == LoanOpen {
		if err := u.endLoan(out, LoanLost, at, "lost"); err != nil {
			return err
		}
	}
	r.State = LoanLost
	if price == nil && terms.LostChargePrice && out.copy.Price != nil {
		price = new(u.policy.Currency().Round(*out.copy.Price))
	}
	if err := u.chargeLoan(out.account, r, billing.Lost, *cmp.Or(price, &money.Amount{}), "The price of the copy"); err != nil {
		return err
	}
	if err := u.chargeLoan(out.account, r, billing.Processing, u.policy.Currency().Round(terms.LostProcessingFee), "The fee for a lost copy"); err != nil {
		return err
	}
	if out.copy.Status != catalog.Withdrawn {
		u.setStatus(out.copy, catalog.Lost, out.copy.Branch)
		out.copy.StatusSince = at
	}
	u.record(LoanWasLost, r.about(withReason("", reason)))
	return u.tx.UpdateLoan(u.ctx, *r)
}

// ClaimReturnedRequest names a lent copy that its borrower says is back.
type ClaimReturnedRequest struct {
	Barcode string `json:"barcode"`
	Reason  string `json:"reason,omitempty"`
}

// ClaimReturned stops a loan's fine, charges it so far, and marks the copy missing. The
// claim ends when the copy is checked in, or with DeclareLost or AcceptClaim. For a clerk.
func (l *Library) ClaimReturned(ctx context.Context, request ClaimReturnedRequest) (Loan, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request ClaimReturnedRequest) (Loan, error) {
		out, err := u.openLoan(request.Barcode, &request.Reason)
		if err == nil {
			err = u.endLoan(out, LoanClaimed, u.now(), "claimed")
		}
		if err != nil {
			return Loan{}, err
		}
		u.setStatus(out.copy, catalog.Missing, out.copy.Branch)
		return u.saveLending(out, ReturnClaimed, request.Reason)
	})
}

// AcceptClaimRequest names a copy that was claimed as returned.
type AcceptClaimRequest struct {
	Barcode string `json:"barcode"`
	Reason  string `json:"reason,omitempty"`
}

// AcceptClaim closes a claimed loan as returned. The copy stays missing. For a librarian.
func (l *Library) AcceptClaim(ctx context.Context, request AcceptClaimRequest) (Loan, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, request AcceptClaimRequest) (Loan, error) {
		out, err := u.openLoan(request.Barcode, &request.Reason, LoanClaimed)
		if err != nil {
			return Loan{}, err
		}
		out.loan.State, out.loan.ReturnedAt = LoanReturned, out.loan.EndedAt
		return u.saveLending(out, ClaimAccepted, request.Reason)
	})
}

func (u *unit) saveLending(out lending, action EventType, reason string) (Loan, error) {
	if err := u.tx.UpdateLoan(u.ctx, *out.loan); err != nil {
		return Loan{}, err
	}
	u.record(action, out.loan.about(withReason("", reason)))
	return u.describeLending(out)
}
