package signin

import (
	"cmp"
	"database/sql"
	"errors"
	"reflect"
	"slices"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
)

func (a admission) register() (members.Member, error) {
	if !a.config.Create {
		return members.Member{}, a.notLinked("The library has no member for your account.")
	}
	details := a.who.details
	if details.Name() == "" {
		details.LastName = cmp.Or(a.who.nickname, a.who.subject)
	}
	m, err := a.library.AddMember(a.ctx, circulation.AddMemberRequest{Card: a.who.card, Details: details})
	if refused(err) {
		return m, a.notLinked("You cannot be registered from your account. " + fault.From(err).Message)
	}
	return m, err
}

func refused(err error) bool {
	return errors.Is(err, fault.InvalidInput) || errors.Is(err, fault.EmailTaken) || errors.Is(err, fault.CardTaken)
}

// updateProfile copies what the provider gave, and leaves the rest. A value that the library's rules refuse is left out, and stops no login.
func (a admission) updateProfile(m members.Member) error {
	current, err := a.library.Policy(a.ctx)
	if err != nil {
		return err
	}
	given, next := a.who.details, m.Details
	if given.Email != "" && given.Email != m.Email {
		// Copying an address that another member has would take the e-mail login from both.
		others, err := a.withEmail(given.Email, false)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(others, func(other members.Member) bool { return other.ID != m.ID }) {
			given.Email = ""
		}
	}
	for field, value := range map[*string]string{
		&next.FirstName: given.FirstName, &next.MiddleName: given.MiddleName, &next.LastName: given.LastName,
		&next.Email: given.Email, &next.Phone: given.Phone, &next.Department: given.Department, &next.Class: given.Class,
	} {
		before := *field
		if *field = cmp.Or(value, before); next.Tidy(current) != nil {
			*field = before
		}
	}
	if reflect.DeepEqual(next, m.Details) {
		return nil
	}
	if _, err = a.library.UpdateMember(a.ctx, circulation.UpdateMemberRequest{Card: m.Card, Details: next}); refused(err) {
		a.app.LogFault(a.ctx, "a profile was not updated at login", err)
		return nil
	}
	return err
}

// updateRole gives the role of the person's groups, and takes back only what groups gave: never a role given by hand.
// All of a member's links keep the same record of that, so one account cannot pass a role off to another as the member's own.
func (a admission) updateRole(m members.Member) error {
	own := m.Role
	err := a.tx.NewRaw("SELECT own_role FROM daemon_identities WHERE member_id = ? AND granted_role = ? LIMIT 1", m.ID, m.Role).Scan(a.ctx, &own)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return err
	}
	wanted := higher(own, a.mapping.role(a.who))
	if wanted != m.Role {
		if _, err := a.library.SetRole(a.ctx, circulation.SetRoleRequest{Card: m.Card, Role: wanted}); err != nil {
			return err
		}
	}
	if wanted == own {
		wanted, own = "", ""
	}
	_, err = a.tx.NewRaw("UPDATE daemon_identities SET granted_role = ?, own_role = ? WHERE member_id = ?", wanted, own, m.ID).Exec(a.ctx)
	return err
}
