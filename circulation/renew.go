package circulation

import (
	"context"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// RenewRequest names the copy whose loan is to be renewed.
type RenewRequest struct {
	Barcode string `json:"barcode"`
	// Card, if given, must be the borrower's.
	Card string `json:"card,omitempty"`
	// DueOn, DueAt, Override and Reason are as in a CheckOutRequest.
	DueOn    calendar.Date `json:"due_on,omitzero"`
	DueAt    time.Time     `json:"due_at,omitzero"`
	Override bool          `json:"override,omitempty"`
	Reason   string        `json:"reason,omitempty"`
}

// Renew extends a loan under the policy now in force, and charges its fine so far. For a member.
func (l *Library) Renew(ctx context.Context, request RenewRequest) (Loan, error) {
	return write(ctx, l, role.Member, request, func(u *unit, request RenewRequest) (Loan, error) {
		r, err := u.requestedRenewal(&request)
		if err == nil {
			err = r.refusal()
		}
		if err == nil {
			err = u.renew(r, LoanRenewed, request.Reason)
		}
		if err != nil {
			return Loan{}, err
		}
		return u.describeLending(r.lending)
	})
}

// PreviewRenewal runs the checks of Renew, and changes nothing. For a member.
func (l *Library) PreviewRenewal(ctx context.Context, request RenewRequest) (Preview, error) {
	return read(ctx, l, role.Member, request, func(u *unit, request RenewRequest) (Preview, error) {
		r, err := u.requestedRenewal(&request)
		if err != nil {
			return Preview{}, err
		}
		if r.refusal() != nil {
			return Preview{Checks: r.checks, Loans: []Loan{}}, nil
		}
		r.loan.Renewals++
		u.startStretch(r.loan, r.next)
		loan, err := u.describeLending(r.lending)
		return Preview{Allowed: true, Checks: r.checks, Loans: []Loan{loan}}, err
	})
}

// renewal has been decided but not made.
type renewal struct {
	checklist
	lending
	next policy.Stretch
}

func (u *unit) requestedRenewal(request *RenewRequest) (*renewal, error) {
	if err := u.allowOverride(request.Override, &request.Reason); err != nil {
		return nil, err
	}
	out, err := u.openLoan(request.Barcode, &request.Reason)
	if err != nil {
		return nil, err
	}
	if card := scanned(request.Card); card != "" && card != out.account.Card {
		return nil, u.notOnLoan(out)
	}
	chosen, err := u.chosenDue(request.DueOn, request.DueAt)
	if err != nil {
		return nil, err
	}
	return u.decideRenewal(out, policy.Stretch{From: u.now(), Cause: policy.Renewed, Due: chosen}, request.Override)
}

// decideRenewal completes next, and runs the checks as of its From.
func (u *unit) decideRenewal(out lending, next policy.Stretch, override bool) (_ *renewal, err error) {
	m, loan := out.account.Member, *out.loan
	if next.Terms, err = u.terms(m, out.copy, loan.Branch); err != nil {
		return nil, err
	}
	if !next.Due.ByHand {
		next.Due = next.Terms.RenewedDue(u.dueFacts(m, loan.Branch, next.From), loan.Due())
	}
	then, err := u.position(out.account, next.From)
	if err != nil {
		return nil, err
	}
	wanted, err := u.holdWaiting(out, next.From)
	if err != nil {
		return nil, err
	}
	r := &renewal{checklist{override: override, stopAtFirst: next.Terms.StopAtFirstFailure}, out, next}
	r.add(StepMembership, m.Blocks(calendar.DateOf(u.local(next.From)))...)
	r.add(StepMoney, then.owesTooMuch(next.Terms))
	r.add(StepRenewal, renewalLimit(loan, next.Terms), recalled(loan), wanted, notLater(loan, next.Due, u.policy.Zone()))
	return r, nil
}

func renewalLimit(r LoanRecord, t policy.Terms) *fault.Error {
	if !t.MaxRenewals.Set || r.Renewals < t.MaxRenewals.Value {
		return nil
	}
	refusal := fault.New(fault.RenewalLimit, "This loan has had its %s.", text.Count(t.MaxRenewals.Value, "renewal", "renewals"))
	if t.MaxRenewals.Value == 0 {
		refusal.Message = "This loan cannot be renewed."
	}
	return overridable(refusal.Then("Return it, or ask a librarian."))
}

func recalled(r LoanRecord) *fault.Error {
	if !r.Recalled {
		return nil
	}
	return overridable(fault.New(fault.Recalled, "The library has recalled this copy.").Then("Return it by its due date."))
}

func notLater(r LoanRecord, due policy.Due, zone *time.Location) *fault.Error {
	if due.At.After(r.Due().At) {
		return nil
	}
	return fault.New(fault.RenewalNotLater, "Renewing now would not move the due date past %s.", dueText(r.Due(), zone)).
		Then("Try again nearer that date, or ask a librarian.")
}

// holdWaiting refuses a renewal if a hold placed by then needs the copy: it could fill it, and no copy on the shelf will.
func (u *unit) holdWaiting(out lending, by time.Time) (*fault.Error, error) {
	day := calendar.DateOf(u.local(by))
	pulls, err := u.pullsOn(out.shelf, day)
	for _, h := range out.shelf.holds {
		if h.MemberID == out.loan.MemberID || h.PlacedAt.After(by) || slices.ContainsFunc(pulls, func(p pull) bool { return p.hold == h }) {
			continue
		}
		if fills, err := u.fills(out.copy, h, day); err != nil || fills {
			return overridable(fault.New(fault.HoldWaiting, "Someone is waiting for “%s”.", out.shelf.title.Name).Then("Return it by its due date.")), err
		}
	}
	return nil, err
}

func (u *unit) renew(r *renewal, action EventType, reason string) error {
	r.loan.Renewals++
	r.loan.Recalled = false
	u.record(action, r.loan.about(r.detail("due "+dueText(r.next.Due, u.policy.Zone()), reason)))
	return u.extend(r.lending, r.next)
}
