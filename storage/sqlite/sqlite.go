// Package sqlite keeps a library in one file, with no cgo. Several programs on
// one machine may open the same file; it must not be on a network share.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/uptrace/bun/dialect/sqlitedialect"
	_ "modernc.org/sqlite"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
	"github.com/carrel-ils/carrel/storage/internal/sqlstore"
)

// A commit is on disk before it is acknowledged, and what is erased is overwritten.
const settings = "?_txlock=immediate&_pragma=busy_timeout(30000)&_pragma=foreign_keys(1)&_pragma=synchronous(FULL)" +
	"&_pragma=secure_delete(FAST)&_pragma=journal_size_limit(67108864)"

const connections = 16

// Open opens the database file at path, first making it, readable by its owner alone, if there is none.
func Open(ctx context.Context, path string) (*storage.Store, error) {
	return OpenAt(ctx, path, sqlstore.Latest)
}

// OpenAt is Open for loading rows that an earlier release saved: it migrates only as far as a format, counted from 1.
// Use the store for its DB, InTx and Migrate, not for a library. The next Open brings the rows up to date.
func OpenAt(ctx context.Context, path string, format int) (*storage.Store, error) {
	if format < 1 {
		return nil, fault.Invalid("format", "There is no format %d.", format).Then("Give one from 1.")
	}
	absolute, err := create(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}
	db, err := sql.Open("sqlite", address.String()+settings)
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	db.SetConnMaxIdleTime(time.Minute)
	if err := useLog(ctx, db); err != nil {
		return nil, errors.Join(storage.Fault(err), db.Close())
	}
	store, err := sqlstore.NewAt(ctx, db, sqlitedialect.New(), true, format)
	return (*storage.Store)(store), err
}

// create never opens a file that exists: closing it would drop the locks that this process holds on it.
func create(path string) (string, error) {
	if path == "" || path == ":memory:" {
		return "", fault.Invalid("db", "The database needs a file.").Then("Give a path, such as library.db.")
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		err = file.Close()
	}
	if _, statErr := os.Stat(path); err != nil && statErr != nil {
		return "", fault.New(fault.Unavailable, "The database file cannot be made.").Then("Check that its folder exists, and that this program may write there.").Because(err)
	}
	return filepath.Abs(path)
}

// useLog turns on write-ahead logging. SQLite does not wait when two programs do that at once, so this does.
func useLog(ctx context.Context, db *sql.DB) (err error) {
	const busy = 5
	for range 500 {
		_, err = db.ExecContext(ctx, "PRAGMA journal_mode = WAL")
		var coded interface{ Code() int }
		if !errors.As(err, &coded) || coded.Code()&0xff != busy {
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	return err
}

// New uses a database that the program has opened with modernc.org/sqlite. Its address must
// have _txlock=immediate, and _pragma settings for foreign_keys(1), journal_mode(WAL) and a busy_timeout.
func New(ctx context.Context, db *sql.DB) (*storage.Store, error) {
	var foreignKeys, patience int
	if err := db.QueryRowContext(ctx, "SELECT foreign_keys, timeout FROM pragma_foreign_keys, pragma_busy_timeout").Scan(&foreignKeys, &patience); err != nil {
		return nil, storage.Fault(err)
	}
	if foreignKeys == 0 || patience == 0 {
		return nil, fault.Invalid("db", "The database was opened without foreign keys or a busy timeout.").Then("Add %s&_pragma=journal_mode(WAL) to its address.", settings)
	}
	store, err := sqlstore.New(ctx, db, sqlitedialect.New(), false)
	return (*storage.Store)(store), err
}
