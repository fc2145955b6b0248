// Package daemondb opens the database, and keeps the daemon's own tables in it beside the SDK's.
package daemondb

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"io/fs"
	"strings"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/pgdialect"
	"github.com/uptrace/bun/dialect/sqlitedialect"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
	"github.com/carrel-ils/carrel/storage/postgres"
	"github.com/carrel-ils/carrel/storage/sqlite"
)

//go:embed migrations
var migrations embed.FS

// DB is the open database. Read with its queries, and write inside Update.
// Pass a reading's error through storage.Fault, so that an outage is reported as one.
type DB struct {
	Queries
	Store    *storage.Store
	Postgres bool

	migrations fs.FS
}

// Open opens a file or a postgres:// URL, and brings both sets of tables up to date.
func Open(ctx context.Context, location string) (db *DB, err error) {
	db = &DB{Postgres: postgres.IsURL(location)}
	switch scheme, _, isURL := strings.Cut(location, "://"); {
	case db.Postgres:
		db.Store, err = postgres.Open(ctx, location)
	case isURL:
		err = fault.Invalid("db", "Carrel cannot use a %s database.", scheme).Then("Give a file's path, or a postgres:// URL.")
	default:
		db.Store, err = sqlite.Open(ctx, location)
	}
	if err != nil {
		return nil, err
	}
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db.start(ctx, files)
}

// start closes the database if it fails.
func (db *DB) start(ctx context.Context, files fs.FS) (*DB, error) {
	if db.conn = db.Store.DB(); db.Postgres {
		db.bun = bun.NewDB(db.Store.DB(), pgdialect.New())
	} else {
		db.bun = bun.NewDB(db.Store.DB(), sqlitedialect.New())
	}
	if err := db.Migrate(ctx, files); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// Migrate applies the daemon's series. Open has done so; a test may give a longer one, to stand for a later release.
func (db *DB) Migrate(ctx context.Context, files fs.FS) error {
	db.migrations = files
	return db.Store.Migrate(ctx, "daemon", files)
}

// OpenScratch opens a SQLite file, and migrates it no further than the given formats of the SDK's tables and the daemon's.
func (db *DB) OpenScratch(ctx context.Context, path string, sdkFormat, daemonFormat int) (*DB, error) {
	store, err := sqlite.OpenAt(ctx, path, sdkFormat)
	if err != nil {
		return nil, err
	}
	return (&DB{Store: store}).start(ctx, firstVersions{db.migrations, daemonFormat})
}

// firstVersions hides the later folders of a series.
type firstVersions struct {
	fs.FS
	count int
}

func (f firstVersions) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(f.FS, name)
	if name == "." {
		entries = entries[:min(f.count, len(entries))]
	}
	return entries, err
}

// Close closes the database.
func (db *DB) Close() error { return db.Store.Close() }

// Tx is a writing transaction over both sets of tables.
type Tx struct {
	Queries
	// Store is for circulation.Library.With. Inside Update, no other library may be used.
	Store circulation.Store
}

// Update runs work in a transaction, and again after a conflict, which a broken unique index counts as.
func (db *DB) Update(ctx context.Context, work func(context.Context, Tx) error) error {
	return db.Store.InTx(ctx, func(ctx context.Context, tx *sql.Tx) error {
		return storage.Fault(work(ctx, Tx{Queries{db.bun, tx}, db.Store.Bind(tx)}))
	})
}

// Exec runs one writing statement, and returns how many rows it changed.
func (db *DB) Exec(ctx context.Context, statement string, args ...any) (changed int64, err error) {
	err = db.Update(ctx, func(ctx context.Context, tx Tx) error {
		result, err := tx.NewRaw(statement, args...).Exec(ctx)
		if err == nil {
			changed, err = result.RowsAffected()
		}
		return err
	})
	return changed, err
}

// Queries builds statements. bun writes values into their text, so never log one, and
// pass typed text through text.Check first: a NUL is a syntax error there.
type Queries struct {
	bun  *bun.DB
	conn bun.IConn
}

// NewSelect begins a SELECT.
func (q Queries) NewSelect() *bun.SelectQuery { return q.bun.NewSelect().Conn(q.conn) }

// NewInsert begins an INSERT.
func (q Queries) NewInsert() *bun.InsertQuery { return q.bun.NewInsert().Conn(q.conn) }

// NewUpdate begins an UPDATE.
func (q Queries) NewUpdate() *bun.UpdateQuery { return q.bun.NewUpdate().Conn(q.conn) }

// NewDelete begins a DELETE.
func (q Queries) NewDelete() *bun.DeleteQuery { return q.bun.NewDelete().Conn(q.conn) }

// NewRaw makes a statement from text, with ? for each argument.
func (q Queries) NewRaw(statement string, args ...any) *bun.RawQuery {
	return q.bun.NewRaw(statement, args...).Conn(q.conn)
}
