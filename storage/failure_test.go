package storage_test

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
	"github.com/carrel-ils/carrel/storage/postgres"
	"github.com/carrel-ils/carrel/storage/sqlite"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func lend(t *testing.T, l *circulation.Library) error {
	return errorOf(l.CheckOut(t.Context(), circulation.CheckOutRequest{Card: "bob", Barcode: "c3"}))
}

func wantMessage(t *testing.T, err error, code fault.Code, words string) {
	t.Helper()
	if !errors.Is(err, code) || !strings.Contains(fault.From(err).Message, words) {
		t.Errorf("got %v, want %s saying %q", err, code, words)
	}
}

func (s stocked) wantSound(t *testing.T) {
	t.Helper()
	if v, err := s.Verify(t.Context()); !v.OK {
		t.Errorf("%+v, %v", v, err)
	}
}

// SQLite gives the same error at its page limit as on a full disk.
func TestAFullDisk(t *testing.T) {
	s := stock(t, testdb.SQLite(t))
	s.store.DB().SetMaxOpenConns(1)
	check(t, errorOf(s.store.DB().Exec("PRAGMA max_page_count = 1")))
	long := circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Long", Notes: strings.Repeat("n", 20000)}}
	wantMessage(t, errorOf(s.AddTitle(t.Context(), long)), fault.Unavailable, "disk is full")
	check(t, errorOf(s.store.DB().Exec("PRAGMA max_page_count = 100000")))
	check(t, errorOf(s.AddTitle(t.Context(), long)))
	if s.wantSound(t); s.count(t, "carrel_titles") != 2 {
		t.Error("the refused title was kept")
	}
}

func TestAReadOnlyDatabaseStillAnswers(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		stock(t, location)
		var store *storage.Store
		if postgres.IsURL(location) {
			store = testdb.Open(t, location+"&default_transaction_read_only=on")
		} else {
			db, err := sql.Open("sqlite", "file:"+filepath.ToSlash(location)+"?mode=ro&_pragma=foreign_keys(1)&_pragma=busy_timeout(100)")
			check(t, err)
			defer db.Close()
			store, err = sqlite.New(t.Context(), db)
			check(t, err)
		}
		l, err := circulation.New(t.Context(), store, circulation.Options{})
		check(t, err)
		check(t, errorOf(l.Search(t.Context(), circulation.SearchRequest{})))
		wantMessage(t, lend(t, l), fault.Unavailable, "read-only")
	})
}

func TestADamagedFileIsReportedAndLeftAlone(t *testing.T) {
	const page = 4096
	for name, damage := range map[string]func([]byte) []byte{
		"not a database": func([]byte) []byte { return bytes.Repeat([]byte("title,author\n"), 100) },
		"cut short":      func(file []byte) []byte { return file[:len(file)/2] },
		"pages zeroed":   func(file []byte) []byte { clear(file[5*page : 40*page]); return file },
	} {
		t.Run(name, func(t *testing.T) {
			path := testdb.SQLite(t)
			check(t, stock(t, path).store.Close())
			whole, err := os.ReadFile(path)
			damaged := damage(whole)
			check(t, cmp.Or(err, os.WriteFile(path, damaged, 0o600)))
			store, err := sqlite.Open(t.Context(), path)
			if err == nil {
				err = store.View(t.Context(), func(ctx context.Context, tx circulation.Tx) error { return errorOf(tx.Problems(ctx)) })
				check(t, store.Close())
			}
			wantMessage(t, err, fault.Damaged, "damaged")
			if after, _ := os.ReadFile(path); !bytes.Equal(after, damaged) {
				t.Error("the file was changed")
			}
		})
	}
}

func TestWorkResumesAfterPostgresRestarts(t *testing.T) {
	server := testdb.StartPostgres(t)
	s := stock(t, server.URL)
	check(t, server.Stop())
	wantMessage(t, lend(t, s.Library), fault.Unavailable, "cannot be reached")
	wantMessage(t, errorOf(postgres.Open(t.Context(), server.URL)), fault.Unavailable, "cannot be reached")
	check(t, server.Start())
	check(t, lend(t, s.Library))
	// Nobody notices a restart that falls between two calls.
	check(t, cmp.Or(server.Stop(), server.Start()))
	s.wantSound(t)
}

func TestAnUnreadableAddressIsNotQuoted(t *testing.T) {
	_, err := postgres.Open(t.Context(), "postgres://ann:sec%zzret@127.0.0.1/library")
	if !errors.Is(err, fault.InvalidInput) || strings.Contains(err.Error(), "zzret") {
		t.Errorf("got %v", err)
	}
}

func TestAnyFileNameWorks(t *testing.T) {
	path := filepath.Join(t.TempDir(), "Bücherei #1 100%.db")
	if stock(t, path); errorOf(os.Stat(path+"-wal")) != nil {
		t.Error("the data went to another file")
	}
	wantMessage(t, errorOf(sqlite.Open(t.Context(), filepath.Join(path, "below", "x.db"))), fault.Unavailable, "cannot be made")
}
