package circulation

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// CheckInRequest names a copy that is in hand.
type CheckInRequest struct {
	Barcode string `json:"barcode"`
	// Branch is where the copy is: its home branch, or the end of its journey, unless given.
	Branch string `json:"branch,omitempty"`
	// ReturnedOn or ReturnedAt backdates a return, as from a book drop. A date stands for the start of that day.
	ReturnedOn calendar.Date `json:"returned_on,omitzero"`
	ReturnedAt time.Time     `json:"returned_at,omitzero"`
	// Damage is charged to the borrower, with DamageNote.
	Damage     money.Amount `json:"damage,omitzero"`
	DamageNote string       `json:"damage_note,omitempty"`
	// Withdraw lets a librarian take a copy out of use rather than pass it on.
	Withdraw bool `json:"withdraw,omitempty"`
}

// Routing says where a copy must go now.
type Routing struct {
	Item
	// Status is held for the hold shelf, in_transit for another branch, and otherwise the copy's on its own shelf.
	Status catalog.Status `json:"status"`
	// SendTo is the branch to which a copy in transit goes.
	SendTo string `json:"send_to,omitempty"`
	// Hold is the one for which the copy is set aside or travelling.
	Hold *Hold `json:"hold,omitempty"`
}

// CheckInResult says what a check-in did.
type CheckInResult struct {
	Routing
	// Loan is nil if the copy was not on loan.
	Loan *Loan `json:"loan,omitempty"`
	// Fine is the loan's whole overdue fine, and Owes what its member now owes in all.
	Fine money.Amount `json:"fine"`
	Owes money.Amount `json:"owes"`
	// Found reports that the copy had been missing, lost or claimed as returned.
	Found bool `json:"found,omitempty"`
	// BarredThrough is set when the lateness earned a suspension.
	BarredThrough calendar.Date `json:"barred_through,omitzero"`
}

// CheckIn ends a copy's loan, charges its fine, and routes the copy to a hold, its home branch or the shelf.
// A copy that is not on loan is only routed, and one already set aside stays as it is.
// A lost copy's price is reversed. For a clerk.
func (l *Library) CheckIn(ctx context.Context, request CheckInRequest) (CheckInResult, error) {
	return write(ctx, l, role.Clerk, request, (*unit).checkIn)
}

func (u *unit) checkIn(request CheckInRequest) (CheckInResult, error) {
	result := CheckInResult{Fine: u.policy.Currency().Zero(), Owes: u.policy.Currency().Zero()}
	branch, err := u.branch(request.Branch)
	if err != nil {
		return result, err
	}
	out, err := u.openLending(request.Barcode)
	if err != nil {
		return result, err
	}
	returned, err := u.returnTime(request, out.loan)
	if err != nil {
		return result, err
	}
	if out.account == nil && !request.Damage.IsZero() {
		return result, u.notOnLoan(out).Then("Charge the damage on the last borrower's account instead.")
	}
	result.Found = out.copy.Status == catalog.Missing || out.copy.Status == catalog.Lost
	if out.loan != nil {
		if result.BarredThrough, err = u.takeBack(out, returned); err != nil {
			return result, err
		}
		if err := u.billReturn(out, request, &result); err != nil {
			return result, err
		}
	} else if result.Found {
		u.record(CopyFound, out.shelf.about(out.copy, ""))
	}
	if request.Withdraw {
		err = u.mark(out, catalog.Withdrawn)
	} else {
		err = u.receive(out.shelf, out.copy, branch)
	}
	result.Routing = u.describeRouting(out.shelf, out.copy)
	return result, err
}

func (u *unit) returnTime(request CheckInRequest, r *LoanRecord) (time.Time, error) {
	at, field := u.local(request.ReturnedAt).Truncate(time.Second), "returned_at"
	if !request.ReturnedOn.IsZero() {
		at, field = request.ReturnedOn.Start(u.policy.Zone()), "returned_on"
	}
	switch day := calendar.DateOf(at); {
	case at.IsZero() || day == u.today() && at.After(u.now()):
		at = u.now()
	case day.After(u.today()):
		return at, fault.Invalid(field, "The return is dated in the future.").Then("Give today or an earlier day.")
	case r != nil && day.Before(calendar.DateOf(u.local(r.LentAt))):
		return at, fault.Invalid(field, "The return is dated before the copy was lent, on %s.", u.local(r.LentAt).Format(dayLayout)).Then("Give that day or a later one.")
	}
	if r != nil && at.Before(r.LentAt) {
		return r.LentAt, nil
	}
	return at, nil
}

