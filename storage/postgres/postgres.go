// Package postgres keeps a library in PostgreSQL, which any number of
// programs may share. The tables go in the first schema of the search path.
// No extension is needed.
package postgres

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/uptrace/bun/dialect/pgdialect"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
	"github.com/carrel-ils/carrel/storage/internal/sqlstore"
)

const connections = 16

// Open connects to a postgres:// URL, with a pool of up to 16 connections.
func Open(ctx context.Context, address string) (*storage.Store, error) {
	config, err := pgx.ParseConfig(address)
	if err != nil {
		return nil, unreadableAddress()
	}
	// Values are in the statements' text, so preparing them would cost a round trip for nothing.
	config.DefaultQueryExecMode = pgx.QueryExecModeExec
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, 5*time.Second)
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], "carrel")
	config.RuntimeParams["client_encoding"], config.RuntimeParams["standard_conforming_strings"] = "UTF8", "on"
	db := stdlib.OpenDB(*config)
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	db.SetConnMaxIdleTime(5 * time.Minute)
	if err := check(ctx, db); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	store, err := sqlstore.New(ctx, db, pgdialect.New(), true)
	return (*storage.Store)(store), err
}

// New uses a database that the program has opened with pgx's database/sql driver.
// With default_query_exec_mode=exec in its address, each statement takes one round trip.
func New(ctx context.Context, db *sql.DB) (*storage.Store, error) {
	if err := check(ctx, db); err != nil {
		return nil, err
	}
	store, err := sqlstore.New(ctx, db, pgdialect.New(), false)
	return (*storage.Store)(store), err
}

// check refuses the settings under which text would not stay text.
func check(ctx context.Context, db *sql.DB) error {
	var encoding, conforming string
	err := db.QueryRowContext(ctx, "SELECT current_setting('server_encoding'), current_setting('standard_conforming_strings')").Scan(&encoding, &conforming)
	switch {
	case err != nil && fault.From(storage.Fault(err)).Code == fault.Internal:
		return fault.New(fault.Unavailable, "The database cannot be reached.").Then("Check its address, and that the server is running.").Because(err)
	case err != nil:
		return storage.Fault(err)
	case encoding != "UTF8" && encoding != "SQL_ASCII":
		return fault.Invalid("db", "The database's encoding is %s, which cannot hold every name and title.", encoding).Then("Create it with ENCODING 'UTF8'.")
	case conforming != "on":
		return fault.Invalid("db", "The connection has standard_conforming_strings off.").Then("Turn it on.")
	}
	return nil
}
