package storage_test

import (
	"context"
	"errors"
	"testing"
	"testing/fstest"

	"golang.org/x/sync/errgroup"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
	"github.com/carrel-ils/carrel/storage/postgres"
	"github.com/carrel-ils/carrel/storage/sqlite"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func open(ctx context.Context, location string) (*storage.Store, error) {
	if postgres.IsURL(location) {
		return postgres.Open(ctx, location)
	}
	return sqlite.Open(ctx, location)
}

func TestProgramsStartTogetherOnAnEmptyDatabase(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		var group errgroup.Group
		for range 6 {
			group.Go(func() error {
				store, err := open(t.Context(), location)
				if err != nil {
					return err
				}
				return errors.Join(errorOf(circulation.New(t.Context(), store, circulation.Options{})), store.Close())
			})
		}
		check(t, group.Wait())
		if n := stock(t, location).count(t, "carrel_policies"); n != 1 {
			t.Errorf("%d first policies", n)
		}
	})
}

func TestAnInterruptedMigrationLeavesNothingAndRunsAgain(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		s := stock(t, location)
		files := fstest.MapFS{
			"0001/a.sql": {Data: []byte("CREATE TABLE own_first (id {{.ID}}, name {{.Key}}, data {{.Bytes}});")},
			"0002/a.sql": {Data: []byte("CREATE TABLE own_second (n BIGINT); INSERT INTO own_first (name) VALUES ('once');")},
			"0002/b.sql": {Data: []byte("SELECT broken;")},
		}
		if err := s.store.Migrate(t.Context(), "own", files); err == nil || s.count(t, "own_first") != 0 {
			t.Fatalf("half a version was kept, with %v", err)
		}
		delete(files, "0002/b.sql")
		for range 2 {
			check(t, s.store.Migrate(t.Context(), "own", files))
		}
		if n := s.count(t, "own_first"); n != 1 {
			t.Errorf("the version ran %d times", n)
		}
	})
}

func TestADatabaseFromALaterReleaseIsRefused(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		check(t, errorOf(stock(t, location).store.DB().Exec("INSERT INTO carrel_migrations (version_id, is_applied) VALUES (999, TRUE)")))
		wantCode(t, errorOf(open(t.Context(), location)), fault.NewerDatabase)
	})
}

func TestAFileMadeAtAFormatOpensAsALibrary(t *testing.T) {
	location := testdb.SQLite(t)
	if _, err := sqlite.OpenAt(t.Context(), location, 0); !errors.Is(err, fault.InvalidInput) {
		t.Errorf("format 0: %v", err)
	}
	store, err := sqlite.OpenAt(t.Context(), location, 1)
	check(t, err)
	var format int
	check(t, errors.Join(store.DB().QueryRow("SELECT max(version_id) FROM carrel_migrations").Scan(&format), store.Close()))
	if n := stock(t, location).count(t, "carrel_policies"); format != 1 || n != 1 {
		t.Errorf("format %d, and then %d policies", format, n)
	}
}
