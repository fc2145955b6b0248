package circulation

import (
	"cmp"
	"context"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// changeMember runs change on a member whom the actor outranks or equals, and saves and records the result.
func (u *unit) changeMember(card string, action EventType, change func(*members.Member) (detail string, err error)) (members.Member, error) {
	if err := u.lockRoll(); err != nil {
		return members.Member{}, err
	}
	m, err := u.member(card)
	if err == nil {
		err = u.mayManage(m)
	}
	if err != nil {
		return m, err
	}
	detail, err := change(&m)
	if err != nil {
		return m, err
	}
	u.record(action, audit.Entry{MemberID: m.ID, Detail: detail})
	return m, u.updateMember(m)
}

func (u *unit) mayManage(m members.Member) error {
	return require(u.actor, m.Role, "change this person's record")
}

func (u *unit) updateMember(m members.Member) error {
	u.people[m.ID] = m
	return u.tx.Members().UpdateMember(u.ctx, m)
}

// UpdateMemberRequest gives all of a member's details as they should now be.
type UpdateMemberRequest struct {
	Card string `json:"card"`
	// Details keep the class and the day joined where they give none. With no expiry, the membership never ends.
	members.Details
	// NationalID, if given, replaces the stored one.
	NationalID members.NationalID `json:"national_id,omitempty"`
}

func (r UpdateMemberRequest) nationalID() members.NationalID { return r.NationalID }

// UpdateMember replaces a member's details. Nobody changes someone of a higher role. For a librarian.
func (l *Library) UpdateMember(ctx context.Context, request UpdateMemberRequest) (members.Member, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, request UpdateMemberRequest) (members.Member, error) {
		return u.changeMember(request.Card, MemberChanged, func(m *members.Member) (string, error) {
			before := *m
			m.Details = request.Details
			m.Class, m.Joined = cmp.Or(m.Class, before.Class), cmp.Or(m.Joined, before.Joined)
			err := u.checkMember(m, request.NationalID, &before)
			return changedFields(before.Details, m.Details), err
		})
	})
}

// ReplaceCardRequest gives a member a new card, which is generated unless NewCard is set.
type ReplaceCardRequest struct {
	Card    string `json:"card"`
	NewCard string `json:"new_card,omitempty"`
}

// ReplaceCard retires a lost card, whose number is never used again. For a clerk.
func (l *Library) ReplaceCard(ctx context.Context, request ReplaceCardRequest) (members.Member, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request ReplaceCardRequest) (members.Member, error) {
		return u.changeMember(request.Card, CardReplaced, func(m *members.Member) (string, error) {
			old := m.Card
			if err := u.giveCard(m, request.NewCard); err != nil {
				return "", err
			}
			return old + " became " + m.Card, u.tx.Members().RetireCard(u.ctx, old, m.ID)
		})
	})
}

// SetRoleRequest gives a member a role.
type SetRoleRequest struct {
	Card string    `json:"card"`
	Role role.Role `json:"role"`
}

// SetRole grants a role up to the actor's own. The last administrator stays one. For a librarian.
func (l *Library) SetRole(ctx context.Context, request SetRoleRequest) (members.Member, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, request SetRoleRequest) (members.Member, error) {
		return u.changeMember(request.Card, RoleChanged, func(m *members.Member) (string, error) {
			granted, err := u.grantable(request.Role)
			if err == nil && granted != role.Admin {
				err = u.keepAnAdministrator(*m)
			}
			detail := string(granted) + ", was " + string(m.Role)
			m.Role = granted
			return detail, err
		})
	})
}

func (u *unit) keepAnAdministrator(leaving members.Member) error {
	if leaving.Role != role.Admin || !leaving.RemovedAt.IsZero() {
		return nil
	}
	other, err := u.another(leaving, members.Filter{Roles: []role.Role{role.Admin}})
	if err == nil && other.ID == 0 {
		return fault.New(fault.LastAdministrator, "This is the library's only administrator.").Then("Make someone else an administrator first.")
	}
	return err
}

