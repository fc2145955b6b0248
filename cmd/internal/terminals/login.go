package terminals

import (
	"context"
	"crypto/subtle"
	"errors"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/secrets"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// LogIn returns the terminal, or the same [fault.Unauthenticated] for a wrong name as for a wrong password.
func LogIn(ctx context.Context, a *app.App, name, password string) (Terminal, error) {
	found, err := named(ctx, a.DB.Queries, name)
	if err != nil && !errors.Is(err, NotFound) {
		return Terminal{}, err
	}
	if subtle.ConstantTimeCompare([]byte(secrets.Hash(password)), []byte(found.Hash)) != 1 {
		return Terminal{}, fault.New(fault.Unauthenticated, "The terminal's name or password is wrong.").Then("Use those from carrel terminal create.")
	}
	// Some services log in for every request, and each must not cost a write.
	if now := a.Library.Now().Unix(); now-found.LastLoginAt >= 60 {
		_, err = a.DB.Exec(ctx, "UPDATE daemon_terminals SET last_login_at = ? WHERE id = ?", now, found.ID)
	}
	return found.terminal(), err
}

// Actor is who the terminal is in the audit log. It works the desk as a clerk does.
func (t Terminal) Actor() audit.Actor {
	return audit.Actor{Name: "terminal " + t.Name, Role: role.Clerk}
}
