// Package storage keeps a library in SQL. Get a [Store] from storage/sqlite or
// storage/postgres, and give it to circulation.New.
//
// Every table's name begins with carrel_, so a program can keep its own tables in the
// same database, and change both in one transaction: see [Store.InTx].
package storage

import (
	"context"
	"database/sql"
	"io/fs"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/storage/internal/sqlstore"
)

// Store is a circulation.Store whose tables are up to date. It is safe for concurrent use.
type Store sqlstore.Store

var _ circulation.Store = (*Store)(nil)

func (s *Store) sql() *sqlstore.Store { return (*sqlstore.Store)(s) }

// Update implements circulation.Store. A change is on disk when it returns.
func (s *Store) Update(ctx context.Context, work func(context.Context, circulation.Tx) error) error {
	return s.sql().Update(ctx, work)
}

// View implements circulation.Store.
func (s *Store) View(ctx context.Context, work func(context.Context, circulation.Tx) error) error {
	return s.sql().View(ctx, work)
}

// InTx runs work in a transaction that suits [Store.Bind], and commits it unless work
// fails. After a conflict it runs work again, so work must change nothing outside the database.
//
// Inside work, use only a library that is bound to the transaction. On SQLite
// any other would wait for this one to end.
func (s *Store) InTx(ctx context.Context, work func(context.Context, *sql.Tx) error) error {
	return s.sql().InTx(ctx, work)
}

// Bind returns a store for circulation.Library.With, whose calls run inside tx.
// Each uses a savepoint, so a refusal leaves tx usable; none commits or retries.
//
// A caller who does not use [Store.InTx] must begin tx as IMMEDIATE on SQLite and as
// READ COMMITTED on Postgres, and start it again after a fault.Conflict.
func (s *Store) Bind(tx *sql.Tx) circulation.Store { return s.sql().Bind(tx) }

// Migrate keeps a program's own tables up to date, as the store does its own.
// Several programs may call it together, and a database from a later release is refused.
//
// files holds a folder for each version, numbered from 0001, whose *.sql files run in
// order of name in one transaction. Each is a text/template that may use {{.ID}} (a primary
// key that is never reused), {{.Key}} (text that sorts by bytes), {{.Bytes}}, {{if .SQLite}}
// and {{if .Postgres}}. The versions applied are kept in the table series_migrations.
func (s *Store) Migrate(ctx context.Context, series string, files fs.FS) error {
	return s.sql().Migrate(ctx, series, files)
}

// DB returns the database, for a program's own queries.
func (s *Store) DB() *sql.DB { return s.sql().DB() }

// Close closes the database, unless the program opened it itself.
func (s *Store) Close() error { return s.sql().Close() }

// Fault gives an error from a program's own query the code and the message that the
// store would: a conflict, an outage, a full disk, damage. It returns any other error as it is.
func Fault(err error) error { return sqlstore.Fault(err) }
