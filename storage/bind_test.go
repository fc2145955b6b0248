package storage_test

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage/postgres"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestCallsInsideTheCallersTransaction(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		s := stock(t, location)
		check(t, errorOf(s.store.DB().Exec("CREATE TABLE visits (n BIGINT)")))
		visit := func(outcome error) error {
			return s.store.InTx(t.Context(), func(ctx context.Context, tx *sql.Tx) error {
				bound := s.With(s.store.Bind(tx))
				check(t, errorOf(tx.Exec("INSERT INTO visits VALUES (1)")))
				// The title is written before its copy is refused.
				wantCode(t, errorOf(bound.AddTitle(ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "x"}, Copies: []catalog.CopyDetails{{Barcode: "c1"}}})), fault.BarcodeTaken)
				check(t, errorOf(bound.CheckOut(ctx, circulation.CheckOutRequest{Card: "bob", Barcode: "c3"})))
				return outcome
			})
		}
		own := errors.New("the caller's own failure")
		if err := visit(own); !errors.Is(err, own) || s.count(t, "visits") != 0 || s.count(t, "carrel_loans") != 2 {
			t.Errorf("a rollback left something behind, or gave %v", err)
		}
		check(t, visit(nil))
		if got := []int{s.count(t, "visits"), s.count(t, "carrel_loans"), s.count(t, "carrel_titles")}; !slices.Equal(got, []int{1, 3, 1}) {
			t.Errorf("visits, loans and titles: %v", got)
		}
	})
}

func TestAStoreOnTheCallersOwnPostgresPool(t *testing.T) {
	location := testdb.Postgres(t)
	stock(t, location)
	db, err := sql.Open("pgx", location)
	check(t, err)
	defer db.Close()
	store, err := postgres.New(t.Context(), db)
	check(t, err)
	l, err := circulation.New(t.Context(), store, circulation.Options{})
	check(t, err)
	check(t, lend(t, l))
	check(t, store.Close())
	var loans int
	if err := db.QueryRow("SELECT count(*) FROM carrel_loans").Scan(&loans); err != nil || loans != 3 {
		t.Errorf("after the store is closed, the pool finds %d loans: %v", loans, err)
	}
}

func TestACancelledCallLeavesTheCallersTransactionWhole(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		s := stock(t, location)
		check(t, s.store.InTx(t.Context(), func(ctx context.Context, tx *sql.Tx) error {
			short, cancel := context.WithCancel(ctx)
			defer cancel()
			err := s.store.Bind(tx).Update(short, func(ctx context.Context, inner circulation.Tx) error {
				defer cancel()
				return inner.Members().RetireCard(ctx, "cancelled", 1)
			})
			if !errors.Is(err, context.Canceled) {
				t.Errorf("got %v", err)
			}
			return errorOf(tx.Exec("INSERT INTO carrel_retired_cards VALUES ('kept', 1)"))
		}))
		if s.count(t, "carrel_retired_cards") != 1 || s.count(t, "carrel_retired_cards WHERE card = 'kept'") != 1 {
			t.Error("want the caller's own row alone")
		}
	})
}
