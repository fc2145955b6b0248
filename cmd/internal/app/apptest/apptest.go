// Package apptest opens an App for a test, on a real database and a set clock.
package apptest

import (
	"log/slog"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/storage/storagetest"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// Start is when every test's clock begins: a Monday morning.
var Start = time.Date(2027, time.January, 4, 10, 0, 0, 0, time.UTC)

// Library is an App with its clock and its database's location.
type Library struct {
	*app.App
	Clock    *storagetest.Clock
	Location string
}

// Open opens a location, such as testdb.SQLite gives, under a preset in UTC.
func Open(t testing.TB, location, preset string) Library {
	t.Helper()
	first, err := policy.MustPreset(preset).WithDefaultZone("UTC")
	if err != nil {
		t.Fatal(err)
	}
	clock := storagetest.NewClock(Start)
	a, err := app.Open(t.Context(), app.Options{Location: location, DataDir: t.TempDir(), Policy: first, Clock: clock, Log: slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = a.Close() })
	return Library{a, clock, location}
}

// Each runs a test on a new library in each kind of database.
func Each(t *testing.T, preset string, test func(*testing.T, Library)) {
	t.Helper()
	testdb.Each(t, func(t *testing.T, location string) { test(t, Open(t, location, preset)) })
}
