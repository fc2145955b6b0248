package postgres

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// IsURL reports whether a database's location is a Postgres URL rather than a file.
func IsURL(location string) bool {
	return strings.HasPrefix(location, "postgres://") || strings.HasPrefix(location, "postgresql://")
}

// TemporarySchema makes an empty schema, for a trial or a test. It returns the
// URL that reaches it, and the function that drops it with all that it holds.
func TemporarySchema(ctx context.Context, address string) (schemaURL string, drop func() error, err error) {
	parsed, err := url.Parse(address)
	if _, configErr := pgx.ParseConfig(address); err != nil || configErr != nil {
		return "", nil, unreadableAddress()
	}
	run := func(ctx context.Context, statement string) error {
		conn, err := pgx.Connect(ctx, address)
		if err == nil {
			_, err = conn.Exec(ctx, statement)
			err = errors.Join(err, conn.Close(ctx))
		}
		return storage.Fault(err)
	}
	name := "carrel_temporary_" + strings.ToLower(rand.Text())
	query := parsed.Query()
	query.Set("search_path", name)
	parsed.RawQuery = query.Encode()
	drop = func() error { return run(context.WithoutCancel(ctx), "DROP SCHEMA "+name+" CASCADE") }
	return parsed.String(), drop, run(ctx, "CREATE SCHEMA "+name)
}

// unreadableAddress leaves out the cause, which can quote the password.
func unreadableAddress() error {
	return fault.Invalid("db", "The database's address cannot be read.").
		Then("Write it as postgres://user:password@host/database, with any special character of the password percent-encoded.")
}
