package circulation

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// AddMemberRequest is a new member.
type AddMemberRequest struct {
	// Card is generated unless given.
	Card string `json:"card,omitempty"`
	// Details get today as the day joined, and the class's membership period, unless they give dates.
	members.Details
	// NationalID is kept only as a keyed hash.
	NationalID members.NationalID `json:"national_id,omitempty"`
	// Role is member unless given. Nobody grants a role above their own.
	Role role.Role `json:"role,omitempty"`
}

func (r AddMemberRequest) nationalID() members.NationalID { return r.NationalID }

// AddMember registers a member. What the policy requires of members is not required of staff. For a librarian.
func (l *Library) AddMember(ctx context.Context, request AddMemberRequest) (members.Member, error) {
	return write(ctx, l, role.Librarian, request, (*unit).addMember)
}

func (u *unit) addMember(request AddMemberRequest) (m members.Member, err error) {
	m = members.Member{Card: request.Card, Details: request.Details}
	if m.Role, err = u.grantable(cmp.Or(request.Role, role.Member)); err != nil {
		return m, err
	}
	if err := u.lockRoll(); err != nil {
		return m, err
	}
	if err := u.checkMember(&m, request.NationalID, nil); err != nil {
		return m, err
	}
	if err := u.startMembership(&m); err != nil {
		return m, err
	}
	if err := u.giveCard(&m, request.Card); err != nil {
		return m, err
	}
	if err := u.tx.Members().InsertMembers(u.ctx, []*members.Member{&m}); err != nil {
		return m, err
	}
	u.people[m.ID] = m
	u.record(MemberAdded, audit.Entry{MemberID: m.ID, Detail: m.Class + ", " + string(m.Role)})
	return m, nil
}

// lockRoll guards the checks that span members, and keeps their classes valid. It comes before any member's own lock.
func (u *unit) lockRoll() error {
	if err := u.pinPolicy(); err != nil {
		return err
	}
	_, err := u.tx.Members().TakeCardNumbers(u.ctx, 0)
	return err
}

func (u *unit) grantable(wanted role.Role) (role.Role, error) {
	granted, err := role.Parse(string(wanted))
	if err != nil {
		return granted, err
	}
	return granted, require(u.actor, granted, "grant that role")
}

// startMembership fills in the dates that a new member lacks.
func (u *unit) startMembership(m *members.Member) error {
	m.Joined = cmp.Or(m.Joined, u.today())
	terms, err := u.terms(*m, nil, "")
	if m.Expires.IsZero() && terms.MembershipPeriod.Set {
		m.Expires = terms.MembershipPeriod.Value.After(u.today())
	}
	return err
}

func (u *unit) giveCard(m *members.Member, card string) (err error) {
	if bad := members.TidyCard(&card); bad != nil {
		return bad
	}
	if m.Card, m.CardAssigned = card, card == ""; m.CardAssigned {
		m.Card, err = u.newCard()
		return err
	}
	used, err := u.tx.Members().UsedCards(u.ctx, []string{card})
	if err == nil && len(used) > 0 {
		err = fault.New(fault.CardTaken, "The card %s is, or was, another member's.", card).Then("Use a new number, or leave it empty to have one generated.").On("card")
	}
	return err
}

// checkMember tidies a record and checks it against the policy and the other members. before is nil for a new one.
func (u *unit) checkMember(m *members.Member, id members.NationalID, before *members.Member) (err error) {
	var faults []*fault.Error
	if err := m.Tidy(u.policy); err != nil {
		faults = append(faults, fault.From(err))
	}
	if m.Branch, err = u.branch(m.Branch); errors.Is(err, fault.InvalidInput) {
		faults = append(faults, fault.From(err))
	} else if err != nil {
		return err
	}
	if !id.IsZero() {
		if m.NationalIDHash, err = u.hashNationalID(id); err != nil {
			return err
		}
	}
	if err := m.CheckRequired(u.policy.Members(), before); err != nil && m.Role == role.Member {
		faults = append(faults, fault.From(err))
	}
	if len(faults) > 0 {
		return fault.Join(faults...)
	}
	return u.checkUnique(*m, before == nil || !strings.EqualFold(before.Email, m.Email))
}

func (u *unit) checkUnique(m members.Member, newEmail bool) error {
	if m.NationalIDHash != "" {
		for _, removed := range []bool{false, true} {
			other, err := u.another(m, members.Filter{NationalIDHash: m.NationalIDHash, Removed: removed})
			if err != nil {
				return err
			}
			if other.ID != 0 {
				return fault.New(fault.NationalIDTaken, "This person has the card %s already.", other.Card).
					Then("Use that record: restore it if it was removed, or replace its card.").On("national_id")
			}
		}
	}
	if m.Email == "" || !newEmail || !u.policy.Members().UniqueEmail {
		return nil
	}
	other, err := u.another(m, members.Filter{Email: m.Email})
	if other.ID != 0 {
		return fault.New(fault.EmailTaken, "Another member has this e-mail address.").Then("Use one of this member's own.").On("email")
	}
	return err
}

// another returns a member other than m who matches, or the zero value.
func (u *unit) another(m members.Member, filter members.Filter) (members.Member, error) {
	filter.Limit = 2
	found, _, err := u.tx.Members().FindMembers(u.ctx, filter)
	return only(slices.DeleteFunc(found, func(other members.Member) bool { return other.ID == m.ID })), err
}