// SuspendRequest suspends a member. Staff and the member see the reason.
type SuspendRequest struct {
	Card   string `json:"card"`
	Reason string `json:"reason,omitempty"`
}

// Suspend stops a member from borrowing, renewing and placing holds until Reinstate. For a librarian.
func (l *Library) Suspend(ctx context.Context, request SuspendRequest) (members.Member, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, request SuspendRequest) (members.Member, error) {
		return u.changeMember(request.Card, MemberSuspended, func(m *members.Member) (string, error) {
			err := fault.Join(text.Line("reason", &request.Reason, longestReason))
			m.Suspended, m.SuspensionReason = true, request.Reason
			return withReason("", request.Reason), err
		})
	})
}

// ReinstateRequest names a suspended member.
type ReinstateRequest struct {
	Card string `json:"card"`
}

// Reinstate lifts a suspension by staff or, if there is none, one earned by a late return.
// The two are kept apart, so lifting both takes two calls. For a librarian.
func (l *Library) Reinstate(ctx context.Context, request ReinstateRequest) (members.Member, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, request ReinstateRequest) (members.Member, error) {
		return u.changeMember(request.Card, MemberReinstated, func(m *members.Member) (string, error) {
			if m.Suspended {
				m.Suspended, m.SuspensionReason = false, ""
				return "", nil
			}
			m.BarredThrough = calendar.Date{}
			return "after a late return", nil
		})
	})
}

// RenewMembershipRequest names a member whose membership is to go on.
type RenewMembershipRequest struct {
	Card string `json:"card"`
	// Expires lets a librarian choose the last day.
	Expires calendar.Date `json:"expires,omitzero"`
}

// RenewMembership adds the class's membership period, from the old expiry or from today if that
// has passed. Without a period, the membership no longer ends. A suspension stays. For a clerk.
func (l *Library) RenewMembership(ctx context.Context, request RenewMembershipRequest) (members.Member, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request RenewMembershipRequest) (members.Member, error) {
		return u.changeMember(request.Card, MembershipRenewed, func(m *members.Member) (string, error) {
			terms, err := u.terms(*m, nil, "")
			switch {
			case err != nil:
			case !request.Expires.IsZero() && request.Expires.Before(u.today()):
				err = fault.Invalid("expires", "%s has passed.", request.Expires.Format(dayLayout)).Then("Choose today or a later day.")
			case !request.Expires.IsZero():
				m.Expires, err = request.Expires, require(u.actor, role.Librarian, "choose when a membership ends")
			case !terms.MembershipPeriod.Set:
				m.Expires = calendar.Date{}
			case m.Expires.After(u.today()):
				m.Expires = terms.MembershipPeriod.Value.After(m.Expires)
			default:
				m.Expires = terms.MembershipPeriod.Value.After(u.today())
			}
			return "through " + cmp.Or(m.Expires.String(), "no set day"), err
		})
	})
}

// SetPhotoRequest gives a JPEG or PNG picture, or none to delete it.
type SetPhotoRequest struct {
	Card  string `json:"card"`
	Photo []byte `json:"photo,omitempty"`
}

// SetPhoto replaces a member's photo. For a librarian.
func (l *Library) SetPhoto(ctx context.Context, request SetPhotoRequest) (members.Member, error) {
	var photo members.Photo
	err := admit(ctx, role.Librarian, request)
	if err == nil && len(request.Photo) > 0 {
		photo, err = members.ReadPhoto(request.Photo)
	}
	if err != nil {
		return members.Member{}, err
	}
	return write(ctx, l, role.Librarian, request, func(u *unit, request SetPhotoRequest) (members.Member, error) {
		return u.changeMember(request.Card, MemberChanged, func(m *members.Member) (string, error) {
			m.HasPhoto = len(photo.Data) > 0
			return "photo", u.tx.Members().PutPhoto(u.ctx, m.ID, photo)
		})
	})
}
