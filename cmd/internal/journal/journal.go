// Package journal writes changes to the daemon's own tables into the library's audit log.
package journal

import (
	"context"
	"fmt"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/policy/audit"
)

// The actions. Like the SDK's, each is also an event.
const (
	PasswordIssued  = "login.password_issued"
	PasswordReset   = "login.password_reset"
	AccountLinked   = "login.linked"
	AccountUnlinked = "login.unlinked"
	SettingsChanged = "settings.changed"
)

// Actions lists them all.
var Actions = []string{PasswordIssued, PasswordReset, AccountLinked, AccountUnlinked, SettingsChanged}

// Record adds an entry for the context's actor, in the change's own transaction. Its Detail must hold no secret.
func Record(ctx context.Context, a *app.App, tx daemondb.Tx, entry audit.Entry) error {
	actor := audit.ActorFrom(ctx)
	entry.At, entry.Actor, entry.ActorID = a.Library.Now(), actor.Name, actor.MemberID
	return tx.Store.Update(ctx, func(ctx context.Context, tx circulation.Tx) error {
		return tx.AppendAudit(ctx, []audit.Entry{entry})
	})
}

// Setting records a change to a setting of the daemon.
func Setting(ctx context.Context, a *app.App, tx daemondb.Tx, format string, args ...any) error {
	return Record(ctx, a, tx, audit.Entry{Action: SettingsChanged, Detail: fmt.Sprintf(format, args...)})
}
