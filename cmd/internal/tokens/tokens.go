// Package tokens keeps API tokens. Only their hashes are stored.
package tokens

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/journal"
	"github.com/carrel-ils/carrel/cmd/internal/secrets"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
	"github.com/carrel-ils/carrel/storage"
)

// NotFound is the code for a token that is not in use.
const NotFound fault.Code = "token_not_found"

// Token describes a token, without its secret.
type Token struct {
	ID   int64     `json:"id"`
	Name string    `json:"name"`
	Role role.Role `json:"role"`
	// MemberID is set when the token acts for one member, with no more than that member's role.
	MemberID  int64     `json:"member_id,omitempty"`
	CreatedAt time.Time `json:"created_at"`
}

type row struct {
	bun.BaseModel `bun:"table:daemon_tokens"`

	ID                  int64 `bun:",pk,autoincrement"`
	Name, Hash          string
	Role                role.Role
	CreatedAt           int64
	MemberID, RevokedAt int64 `bun:",nullzero"`
}

// Create makes a token and returns its secret, which cannot be read again. card may be empty.
func Create(ctx context.Context, a *app.App, name string, granted role.Role, card string) (secret string, err error) {
	secret = "carrel_" + secrets.New()
	token := row{Name: name, Hash: secrets.Hash(secret), CreatedAt: a.Library.Now().Unix()}
	token.Role, err = role.Parse(string(granted))
	if err := cmp.Or(err, fault.Join(text.Line("name", &token.Name, 100))); err != nil {
		return "", err
	}
	if card != "" {
		m, err := a.Library.Member(ctx, circulation.MemberRequest{Card: card})
		if token.MemberID = m.ID; err != nil {
			return "", err
		}
	}
	return secret, a.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		added := token
		if _, err := tx.NewInsert().Model(&added).Exec(ctx); err != nil {
			return err
		}
		return journal.Setting(ctx, a, tx, "token %d made, with the role %s", added.ID, added.Role)
	})
}

// List returns the tokens in use, oldest first.
func List(ctx context.Context, a *app.App) ([]Token, error) {
	var rows []row
	err := a.DB.NewSelect().Model(&rows).Where("revoked_at IS NULL").Order("id").Scan(ctx)
	all := make([]Token, len(rows))
	for i, r := range rows {
		all[i] = Token{r.ID, r.Name, r.Role, r.MemberID, time.Unix(r.CreatedAt, 0).UTC()}
	}
	return all, storage.Fault(err)
}

// Revoke ends a token at once, on every daemon.
func Revoke(ctx context.Context, a *app.App, id int64) error {
	return a.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		err := tx.NewRaw("UPDATE daemon_tokens SET revoked_at = ? WHERE id = ? AND revoked_at IS NULL RETURNING id", a.Library.Now().Unix(), id).Scan(ctx, &id)
		if errors.Is(err, sql.ErrNoRows) {
			return fault.New(NotFound, "No token numbered %d is in use.", id).Then("See the numbers with carrel token list.")
		} else if err != nil {
			return err
		}
		return journal.Setting(ctx, a, tx, "token %d revoked", id)
	})
}

// Authenticate returns the actor for whom a secret stands.
func Authenticate(ctx context.Context, a *app.App, secret string) (audit.Actor, error) {
	refusal := fault.New(fault.Unauthenticated, "The token is not valid, or has been revoked.").Then("Make one with carrel token create.")
	var token row
	switch err := a.DB.NewSelect().Model(&token).Where("hash = ? AND revoked_at IS NULL", secrets.Hash(secret)).Scan(ctx); {
	case errors.Is(err, sql.ErrNoRows):
		return audit.Actor{}, refusal
	case err != nil:
		return audit.Actor{}, storage.Fault(err)
	}
	actor := audit.Actor{Name: strings.TrimSpace(fmt.Sprintf("token %d %s", token.ID, token.Name)), Role: token.Role, MemberID: token.MemberID}
	if token.MemberID == 0 {
		return actor, nil
	}
	m, err := a.Library.Member(audit.WithActor(ctx, actor), circulation.MemberRequest{MemberID: token.MemberID})
	if errors.Is(err, fault.MemberNotFound) || !m.RemovedAt.IsZero() {
		return audit.Actor{}, refusal
	}
	if !m.Role.Includes(actor.Role) {
		actor.Role = m.Role
	}
	return actor, err
}
