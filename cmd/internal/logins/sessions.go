package logins

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/secrets"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage"
)

// A desk stays open through a shift, whereas a member may have walked away from a public computer.
const (
	staffIdle      = 12 * time.Hour
	memberIdle     = 2 * time.Hour
	longestSession = 7 * 24 * time.Hour
	// seenStep spares most requests a write.
	seenStep = 5 * time.Minute
)

type session struct {
	bun.BaseModel `bun:"table:daemon_sessions"`

	Hash                   string `bun:",pk"`
	MemberID               int64
	MemberOnly, MustChange bool
	StartedAt, SeenAt      int64
}

// Session is someone who is logged in. The zero value is nobody.
type Session struct {
	// Member is as they are now, with the Role that the session has.
	Member     members.Member
	MustChange bool

	hash string
	idle time.Duration
}

// Start begins a session and returns its secret. Only its hash is stored.
func (l *Logins) Start(ctx context.Context, proof Proof) (secret string, err error) {
	if m, err := l.current(ctx, circulation.MemberRequest{MemberID: proof.MemberID}); m.ID == 0 {
		return "", cmp.Or(err, error(wrong()))
	}
	secret, now := secrets.New(), l.app.Library.Now().Unix()
	return secret, l.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		if proof.hash != "" {
			// The update locks the row, so a password that is being replaced starts no session.
			var id int64
			err := tx.NewRaw("UPDATE daemon_logins SET hash = hash WHERE member_id = ? AND hash = ? RETURNING member_id", proof.MemberID, proof.hash).Scan(ctx, &id)
			if errors.Is(err, sql.ErrNoRows) {
				return wrong()
			} else if err != nil {
				return err
			}
		}
		_, err := tx.NewInsert().Model(&session{
			Hash: secrets.Hash(secret), MemberID: proof.MemberID, MemberOnly: proof.MemberOnly, MustChange: proof.MustChange, StartedAt: now, SeenAt: now,
		}).Exec(ctx)
		return err
	})
}

// Resume returns the session that a secret stands for, or the zero value if it has ended.
func (l *Logins) Resume(ctx context.Context, secret string) (Session, error) {
	var s session
	switch err := l.app.DB.NewSelect().Model(&s).Where("hash = ?", secrets.Hash(secret)).Scan(ctx); {
	case errors.Is(err, sql.ErrNoRows):
		return Session{}, nil
	case err != nil:
		return Session{}, storage.Fault(err)
	}
	m, err := l.current(ctx, circulation.MemberRequest{MemberID: s.MemberID})
	if err != nil {
		return Session{}, err
	}
	if s.MemberOnly {
		m.Role = role.Member
	}
	now := l.app.Library.Now()
	idle := now.Sub(time.Unix(s.SeenAt, 0))
	if m.ID == 0 || idle > staffIdle || idle > memberIdle && m.Role == role.Member || now.Sub(time.Unix(s.StartedAt, 0)) > longestSession {
		return Session{}, l.End(ctx, secret)
	}
	return Session{m, s.MustChange, s.Hash, idle}, nil
}

// KeepAlive notes that a session's owner is still there.
func (l *Logins) KeepAlive(ctx context.Context, s Session) (err error) {
	if s.idle > seenStep {
		_, err = l.app.DB.Exec(ctx, "UPDATE daemon_sessions SET seen_at = ? WHERE hash = ?", l.app.Library.Now().Unix(), s.hash)
	}
	return err
}

// End ends one session.
func (l *Logins) End(ctx context.Context, secret string) error {
	_, err := l.app.DB.Exec(ctx, "DELETE FROM daemon_sessions WHERE hash = ?", secrets.Hash(secret))
	return err
}

// EndSessions logs a member out everywhere.
func (l *Logins) EndSessions(ctx context.Context, memberID int64) error {
	_, err := l.app.DB.Exec(ctx, "DELETE FROM daemon_sessions WHERE member_id = ?", memberID)
	return err
}
