package logins

import (
	"context"
	"net/netip"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
)

// Proof says who has shown that they are a member, and how far that is trusted.
type Proof struct {
	MemberID int64
	// MemberOnly keeps a session to a member's rights whatever role the person has or gains. It is for weak proofs.
	MemberOnly bool
	// MustChange reports a first password. Until it is changed, its session can do nothing else.
	MustChange bool

	// hash is the stored password that was matched, if one was.
	hash string
}

// Directory checks a name and a password elsewhere. It returns the zero Proof for a pair that it does not
// accept, and an error only when it cannot tell. It is never given an empty name or password.
type Directory func(ctx context.Context, name, password string) (Proof, error)

// AddDirectory has Check ask a directory about each pair that is not Carrel's own. Call it before the daemon runs.
func (l *Logins) AddDirectory(directory Directory) { l.directories = append(l.directories, directory) }

// Check tries a password with a login, card or e-mail address, under the throttle. The refusal is
// fault.Unauthenticated, whoever exists, or fault.TooManyAttempts.
func (l *Logins) Check(ctx context.Context, name, password string, from netip.Addr) (Proof, error) {
	return l.Attempt(ctx, name, from, func(ctx context.Context) (Proof, error) {
		m, err := l.Find(ctx, name)
		if err != nil {
			return Proof{}, err
		}
		return l.try(ctx, m, name, password)
	})
}

// CheckCard is Check for a machine that knows the member by card alone. A directory is asked under the card.
func (l *Logins) CheckCard(ctx context.Context, card, password string, from netip.Addr) (Proof, error) {
	return l.Attempt(ctx, card, from, func(ctx context.Context) (Proof, error) {
		m, err := l.current(ctx, circulation.MemberRequest{Card: card})
		if err != nil {
			return Proof{}, err
		}
		proof, err := l.try(ctx, m, card, password)
		if proof.MemberID != m.ID {
			return Proof{}, err
		}
		return proof, err
	})
}

func (l *Logins) try(ctx context.Context, m members.Member, name, password string) (proof Proof, err error) {
	if proof, err = l.tryOwn(ctx, m.ID, password); err != nil || name == "" || password == "" {
		return Proof{}, err
	}
	for i := 0; i < len(l.directories) && proof.MemberID == 0 && err == nil; i++ {
		proof, err = l.directories[i](asProgram(ctx), name, password)
	}
	return proof, err
}

func (l *Logins) tryOwn(ctx context.Context, memberID int64, password string) (Proof, error) {
	stored, err := find(ctx, l.app.DB.Queries, "member_id", memberID)
	if err != nil {
		return Proof{}, err
	}
	if right, err := matches(ctx, stored.Hash, password); !right {
		return Proof{}, err
	}
	return Proof{MemberID: memberID, MustChange: stored.MustChange, hash: stored.Hash}, nil
}

// Confirm checks, under the throttle, the password of someone who is logged in already.
func (l *Logins) Confirm(ctx context.Context, m members.Member, password string, from netip.Addr) error {
	_, err := l.Attempt(ctx, m.Card, from, func(ctx context.Context) (Proof, error) { return l.tryOwn(ctx, m.ID, password) })
	return err
}
