package circulation

import (
	"context"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// MemberRequest names a member by card or, failing that, by id.
type MemberRequest struct {
	Card     string `json:"card,omitempty"`
	MemberID int64  `json:"member_id,omitempty"`
}

// Member returns one record, even a removed one, which has RemovedAt set. For a member.
func (l *Library) Member(ctx context.Context, request MemberRequest) (members.Member, error) {
	return read(ctx, l, role.Member, request, (*unit).requestedMember)
}

func (u *unit) requestedMember(request MemberRequest) (members.Member, error) {
	if request.Card != "" || request.MemberID == 0 {
		return u.anyMember(request.Card)
	}
	if !u.owns(request.MemberID) {
		return members.Member{}, notYours()
	}
	found, err := u.lockMembers([]int64{request.MemberID}, nil)
	if err == nil && len(found) == 0 {
		err = fault.New(fault.MemberNotFound, "There is no member numbered %d.", request.MemberID).Then("Find the member by name or card.")
	}
	return only(found), err
}

// Photo returns a member's picture. For a member.
func (l *Library) Photo(ctx context.Context, request MemberRequest) (members.Photo, error) {
	return read(ctx, l, role.Member, request, func(u *unit, request MemberRequest) (members.Photo, error) {
		m, err := u.requestedMember(request)
		if err != nil {
			return members.Photo{}, err
		}
		photo, err := u.tx.Members().Photo(u.ctx, m.ID)
		if err == nil && len(photo.Data) == 0 {
			err = fault.New(fault.PhotoNotFound, "This member has no photo.").Then("A librarian can add one.")
		}
		return photo, err
	})
}

// Profile is a member with all that the desk needs to know.
type Profile struct {
	members.Member
	Standing members.Standing `json:"standing"`
	// DaysLeft counts to the day the membership ends, if it does. It is negative after that.
	DaysLeft *int `json:"days_left,omitempty"`
	// CanBorrow is judged by the rules for the member alone. Blocks gives every reason why not, with its way out.
	CanBorrow bool           `json:"can_borrow"`
	Blocks    []*fault.Error `json:"blocks"`
	// LoanLimit, HoldLimit and OwingLimit are nil where there is none.
	LoanLimit  *int          `json:"loan_limit,omitempty"`
	HoldLimit  *int          `json:"hold_limit,omitempty"`
	OwingLimit *money.Amount `json:"owing_limit,omitempty"`
	// CanHold and SelfCheckout say what the rules for the member alone offer.
	CanHold      bool `json:"can_hold"`
	SelfCheckout bool `json:"self_checkout"`
	// Owes includes running fines. It is negative for a credit.
	Owes money.Amount `json:"owes"`
	// Loans are the open ones, by due date, and Unreturned the lost and the claimed.
	Loans      []Loan `json:"loans"`
	Unreturned []Loan `json:"unreturned"`
	Holds      []Hold `json:"holds"`
}

// Profile returns a member's standing, loans, active holds and balance. For a member.
func (l *Library) Profile(ctx context.Context, request MemberRequest) (Profile, error) {
	return read(ctx, l, role.Member, request, (*unit).profile)
}

func (u *unit) profile(request MemberRequest) (p Profile, err error) {
	if p.Member, err = u.requestedMember(request); err != nil {
		return p, err
	}
	a, err := u.accountOf(p.Member)
	if err != nil {
		return p, err
	}
	if err := u.judge(a, &p); err != nil {
		return p, err
	}
	records := make([]LoanRecord, len(a.loans))
	for i, r := range a.loans {
		records[i] = *r
	}
	loans, err := u.describeLoans(records)
	if err != nil {
		return p, err
	}
	p.Loans = slices.DeleteFunc(slices.Clone(loans), func(l Loan) bool { return l.State != LoanOpen })
	p.Unreturned = slices.DeleteFunc(loans, func(l Loan) bool { return l.State == LoanOpen })
	holds, err := u.tx.Holds(u.ctx, HoldFilter{MemberID: p.ID, States: activeHolds})
	if err != nil {
		return p, err
	}
	p.Holds, err = u.describeHolds(holds)
	return p, err
}

func (u *unit) judge(a *account, p *Profile) error {
	terms, err := u.terms(a.Member, nil, "")
	if err != nil {
		return err
	}
	now, err := u.position(a, u.now())
	var checks checklist
	if !a.RemovedAt.IsZero() {
		checks.add(StepMembership, removed(a.Member))
	}
	checks.add(StepMembership, a.Blocks(u.today())...)
	checks.add(StepLimit, now.owesTooMuch(terms), now.hasOverdue(terms), now.atLimit(terms, ""))
	p.Standing, p.Owes = a.Standing(u.today()), now.owes
	p.Blocks, p.CanBorrow = append([]*fault.Error{}, checks.refusals...), len(checks.refusals) == 0
	p.LoanLimit, p.HoldLimit, p.OwingLimit = limit(terms.MaxLoans), limit(terms.MaxHolds), limit(terms.MaxOwed)
	p.CanHold, p.SelfCheckout = terms.HoldWhen != policy.Never, terms.SelfCheckout
	if !a.Expires.IsZero() {
		p.DaysLeft = new(a.Expires.DaysAfter(u.today()))
	}
	return err
}

func limit[T any](l policy.Limit[T]) *T {
	if !l.Set {
		return nil
	}
	return &l.Value
}

// MembersRequest selects members.
type MembersRequest struct {
	// Text is any part of a name, e-mail address or card.
	Text  string `json:"q,omitempty"`
	Class string `json:"class,omitempty"`
	// Email must match whole.
	Email string `json:"email,omitempty"`
	// LeastRole keeps those with that role or a higher one.
	LeastRole role.Role `json:"least_role,omitempty"`
	// Removed selects the members who can be restored.
	Removed bool   `json:"removed,omitempty"`
	Limit   int    `json:"limit,omitempty"`
	Cursor  string `json:"cursor,omitempty"`
}

// Members lists members by last name, with an exact card first. For a clerk.
func (l *Library) Members(ctx context.Context, request MembersRequest) (List[members.Member], error) {
	return read(ctx, l, role.Clerk, request, func(u *unit, request MembersRequest) (list List[members.Member], err error) {
		p, err := pageAt(request.Cursor, request.Limit)
		if err != nil {
			return list, err
		}
		roles := []role.Role{role.Member, role.Clerk, role.Librarian, role.Admin}
		if err := fault.Join(text.Line("q", &request.Text, MaxLimit), oneOf("least_role", request.LeastRole, roles...)); err != nil {
			return list, err
		}
		filter := members.Filter{Text: request.Text, Class: request.Class, Email: strings.TrimSpace(request.Email), Removed: request.Removed, Offset: p.offset, Limit: p.limit}
		if request.LeastRole != "" {
			filter.Roles = roles[slices.Index(roles, request.LeastRole):]
		}
		found, total, err := u.tx.Members().FindMembers(u.ctx, filter)
		return listOf(found, total, p), err
	})
}
