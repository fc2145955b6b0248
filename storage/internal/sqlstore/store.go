// Package sqlstore is the one implementation of circulation.Store, for SQLite
// and Postgres. It imports neither driver.
package sqlstore

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"io/fs"
	"math"
	"math/rand/v2"
	"time"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect"
	"github.com/uptrace/bun/schema"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
)

//go:embed migrations
var migrations embed.FS

// Store is a migrated database.
type Store struct {
	db       *bun.DB
	postgres bool
	// owned is set when closing the store closes the database.
	owned bool
	// turn queues this program's SQLite writers in order of arrival, which SQLite's own polling does not.
	turn  chan struct{}
	terms termsCache

	desk     deskStatements
	prepared []*sql.Stmt
}

// New brings the database's tables up to date.
func New(ctx context.Context, db *sql.DB, d schema.Dialect, owned bool) (*Store, error) {
	return NewAt(ctx, db, d, owned, Latest)
}

// Latest stands for this release's format.
const Latest = math.MaxInt

// NewAt stops at a format. Only at Latest are the store's own statements prepared, for they need its tables.
func NewAt(ctx context.Context, db *sql.DB, d schema.Dialect, owned bool, format int) (*Store, error) {
	s := &Store{db: bun.NewDB(db, d), postgres: d.Name() == dialect.PG, owned: owned, turn: make(chan struct{}, 1)}
	files, err := fs.Sub(migrations, "migrations")
	if err == nil {
		err = s.migrateTo(ctx, "carrel", files, format)
	}
	if err == nil && format == Latest {
		err = s.prepare(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// DB returns the database.
func (s *Store) DB() *sql.DB { return s.db.DB }

// Close closes the database, if the store opened it.
func (s *Store) Close() error {
	for _, statement := range s.prepared {
		_ = statement.Close() // It fails only with its connection.
	}
	if !s.owned {
		return nil
	}
	return s.db.Close()
}

// Update implements circulation.Store.
func (s *Store) Update(ctx context.Context, work func(context.Context, circulation.Tx) error) error {
	return s.InTx(ctx, func(ctx context.Context, conn *sql.Tx) error { return Fault(work(ctx, &tx{Store: s, conn: conn})) })
}

// View implements circulation.Store.
func (s *Store) View(ctx context.Context, work func(context.Context, circulation.Tx) error) error {
	options := &sql.TxOptions{ReadOnly: true}
	if s.postgres {
		options.Isolation = sql.LevelRepeatableRead
	}
	conn, err := s.begin(ctx, options)
	if err != nil {
		return err
	}
	defer conn.Rollback() //nolint:errcheck // Nothing was written.
	return orCancelled(ctx, Fault(work(ctx, &tx{Store: s, conn: conn})))
}

const mostAttempts = 10

// InTx runs work in a writing transaction, and again after a conflict.
func (s *Store) InTx(ctx context.Context, work func(context.Context, *sql.Tx) error) error {
	for attempt := 1; ; attempt++ {
		err := s.attempt(ctx, work)
		if attempt == mostAttempts || !errors.Is(err, fault.Conflict) && !gaveWay(err) {
			return orCancelled(ctx, err)
		}
		select {
		case <-time.After(rand.N(time.Millisecond << min(attempt, 7))):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (s *Store) attempt(ctx context.Context, work func(context.Context, *sql.Tx) error) error {
	options := &sql.TxOptions{Isolation: sql.LevelReadCommitted}
	if !s.postgres {
		select {
		case s.turn <- struct{}{}:
			defer func() { <-s.turn }()
		case <-ctx.Done():
			return ctx.Err()
		}
		options = nil
	}
	conn, err := s.begin(ctx, options)
	if err != nil {
		return err
	}
	defer conn.Rollback() //nolint:errcheck // It fails only after a commit, or with the connection.
	if err := work(ctx, conn); err != nil {
		return err
	}
	return commitFault(conn.Commit())
}

// begin passes over pooled connections that died when the server last restarted.
func (s *Store) begin(ctx context.Context, options *sql.TxOptions) (conn *sql.Tx, err error) {
	for stale := s.db.Stats().Idle; ; stale-- {
		conn, err = s.db.DB.BeginTx(ctx, options)
		if err = Fault(err); !s.postgres || stale == 0 || !errors.Is(err, fault.Unavailable) {
			return conn, err
		}
	}
}

// orCancelled gives the real reason for what a driver reports as an interruption.
func orCancelled(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil && fault.From(err).Code == fault.Internal {
		return ctx.Err()
	}
	return err
}