// takeBack closes a loan as of the time its copy came back, and returns the end of any suspension earned.
func (u *unit) takeBack(out lending, returned time.Time) (barred calendar.Date, err error) {
	r := out.loan
	if err := u.advanceOverdue(out, returned); err != nil {
		return barred, err
	}
	was, lateUntil := r.State, returned
	if was == LoanClaimed && r.EndedAt.Before(returned) {
		lateUntil = r.EndedAt
	}
	if out.account != nil {
		if err := u.settleReturn(out, returned); err != nil {
			return barred, err
		}
		if barred, err = u.barForLateness(out, lateUntil); err != nil {
			return barred, err
		}
	}
	r.State, r.ReturnedAt = LoanReturned, returned
	var notes []string
	if was != LoanOpen {
		notes = append(notes, "was "+string(was))
	}
	if returned.Before(u.now()) {
		notes = append(notes, "dated "+u.local(returned).Format(instantLayout))
	}
	u.record(CheckedIn, r.about(strings.Join(notes, "; ")))
	return barred, u.tx.UpdateLoan(u.ctx, *r)
}

// settleReturn brings a loan's charges into line with its return. One dated before the loss undoes the loss whole.
func (u *unit) settleReturn(out lending, returned time.Time) error {
	r := out.loan
	stillRunning := r.State == LoanOpen || returned.Before(r.EndedAt)
	if r.State == LoanLost {
		if err := u.reverseCharges(out.account, r, billing.Lost, nil, "The copy came back"); err != nil {
			return err
		}
	}
	if r.State == LoanLost && stillRunning {
		if err := u.reverseCharges(out.account, r, billing.Processing, nil, "The copy came back before it was lost"); err != nil {
			return err
		}
	}
	if !stillRunning {
		return nil
	}
	return u.endLoan(out, LoanReturned, returned, "back")
}

func (u *unit) barForLateness(out lending, returned time.Time) (through calendar.Date, err error) {
	fine, err := u.price(*out.loan, u.history, returned, "back")
	if err != nil || fine.SuspendDays == 0 {
		return through, err
	}
	m := &out.account.Member
	if through = calendar.DateOf(u.local(returned)).AddDays(fine.SuspendDays); !through.After(m.BarredThrough) {
		return m.BarredThrough, nil
	}
	m.BarredThrough = through
	u.record(MemberSuspended, out.loan.about("through "+through.Format(dayLayout)+", for a late return"))
	return through, u.updateMember(*m)
}

func (u *unit) billReturn(out lending, request CheckInRequest, result *CheckInResult) error {
	loan, err := u.describeLending(out)
	if result.Loan, result.Fine = &loan, loan.Fine; err != nil || out.account == nil {
		return err
	}
	if err := u.chargeLoan(out.account, out.loan, billing.Damage, request.Damage, request.DamageNote); err != nil {
		return err
	}
	result.Owes, err = u.owes(out.account, u.now())
	return err
}

// receive routes a copy that was scanned at a branch, which may be empty.
func (u *unit) receive(s *shelf, c *catalog.Copy, branch string) error {
	if branch == "" && (c.Status == catalog.InTransit || c.Status == catalog.Available) {
		branch = c.At
	}
	branch = cmp.Or(branch, c.Branch)
	h := s.holdOn(c)
	switch {
	case c.Status == catalog.Withdrawn || c.Status == catalog.Held:
		return nil
	case c.Status == catalog.InTransit && c.At == branch:
		u.record(CopyArrived, s.about(c, "at "+branch))
	}
	if h != nil {
		return u.setAside(c, h, branch)
	}
	return u.route(s, c, branch)
}

func (u *unit) describeRouting(s *shelf, c *catalog.Copy) Routing {
	routing := Routing{Item: item(s.title, *c), Status: c.Status}
	if c.Status == catalog.InTransit {
		routing.SendTo = c.At
	}
	if h := s.holdOn(c); h != nil {
		routing.Hold = new(u.describeShelfHold(s, h))
	}
	return routing
}
