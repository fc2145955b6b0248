package circulation

import (
	"cmp"
	"context"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// RecordLoanRequest describes a loan that was made elsewhere.
type RecordLoanRequest struct {
	Card    string `json:"card"`
	Barcode string `json:"barcode"`
	Branch  string `json:"branch,omitempty"`
	// LentAt is now unless given.
	LentAt time.Time `json:"lent_at,omitzero"`
	// DueOn or DueAt may be in the past. Without them, the policy gives the date.
	DueOn    calendar.Date `json:"due_on,omitzero"`
	DueAt    time.Time     `json:"due_at,omitzero"`
	Renewals int           `json:"renewals,omitempty"`
	// Replace ends another member's earlier loan of the copy, as of LentAt. Without it, that is a refusal.
	Replace bool `json:"replace,omitempty"`
}

// RecordLoan stores a loan that has already happened: in another system, or at a machine
// that was offline. No block or limit applies, because the member has the copy. For a librarian.
func (l *Library) RecordLoan(ctx context.Context, request RecordLoanRequest) (Loan, error) {
	return write(ctx, l, role.Librarian, request, (*unit).recordLoan)
}

func (u *unit) recordLoan(request RecordLoanRequest) (Loan, error) {
	branch, err := u.branch(request.Branch)
	if err != nil {
		return Loan{}, err
	}
	out, err := u.openLending(request.Barcode)
	if err != nil {
		return Loan{}, err
	}
	m, err := u.member(request.Card)
	if err != nil {
		return Loan{}, err
	}
	lent := u.local(request.LentAt).Truncate(time.Second)
	if lent.IsZero() || lent.After(u.now()) {
		lent = u.now()
	}
	due, err := u.givenDue(request.DueOn, request.DueAt, "recorded with the loan")
	switch {
	case err != nil:
		return Loan{}, err
	case request.Renewals < 0:
		return Loan{}, fault.Invalid("renewals", "%d is not a number of renewals.", request.Renewals).Then("Use 0 or more.")
	case due.ByHand && due.At.Before(lent) && !request.LentAt.IsZero():
		return Loan{}, fault.Invalid("due_on", "The loan is due before it was made.").Then("Correct one of the two dates.")
	case due.ByHand && due.At.Before(lent):
		lent = due.At
	}
	switch {
	case out.loan == nil:
	case out.loan.State == LoanOpen && out.loan.MemberID == m.ID:
		return Loan{}, u.alreadyBorrowed(out.shelf, out.loan)
	case !request.Replace || lent.Before(out.loan.LentAt):
		return Loan{}, fault.New(fault.CopyOnLoan, "This copy of “%s” is on loan to someone else.", out.shelf.title.Name).Then("Check it in first.")
	default:
		if _, err := u.takeBack(out, lent); err != nil {
			return Loan{}, err
		}
	}
	branch = cmp.Or(branch, out.copy.At)
	terms, err := u.terms(m, out.copy, branch)
	if err != nil {
		return Loan{}, err
	}
	r := u.newLoan(m, out.copy, branch, terms, lent, due)
	r.Renewals = request.Renewals
	return u.lend(out.shelf, out.copy, &r, LoanRecorded, "due "+dueText(r.Due(), u.policy.Zone()))
}
