package entrance

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// Founding is what a new library starts with.
type Founding struct {
	// Details and Policy are left as they are unless given.
	Details *settings.LibraryDetails
	Policy  *policy.Policy
	// Name, Email and Password are the first administrator's.
	Name, Email, Password string
}

// AlreadySetUp is the code for a library that has its administrator.
const AlreadySetUp fault.Code = "already_set_up"

// founded is written with the first administrator, so that two set-ups at once conflict.
const founded settings.Setting[int64] = "first_administrator"

func asSetUp(ctx context.Context) context.Context {
	return circulation.WithKey(audit.WithActor(ctx, audit.Actor{Name: "set-up", Role: role.Admin}), "")
}

func checkNoAdministrator(ctx context.Context, library *circulation.Library) error {
	found, err := library.Members(asSetUp(ctx), circulation.MembersRequest{LeastRole: role.Admin, Limit: 1})
	if found.Total > 0 {
		return fault.New(AlreadySetUp, "This library is set up already.").Then("Log in.")
	}
	return err
}

// Found makes the first administrator, with the rest of a founding or not at all, and returns them with their login.
func Found(ctx context.Context, a *app.App, f Founding) (m members.Member, login string, err error) {
	ctx = asSetUp(ctx)
	current, err := a.Library.Policy(ctx)
	if err := cmp.Or(err, checkNoAdministrator(ctx, a.Library)); err != nil {
		return m, "", err
	}
	password, err := logins.Prepare(ctx, cmp.Or(f.Policy, current).Passwords(), f.Password)
	if err != nil {
		return m, "", err
	}
	request := circulation.AddMemberRequest{Role: role.Admin, Details: members.Details{LastName: f.Name, Email: f.Email}}
	if i := strings.LastIndex(f.Name, " "); i > 0 {
		request.FirstName, request.LastName = f.Name[:i], f.Name[i+1:]
	}
	err = a.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		library := a.Library.With(tx.Store)
		if err := cmp.Or(founded.Put(ctx, tx, a.Library.Now().Unix()), checkNoAdministrator(ctx, library)); err != nil {
			return err
		}
		if err := f.store(ctx, tx, library); err != nil {
			return err
		}
		if m, err = library.AddMember(ctx, request); err != nil {
			return err
		}
		login, err = password.Give(ctx, tx, m)
		return err
	})
	return m, login, err
}

// store moves any members who were imported beforehand, and whose class the policy lacks, to its first.
func (f Founding) store(ctx context.Context, tx daemondb.Tx, library *circulation.Library) error {
	if f.Details != nil {
		if err := settings.Library.Put(ctx, tx, *f.Details); err != nil {
			return err
		}
	}
	if f.Policy == nil {
		return nil
	}
	classes, err := library.Classes(ctx)
	if err != nil {
		return err
	}
	draft := circulation.Draft{Text: f.Policy.Text()}
	for _, class := range classes.Items {
		if class.Members > 0 && !slices.Contains(f.Policy.Classes(), class.Class) {
			draft.Moves = append(draft.Moves, circulation.ClassMove{From: class.Class, To: f.Policy.Classes()[0]})
		}
	}
	_, err = library.ApplyPolicy(ctx, circulation.ApplyPolicyRequest{Draft: draft, Note: "set-up"})
	return err
}
