package backup

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"io"
	"maps"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// Restore fills an empty library from a backup, in one transaction. One from an earlier release is first brought up to date.
func Restore(ctx context.Context, a *app.App, file io.ReaderAt, size int64) (Header, error) {
	whole := io.NewSectionReader(file, 0, size)
	r, err := readFromStart(whole)
	if err != nil {
		return Header{}, err
	}
	current, err := formatsOf(ctx, a.DB)
	if err != nil {
		return Header{}, err
	}
	for prefix, version := range r.Formats {
		if version > current[prefix] {
			return Header{}, tooNew()
		}
	}
	if maps.Equal(r.Formats, current) {
		return r.Header, load(ctx, a.DB, whole)
	}
	return r.Header, loadEarlier(ctx, a, whole, r.Header, current)
}

func readFromStart(file *io.SectionReader) (*reader, error) {
	return newReader(bufio.NewReaderSize(io.NewSectionReader(file, 0, file.Size()), 64<<10))
}

func formatsOf(ctx context.Context, db *daemondb.DB) (map[string]int, error) {
	tx, err := db.Store.DB().BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, storage.Fault(err)
	}
	defer tx.Rollback() //nolint:errcheck // Nothing was written.
	formats, err := database{tx, ctx, db.Postgres}.formats()
	return formats, storage.Fault(err)
}

// load takes a backup whose formats are those of the database.
func load(ctx context.Context, db *daemondb.DB, file *io.SectionReader) error {
	return storage.Fault(db.Store.InTx(ctx, func(ctx context.Context, tx *sql.Tx) error {
		r, err := readFromStart(file)
		if err != nil {
			return err
		}
		return database{tx, ctx, db.Postgres}.restore(r)
	}))
}

func (d database) restore(r *reader) error {
	tables, err := d.tables()
	if err != nil {
		return err
	}
	if err := d.claimEmpty(tables); err != nil {
		return err
	}
	l := &loader{database: d, tables: tables}
	if err := r.walk(d.ctx, l.begin, l.add); err != nil {
		return err
	}
	if err := l.finish(); err != nil {
		return err
	}
	if l.loaded < len(tables) {
		return damaged(errors.New("a table is missing"))
	}
	for _, c := range l.counters {
		if err := d.setLastID(c.table, c.lastID); err != nil {
			return err
		}
	}
	return nil
}

// claimEmpty accepts a library that has only been opened, and keeps other writers out of it.
func (d database) claimEmpty(tables []table) error {
	for i := 0; i < len(tables) && d.postgres; i++ {
		if err := d.exec("LOCK TABLE " + quoted(tables[i].name) + " IN EXCLUSIVE MODE"); err != nil {
			return err
		}
	}
	var used bool
	err := d.QueryRowContext(d.ctx, `SELECT EXISTS (SELECT 1 FROM carrel_titles) OR EXISTS (SELECT 1 FROM carrel_members)
		OR EXISTS (SELECT 1 FROM carrel_entries) OR EXISTS (SELECT 1 FROM carrel_policies WHERE number > 1)`).Scan(&used)
	if err == nil && used {
		return fault.Invalid("db", "The database is not empty: it has titles, members, accounts or a policy of its own.").
			Then("Restore into a new one, named with --db. Nothing was changed.")
	}
	return err
}
