package sqlstore

import (
	"cmp"
	"context"
	"database/sql"

	"github.com/carrel-ils/carrel/circulation"
)

// Bind returns a store that works inside the caller's transaction.
func (s *Store) Bind(conn *sql.Tx) circulation.Store { return bound{s, conn} }

type bound struct {
	store *Store
	conn  *sql.Tx
}

// View uses a savepoint too, because one failed statement spoils a Postgres transaction.
func (b bound) View(ctx context.Context, work func(context.Context, circulation.Tx) error) error {
	return b.Update(ctx, work)
}

// Update lets no statement be interrupted: that would end the caller's whole transaction.
func (b bound) Update(ctx context.Context, work func(context.Context, circulation.Tx) error) error {
	steady := context.WithoutCancel(ctx)
	run := func(statement string) error {
		_, err := b.conn.ExecContext(steady, statement)
		return Fault(err)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := run("SAVEPOINT carrel"); err != nil {
		return err
	}
	released := false
	defer func() {
		// If this fails, so has the transaction, and it cannot be committed.
		if !released && run("ROLLBACK TO SAVEPOINT carrel") == nil {
			_ = run("RELEASE SAVEPOINT carrel")
		}
	}()
	if err := cmp.Or(Fault(work(steady, &tx{Store: b.store, conn: b.conn, bound: true})), ctx.Err()); err != nil {
		return err
	}
	released = true
	return run("RELEASE SAVEPOINT carrel")
}
