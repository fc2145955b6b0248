// Package logins keeps passwords and sessions. It checks no role: its callers do.
package logins

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"strings"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
	"github.com/carrel-ils/carrel/storage"
)

// Logins is safe for concurrent use, and any number of daemons may share its tables.
type Logins struct {
	app         *app.App
	directories []Directory
	turns       [256]chan struct{}
}

// New returns the logins of a library.
func New(a *app.App) *Logins {
	l := &Logins{app: a}
	for i := range l.turns {
		l.turns[i] = make(chan struct{}, 1)
	}
	return l
}

type login struct {
	bun.BaseModel `bun:"table:daemon_logins"`

	MemberID   int64 `bun:",pk"`
	Name, Hash string
	MustChange bool
}

// find returns the zero value when no login matches.
func find[Value string | int64](ctx context.Context, q daemondb.Queries, column string, value Value) (found login, err error) {
	err = q.NewSelect().Model(&found).Where("? = ?", bun.Ident(column), value).Scan(ctx)
	if errors.Is(err, sql.ErrNoRows) {
		return login{}, nil
	}
	return found, storage.Fault(err)
}

// Name returns a member's login, or "" for a member who has no password.
func (l *Logins) Name(ctx context.Context, memberID int64) (string, error) {
	found, err := find(ctx, l.app.DB.Queries, "member_id", memberID)
	return found.Name, err
}

// HasChosen reports whether a member has a password of their own choosing.
func (l *Logins) HasChosen(ctx context.Context, memberID int64) (bool, error) {
	found, err := find(ctx, l.app.DB.Queries, "member_id", memberID)
	return found.MemberID != 0 && !found.MustChange, err
}

// asProgram lets a member be looked up before anyone is logged in.
func asProgram(ctx context.Context) context.Context {
	return audit.WithActor(ctx, audit.Actor{Name: "logins", Role: role.Admin})
}

// current returns the zero value for a member who is unknown or removed.
func (l *Logins) current(ctx context.Context, request circulation.MemberRequest) (members.Member, error) {
	m, err := l.app.Library.Member(asProgram(ctx), request)
	if errors.Is(err, fault.MemberNotFound) || !m.RemovedAt.IsZero() {
		return members.Member{}, nil
	}
	return m, err
}

// Find returns the member whom a login, a card or an e-mail address names, or the zero value.
// An address that several members share names nobody.
func (l *Logins) Find(ctx context.Context, name string) (members.Member, error) {
	if text.Line("name", &name, 320) != nil || name == "" {
		return members.Member{}, nil
	}
	switch found, err := find(ctx, l.app.DB.Queries, "name", strings.ToLower(name)); {
	case err != nil:
		return members.Member{}, err
	case found.MemberID != 0:
		return l.current(ctx, circulation.MemberRequest{MemberID: found.MemberID})
	}
	if m, err := l.current(ctx, circulation.MemberRequest{Card: name}); err != nil || m.ID != 0 {
		return m, err
	}
	sharing, err := l.app.Library.Members(asProgram(ctx), circulation.MembersRequest{Email: name, Limit: 2})
	if len(sharing.Items) != 1 {
		return members.Member{}, err
	}
	return sharing.Items[0], nil
}

// Sweep ends the sessions of removed members, so that restoring one revives none, and deletes what has expired.
func (l *Logins) Sweep(ctx context.Context) error {
	_, err := l.app.Library.Deliver(ctx, "sessions", func(ctx context.Context, e circulation.Event) (err error) {
		if e.Type == circulation.MemberRemoved {
			_, err = l.app.DB.Exec(ctx, "DELETE FROM daemon_sessions WHERE member_id = ? AND started_at <= ?", e.MemberID, e.At.Unix())
		}
		return err
	})
	now := l.app.Library.Now()
	_, sessionsErr := l.app.DB.Exec(ctx, "DELETE FROM daemon_sessions WHERE seen_at < ?", now.Add(-staffIdle).Unix())
	_, failuresErr := l.app.DB.Exec(ctx, "DELETE FROM daemon_login_failures WHERE failed_at < ?", now.Add(-failureMemory).Unix())
	return cmp.Or(err, sessionsErr, failuresErr)
}
