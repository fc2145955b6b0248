// Package audit says who is acting, and records what they did.
package audit

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/policy/role"
)

// Actor is the person or program that a call is made for. The library holds
// each call to the actor's role, and a member to their own records.
type Actor struct {
	// Name goes into the audit log. It should be unique to a program or token;
	// a person is known by MemberID.
	Name string
	Role role.Role
	// MemberID is set when the actor is a member, staff included.
	MemberID int64
}

type actorKey struct{}

// WithActor returns a context whose calls are made for actor.
func WithActor(ctx context.Context, actor Actor) context.Context {
	return context.WithValue(ctx, actorKey{}, actor)
}

// ActorFrom returns the context's actor. Without one, the caller is the
// embedding program itself, which may do everything.
func ActorFrom(ctx context.Context) Actor {
	if actor, ok := ctx.Value(actorKey{}).(Actor); ok {
		return actor
	}
	return Actor{Name: "system", Role: role.Admin}
}

// Entry records one change. It is written in the change's own transaction.
type Entry struct {
	ID int64     `json:"id"`
	At time.Time `json:"at"`
	// Actor is the actor's name, and ActorID their member id if they have one.
	Actor   string `json:"actor"`
	ActorID int64  `json:"actor_id,omitempty"`
	// Action is a dotted name, such as "loan.checked_out".
	Action   string `json:"action"`
	MemberID int64  `json:"member_id,omitempty"`
	TitleID  int64  `json:"title_id,omitempty"`
	CopyID   int64  `json:"copy_id,omitempty"`
	LoanID   int64  `json:"loan_id,omitempty"`
	HoldID   int64  `json:"hold_id,omitempty"`
	// EntryID is the ledger entry that was posted.
	EntryID int64 `json:"entry_id,omitempty"`
	// Detail describes the change, with the reason given for any override.
	Detail string `json:"detail,omitempty"`
}
