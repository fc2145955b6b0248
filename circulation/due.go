package circulation

import (
	"context"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// SetDueRequest gives an open loan a due date, or an instant.
type SetDueRequest struct {
	Barcode string        `json:"barcode"`
	DueOn   calendar.Date `json:"due_on,omitzero"`
	DueAt   time.Time     `json:"due_at,omitzero"`
	Reason  string        `json:"reason,omitempty"`
}

// SetDue changes a due date without using a renewal. The fine so far is charged,
// and the loan keeps its terms. For a librarian.
func (l *Library) SetDue(ctx context.Context, request SetDueRequest) (Loan, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, request SetDueRequest) (Loan, error) {
		out, err := u.openLoan(request.Barcode, &request.Reason)
		if err != nil {
			return Loan{}, err
		}
		due, err := u.chosenDue(request.DueOn, request.DueAt)
		if err != nil {
			return Loan{}, err
		}
		if !due.ByHand {
			return Loan{}, fault.Invalid("due_on", "The new due date is missing.").Then("Give a date, or a time for an hourly loan.")
		}
		if err := u.extend(out, policy.Stretch{From: u.now(), Cause: policy.Redated, Due: due, Terms: out.loan.terms()}); err != nil {
			return Loan{}, err
		}
		u.record(DueChanged, out.loan.about(withReason("due "+dueText(due, u.policy.Zone()), request.Reason)))
		return u.describeLending(out)
	})
}

// RecallRequest names the copy that is wanted back.
type RecallRequest struct {
	Barcode string `json:"barcode"`
	Reason  string `json:"reason,omitempty"`
}

// Recall brings a due date forward as far as the loan's terms allow, and ends
// its renewals. Recalling twice changes nothing. For a librarian.
func (l *Library) Recall(ctx context.Context, request RecallRequest) (Loan, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, request RecallRequest) (Loan, error) {
		out, err := u.openLoan(request.Barcode, &request.Reason)
		if err != nil {
			return Loan{}, err
		}
		r := out.loan
		if r.Recalled {
			return u.describeLending(out)
		}
		r.Recalled, r.NextActionAt = true, u.lostAt(*r)
		if due := r.terms().RecalledDue(u.dueFacts(out.account.Member, r.Branch, u.now()), r.LentAt, r.Due()); due.At.Before(r.Due().At) {
			u.startStretch(r, policy.Stretch{From: u.now(), Cause: policy.Recalled, Due: due, Terms: r.terms()})
		}
		if err := u.tx.UpdateLoan(u.ctx, *r); err != nil {
			return Loan{}, err
		}
		u.record(LoanRecalled, r.about(withReason("due "+dueText(r.Due(), u.policy.Zone()), request.Reason)))
		return u.describeLending(out)
	})
}

// chosenDue returns the zero value when no date was chosen.
func (u *unit) chosenDue(day calendar.Date, instant time.Time) (policy.Due, error) {
	due, err := u.givenDue(day, instant, "set by a librarian")
	if err != nil || !due.ByHand {
		return due, err
	}
	if err := require(u.actor, role.Librarian, "choose a due date"); err != nil {
		return due, err
	}
	if due.At.Before(u.now()) {
		return due, fault.Invalid("due_on", "%s has passed.", dueText(due, u.policy.Zone())).Then("Choose today or a later day.")
	}
	return due, nil
}

func (u *unit) givenDue(day calendar.Date, instant time.Time, why string) (due policy.Due, err error) {
	switch {
	case !day.IsZero() && !instant.IsZero():
		return due, fault.Invalid("due_at", "Both a due date and a due time were given.").Then("Give one of them.")
	case !day.IsZero():
		due = policy.DueOn(day, u.policy.Zone(), why)
	case !instant.IsZero():
		due = policy.Due{At: u.local(instant).Truncate(time.Second), Why: why}
	}
	due.ByHand = !due.At.IsZero()
	return due, nil
}

// startStretch gives a loan its next due date, and books the next scheduled look at it.
func (u *unit) startStretch(r *LoanRecord, next policy.Stretch) {
	r.Stretches = append(slices.Clip(r.Stretches), next)
	switch {
	case !next.Terms.AutoRenew || r.Recalled:
		r.NextActionAt = u.lostAt(*r)
	case next.Due.Hourly():
		r.NextActionAt = next.Due.At
	default:
		r.NextActionAt = next.Due.Day.Start(u.policy.Zone())
	}
}

// extend charges the fine so far, starts the next stretch and saves the loan.
func (u *unit) extend(out lending, next policy.Stretch) error {
	u.startStretch(out.loan, next)
	fine, err := u.price(*out.loan, u.history, next.From, "today")
	if err == nil && out.loan.FineCharged.Cmp(fine.Amount) != 0 {
		err = u.postFine(out.account, out.loan, fine)
	}
	if err != nil {
		return err
	}
	return u.tx.UpdateLoan(u.ctx, *out.loan)
}
