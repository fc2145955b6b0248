package people

import (
	"cmp"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

func showManage(v *web.Visit, m members.Member) error {
	name, err := v.Site.Logins.Name(v.Context(), m.ID)
	if err != nil {
		return err
	}
	v.Fill("role", string(m.Role))
	return v.Render(pages, "manage", memberPage{Member: m, Tab: "manage", LoginName: name, Roles: grantable(v)})
}

// done returns to a member's profile, unless the change was refused.
func done(v *web.Visit, m members.Member, err error, format string, args ...any) error {
	if err != nil {
		return err
	}
	return v.Done(pathOf(m), format, args...)
}

func renewMembership(v *web.Visit, m members.Member) error {
	request := circulation.RenewMembershipRequest{Card: m.Card, Expires: v.Date("expires")}
	if err := v.Mistakes(); err != nil {
		return err
	}
	_, err := v.Library.RenewMembership(v.Context(), request)
	return done(v, m, err, "The membership is renewed.")
}

// replaceCard takes the old number from the form, so that sending it twice is the same request.
func replaceCard(v *web.Visit, m members.Member) error {
	m, err := v.Library.ReplaceCard(v.Context(), circulation.ReplaceCardRequest{Card: cmp.Or(v.Field("old_card"), m.Card), NewCard: v.Field("card")})
	return done(v, m, err, "The new card is %s. The old one no longer works.", m.Card)
}

func suspend(v *web.Visit, m members.Member) error {
	_, err := v.Library.Suspend(v.Context(), circulation.SuspendRequest{Card: m.Card, Reason: v.Field("reason")})
	return done(v, m, err, "%s is suspended.", m.Name())
}

func reinstate(v *web.Visit, m members.Member) error {
	_, err := v.Library.Reinstate(v.Context(), circulation.ReinstateRequest{Card: m.Card})
	return done(v, m, err, "The suspension is lifted.")
}

func setRole(v *web.Visit, m members.Member) error {
	changed, err := v.Library.SetRole(v.Context(), circulation.SetRoleRequest{Card: m.Card, Role: role.Role(v.Field("role"))})
	if err == nil && m.ID == v.Member.ID {
		return v.Done("/account", "Your role is now %s.", changed.Role)
	}
	return done(v, m, err, "%s now has the role %s.", m.Name(), changed.Role)
}

// giveLogin lets a librarian issue a first password. Replacing one that has been chosen is for an administrator.
func giveLogin(v *web.Visit, m members.Member) error {
	if err := outranked(v, m); err != nil {
		return err
	}
	chosen, err := v.Site.Logins.HasChosen(v.Context(), m.ID)
	if err != nil {
		return err
	}
	if chosen {
		return fault.New(fault.Forbidden, "This member has chosen a password, and only an administrator may reset it.").Then("Ask an administrator.")
	}
	return resetPassword(v, m)
}

// resetPassword answers with the password itself, which is stored nowhere. A repeat replaces it, so the one shown last works.
func resetPassword(v *web.Visit, m members.Member) error {
	issued, err := v.Site.Logins.Reset(v.Context(), m.ID)
	if err != nil {
		return err
	}
	return v.Render(pages, "issued", memberPage{Member: m, Issued: issued})
}

func remove(v *web.Visit, m members.Member) error {
	_, err := v.Library.RemoveMember(v.Context(), circulation.RemoveMemberRequest{Card: m.Card})
	if err == nil {
		err = v.Site.Logins.EndSessions(v.Context(), m.ID)
	}
	return done(v, m, err, "%s is removed.", m.Name())
}

func restore(v *web.Visit, m members.Member) error {
	_, err := v.Library.RestoreMember(v.Context(), circulation.RestoreMemberRequest{Card: m.Card})
	return done(v, m, err, "%s is a member again.", m.Name())
}

func erase(v *web.Visit, m members.Member) error {
	if v.Field("confirm") != m.Card {
		return fault.Invalid("confirm", "That is not this member's card number.").Then("Type %s to erase them for good.", m.Card)
	}
	if _, err := v.Library.EraseMember(v.Context(), circulation.EraseMemberRequest{Card: m.Card}); err != nil {
		return err
	}
	return v.Done("/members", "The member is erased.")
}

func showMerge(v *web.Visit, m members.Member) error {
	duplicate, err := v.PickMember("duplicate")
	if err != nil {
		v.Refuse(err)
		return showManage(v, m)
	}
	return v.Render(pages, "merge", memberPage{Member: m, Duplicate: duplicate})
}

func merge(v *web.Visit, m members.Member) error {
	_, err := v.Library.MergeMembers(v.Context(), circulation.MergeMembersRequest{Card: m.Card, Duplicate: v.Field("duplicate")})
	return done(v, m, err, "The two records are now one.")
}
