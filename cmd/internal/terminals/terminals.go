// Package terminals keeps the logins of SIP2 machines. Only hashes of their passwords are stored.
package terminals

import (
	"context"
	"database/sql"
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/journal"
	"github.com/carrel-ils/carrel/cmd/internal/secrets"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// The codes of this package's faults.
const (
	NotFound  fault.Code = "terminal_not_found"
	NameTaken fault.Code = "terminal_name_taken"
)

// Terminal describes a login, without its password.
type Terminal struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
	Settings
	CreatedAt time.Time `json:"created_at"`
	// LastLoginAt is right to a minute.
	LastLoginAt time.Time `json:"last_login_at,omitzero"`
}

type row struct {
	bun.BaseModel `bun:"table:daemon_terminals"`

	ID         int64 `bun:",pk,autoincrement"`
	Name, Hash string
	Settings
	CreatedAt   int64
	LastLoginAt int64 `bun:",nullzero"`
}

func (r row) terminal() Terminal {
	t := Terminal{ID: r.ID, Name: r.Name, Settings: r.Settings, CreatedAt: time.Unix(r.CreatedAt, 0).UTC()}
	if r.LastLoginAt != 0 {
		t.LastLoginAt = time.Unix(r.LastLoginAt, 0).UTC()
	}
	return t
}

// CreateRequest is a new terminal.
type CreateRequest struct {
	// Name is what the machine logs in with.
	Name string `json:"name"`
	// Password must be long and random, as from [secrets.New].
	Password string `json:"password"`
	Settings
}

// Names and passwords are printable ASCII without the field separator, so that they are the same in every encoding.
var (
	validName     = regexp.MustCompile(`^[!-{]([ -{]{0,62}[!-{])?$`)
	validPassword = regexp.MustCompile(`^[!-{]{20,200}$`)
)

// Create adds a terminal.
func Create(ctx context.Context, a *app.App, request CreateRequest) (Terminal, error) {
	added := row{Name: strings.TrimSpace(request.Name), Hash: secrets.Hash(request.Password), Settings: request.Settings, CreatedAt: a.Library.Now().Unix()}
	switch {
	case !validName.MatchString(added.Name):
		return Terminal{}, fault.Invalid("name", "%q cannot be a terminal's name.", request.Name).Then("Use up to 64 plain letters, digits and hyphens, such as kiosk-1.")
	case !validPassword.MatchString(request.Password):
		return Terminal{}, fault.Invalid("password", "The password is too short, or has a character that SIP2 cannot carry.").Then("Use 20 to 200 random letters and digits.")
	}
	if err := added.tidy(ctx, a); err != nil {
		return Terminal{}, err
	}
	err := a.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		switch _, err := named(ctx, tx.Queries, added.Name); {
		case err == nil:
			return fault.New(NameTaken, "There is a terminal named %q already.", added.Name).Then("Choose another name, or revoke that terminal first.").On("name")
		case !errors.Is(err, NotFound):
			return err
		}
		added.ID = 0
		if _, err := tx.NewInsert().Model(&added).Exec(ctx); err != nil {
			return err
		}
		return journal.Setting(ctx, a, tx, "self-check machine %s added", added.Name)
	})
	return added.terminal(), err
}

// List returns every terminal, oldest first.
func List(ctx context.Context, a *app.App) ([]Terminal, error) {
	var rows []row
	err := a.DB.NewSelect().Model(&rows).Order("id").Scan(ctx)
	all := make([]Terminal, len(rows))
	for i, r := range rows {
		all[i] = r.terminal()
	}
	return all, storage.Fault(err)
}

// Find returns the terminal with a name, whatever its capitals.
func Find(ctx context.Context, a *app.App, name string) (Terminal, error) {
	found, err := named(ctx, a.DB.Queries, name)
	return found.terminal(), err
}

// Change replaces a terminal's settings. A machine that is connected gets them with its next message.
func Change(ctx context.Context, a *app.App, name string, settings Settings) (changed Terminal, err error) {
	if err := settings.tidy(ctx, a); err != nil {
		return changed, err
	}
	err = a.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		found, err := named(ctx, tx.Queries, name)
		if err != nil {
			return err
		}
		found.Settings = settings
		changed = found.terminal()
		if _, err = tx.NewUpdate().Model(&found).WherePK().Exec(ctx); err != nil {
			return err
		}
		return journal.Setting(ctx, a, tx, "self-check machine %s changed", found.Name)
	})
	return changed, err
}

// Revoke ends a login on every daemon. A machine that is connected is dropped at its next message.
func Revoke(ctx context.Context, a *app.App, name string) (Terminal, error) {
	found, err := Find(ctx, a, name)
	if err != nil {
		return found, err
	}
	return found, a.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		if _, err := tx.NewRaw("DELETE FROM daemon_terminals WHERE id = ?", found.ID).Exec(ctx); err != nil {
			return err
		}
		return journal.Setting(ctx, a, tx, "self-check machine %s revoked", found.Name)
	})
}

func named(ctx context.Context, q daemondb.Queries, name string) (found row, err error) {
	if err = sql.ErrNoRows; validName.MatchString(name) {
		err = q.NewSelect().Model(&found).Where("lower(name) = lower(?)", name).Scan(ctx)
	}
	if errors.Is(err, sql.ErrNoRows) {
		return found, fault.New(NotFound, "There is no terminal named %q.", name).Then("See the names with carrel terminal list.")
	}
	return found, storage.Fault(err)
}
