// Package testdb gives tests empty databases of both kinds.
//
// Postgres is the server that CARREL_TEST_POSTGRES names, or else a throwaway one
// started from the installed programs. With neither, a test skips, or fails under CI=true.
package testdb

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/carrel-ils/carrel/storage"
	"github.com/carrel-ils/carrel/storage/postgres"
	"github.com/carrel-ils/carrel/storage/sqlite"
)

// Each runs test once on each kind of database. The location is a path or a postgres:// URL.
func Each(t *testing.T, test func(t *testing.T, location string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, Postgres(t)) })
}

// SQLite returns the path of a database that does not exist yet.
func SQLite(t testing.TB) string { return filepath.Join(t.TempDir(), "carrel.db") }

var sharedServer = sync.OnceValues(func() (*Server, error) { return newServer("-c", "fsync=off") })

// Postgres returns the URL of an empty schema, which is dropped when the test ends.
func Postgres(t testing.TB) string {
	t.Helper()
	address := os.Getenv("CARREL_TEST_POSTGRES")
	if address == "" {
		server, err := sharedServer()
		need(t, err)
		address = server.URL
	}
	schema, drop, err := postgres.TemporarySchema(context.Background(), address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := drop(); err != nil {
			t.Error(err)
		}
	})
	return schema
}

// Open opens a location until the test ends.
func Open(t testing.TB, location string) *storage.Store {
	t.Helper()
	open := sqlite.Open
	if postgres.IsURL(location) {
		open = postgres.Open
	}
	store, err := open(context.Background(), location)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = store.Close() })
	return store
}

func need(t testing.TB, err error) {
	t.Helper()
	switch {
	case errors.Is(err, errNotInstalled) && os.Getenv("CI") != "true":
		t.Skip(err)
	case err != nil:
		t.Fatal(err)
	}
}
