// Package settings keeps what administrators set in the application, so that every daemon sees it.
package settings

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"

	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/storage"
)

// Setting names one stored value, which is kept as JSON.
type Setting[T any] string

// Get returns the zero value for a setting that has never been put.
func (s Setting[T]) Get(ctx context.Context, q daemondb.Queries) (value T, err error) {
	var stored string
	switch err := q.NewRaw("SELECT value FROM daemon_settings WHERE name = ?", string(s)).Scan(ctx, &stored); {
	case errors.Is(err, sql.ErrNoRows):
		return value, nil
	case err != nil:
		return value, storage.Fault(err)
	}
	err = json.Unmarshal([]byte(stored), &value)
	return value, err
}

// Put replaces the value.
func (s Setting[T]) Put(ctx context.Context, tx daemondb.Tx, value T) error {
	encoded, err := json.Marshal(value)
	if err == nil {
		_, err = tx.NewRaw("INSERT INTO daemon_settings (name, value) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value", string(s), string(encoded)).Exec(ctx)
	}
	return err
}

// Library describes the library itself.
const Library Setting[LibraryDetails] = "library"

// LibraryDetails are shown on pages, slips and notices.
type LibraryDetails struct {
	Name string `json:"name,omitempty"`
	// Contact is an address, a phone number and the like, on a few lines.
	Contact string `json:"contact,omitempty"`
	// CatalogueNeedsLogin closes the catalogue to the public, on the pages and in the API.
	CatalogueNeedsLogin bool `json:"catalogue_needs_login,omitempty"`
}

// Title returns the name, or a plain one until the library has been set up.
func (d LibraryDetails) Title() string { return cmp.Or(d.Name, "Library") }
