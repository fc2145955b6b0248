package circulation

import (
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// lending is a copy with its unreturned loan, if it has one, and that loan's member, all locked.
type lending struct {
	shelf *shelf
	copy  *catalog.Copy
	loan  *LoanRecord
	// account is nil for a lost loan whose member has been erased.
	account *account
}

func (u *unit) lendingOf(s *shelf, c *catalog.Copy) (out lending, err error) {
	out = lending{shelf: s, copy: c}
	if out.account, out.loan, err = u.borrowerOf(c); err != nil || out.account == nil {
		return out, err
	}
	// The loan is read with its member locked, because until then a payment could change it.
	if out.loan = find(out.account.loans, func(r *LoanRecord) bool { return r.CopyID == c.ID }); out.loan == nil {
		return out, changedMeanwhile()
	}
	return out, nil
}

// borrowerOf returns the account that has a copy or, failing that, any unreturned loan of it that has no member.
func (u *unit) borrowerOf(c *catalog.Copy) (a *account, ownerless *LoanRecord, err error) {
	if u.writing && c.Status == catalog.OnLoan {
		m, err := u.tx.LockBorrower(u.ctx, c.ID)
		if err != nil {
			return nil, nil, err
		}
		if m.ID != 0 {
			u.people[m.ID] = m
			a, err = u.accountOf(m)
			return a, nil, err
		}
	}
	records, err := u.tx.Loans(u.ctx, LoanFilter{CopyIDs: []int64{c.ID}, States: unreturned})
	if err != nil || len(records) == 0 || records[0].MemberID == 0 {
		return nil, only(pointers(records)), err
	}
	a, err = u.accountByID(records[0].MemberID)
	return a, nil, err
}

func (u *unit) openLending(barcode string) (lending, error) {
	s, c, err := u.openCopy(barcode)
	if err != nil {
		return lending{}, err
	}
	return u.lendingOf(s, c)
}

// openLoan tidies the reason for a change to a loan, and returns the loan if it is in one of
// the states (open, unless given) once scheduled work has caught up with it.
func (u *unit) openLoan(barcode string, reason *string, states ...LoanState) (lending, error) {
	if bad := text.Line("reason", reason, longestReason); bad != nil {
		return lending{}, bad
	}
	out, err := u.openLending(barcode)
	if err != nil {
		return out, err
	}
	if out.loan == nil || !u.owns(out.loan.MemberID) {
		return out, u.notOnLoan(out)
	}
	if err := u.advanceOverdue(out, u.now()); err != nil {
		return out, err
	}
	if len(states) == 0 {
		states = openLoans
	}
	if !slices.Contains(states, out.loan.State) {
		state := strings.ReplaceAll(string(out.loan.State), "_", " as ")
		return out, fault.New(fault.NotOnLoan, "This loan of “%s” is %s.", out.shelf.title.Name, state).Then("If the copy is at hand, have it checked in.")
	}
	return out, nil
}

func (u *unit) notOnLoan(out lending) *fault.Error {
	if u.staff() && out.loan == nil {
		return fault.New(fault.NotOnLoan, "This copy of “%s” is not on loan.", out.shelf.title.Name).Then("Check the barcode, or check the copy out.")
	}
	return fault.New(fault.NotOnLoan, "This copy of “%s” is not on loan to this card.", out.shelf.title.Name).Then("Choose one of the card's own loans.")
}

func (u *unit) describeLending(out lending) (Loan, error) {
	return u.describeLoan(*out.loan, u.people[out.loan.MemberID], out.shelf.title, *out.copy)
}

// endLoan stops an open loan's lateness at a time, and charges its fine as of then. The caller saves the loan.
func (u *unit) endLoan(out lending, state LoanState, at time.Time, label string) error {
	r := out.loan
	r.State, r.EndedAt, r.PricedUnder, r.NextActionAt = state, at, u.stamp.Number, time.Time{}
	fine, err := u.price(*r, u.history, at, label)
	if err != nil {
		return err
	}
	return u.postFine(out.account, r, fine)
}
