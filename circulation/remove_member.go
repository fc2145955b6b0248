package circulation

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// RemoveMemberRequest names a member who is leaving.
type RemoveMemberRequest struct {
	Card string `json:"card"`
}

// RemoveMember ends a membership and cancels its holds. It is refused while a loan or a
// balance is open. Nothing is deleted: RestoreMember undoes it. For a librarian.
func (l *Library) RemoveMember(ctx context.Context, request RemoveMemberRequest) (members.Member, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, request RemoveMemberRequest) (members.Member, error) {
		m, err := u.release(request.Card)
		if err != nil || !m.RemovedAt.IsZero() {
			return m, err
		}
		m.RemovedAt = u.now()
		u.record(MemberRemoved, audit.Entry{MemberID: m.ID})
		return m, u.updateMember(m)
	})
}

func removed(m members.Member) *fault.Error {
	return fault.New(fault.MemberNotFound, "The member with the card %s has been removed.", m.Card).Then("A librarian can restore them.").On("card")
}

// lockWithHolds locks members, removed or not, and first the titles that they have holds on.
func (u *unit) lockWithHolds(cards ...string) (found []members.Member, err error) {
	heldTitles := func(people []members.Member) (ids []int64, err error) {
		for i := 0; i < len(people) && err == nil; i++ {
			var holds []HoldRecord
			holds, err = u.tx.Holds(u.ctx, HoldFilter{MemberID: people[i].ID, States: activeHolds})
			ids = append(ids, pluck(holds, func(h HoldRecord) int64 { return h.TitleID })...)
		}
		return ids, err
	}
	for i := range cards {
		cards[i] = scanned(cards[i])
	}
	seen, err := u.tx.Members().Members(u.ctx, nil, cards)
	if err != nil {
		return nil, err
	}
	titles, err := heldTitles(seen)
	if err != nil {
		return nil, err
	}
	if err := u.openShelves(titles, nil); err != nil {
		return nil, err
	}
	if err := u.lockRoll(); err != nil {
		return nil, err
	}
	for _, card := range cards {
		m, err := u.anyMember(card)
		if err := cmp.Or(err, u.mayManage(m)); err != nil {
			return nil, err
		}
		found = append(found, m)
	}
	if titles, err = heldTitles(found); slices.ContainsFunc(titles, func(id int64) bool { return u.shelf(id) == nil }) {
		return nil, changedMeanwhile()
	}
	return found, err
}

// release checks that a member can leave, and cancels their holds.
func (u *unit) release(card string) (members.Member, error) {
	found, err := u.lockWithHolds(card)
	if err != nil {
		return members.Member{}, err
	}
	a, err := u.accountOf(found[0])
	if err != nil {
		return a.Member, err
	}
	if n := len(a.loans) - len(a.inState(LoanLost)); n > 0 {
		return a.Member, fault.New(fault.MemberHasLoans, "The member has %s not yet back.", text.Count(n, "loan", "loans")).Then("Check each in, or declare it lost, first.")
	}
	switch owes, err := u.owes(a, u.now()); {
	case err != nil:
		return a.Member, err
	case owes.Sign() > 0:
		return a.Member, fault.New(fault.MemberHasBalance, "The member owes %s.", owes).Then("Take the payment, or waive it, first.")
	case owes.Sign() < 0:
		return a.Member, fault.New(fault.MemberHasBalance, "The member has a credit of %s.", owes.Abs()).Then("Refund it first.")
	}
	for _, s := range u.shelves {
		if h := s.holdOf(a.ID); h != nil {
			if err := u.endHold(s, h, HoldCancelled, HoldWasCancelled, "the member has left"); err != nil {
				return a.Member, err
			}
		}
	}
	return a.Member, u.keepAnAdministrator(a.Member)
}

// RestoreMemberRequest names a removed member.
type RestoreMemberRequest struct {
	Card string `json:"card"`
}

// RestoreMember undoes a removal. A member whose class has since gone gets the default one. For a librarian.
func (l *Library) RestoreMember(ctx context.Context, request RestoreMemberRequest) (members.Member, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, request RestoreMemberRequest) (members.Member, error) {
		found, err := u.lockWithHolds(request.Card)
		m := only(found)
		if err != nil || m.RemovedAt.IsZero() {
			return m, err
		}
		if m.RemovedAt = (time.Time{}); !slices.Contains(u.policy.Classes(), m.Class) {
			m.Class = u.policy.Classes()[0]
		}
		if err := u.checkUnique(m, true); err != nil {
			return m, err
		}
		u.record(MemberRestored, audit.Entry{MemberID: m.ID})
		return m, u.updateMember(m)
	})
}
