package storage_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/storage"
	"github.com/carrel-ils/carrel/storage/storagetest"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestConformance(t *testing.T) {
	for name, location := range map[string]func(testing.TB) string{"sqlite": testdb.SQLite, "postgres": testdb.Postgres} {
		t.Run(name, func(t *testing.T) {
			storagetest.Run(t, func(t *testing.T) circulation.Store { return testdb.Open(t, location(t)) })
		})
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func errorOf[T any](_ T, err error) error { return err }

func wantCode(t testing.TB, err error, code fault.Code) {
	t.Helper()
	if !errors.Is(err, code) {
		t.Errorf("got %v, want %s", err, code)
	}
}

// stocked is a library in which ann has c1 and has paid part of a late return of c2, which is now held for bob.
type stocked struct {
	*circulation.Library
	store *storage.Store
}

func stock(t *testing.T, location string) stocked {
	t.Helper()
	ctx, store := t.Context(), testdb.Open(t, location)
	clock := storagetest.NewClock(time.Date(2027, time.January, 4, 12, 0, 0, 0, time.UTC))
	l, err := circulation.New(ctx, store, circulation.Options{Clock: clock, Secret: func(bool) ([]byte, error) { return []byte("key"), nil }})
	check(t, err)
	for _, card := range []string{"ann", "bob"} {
		check(t, errorOf(l.AddMember(ctx, circulation.AddMemberRequest{Card: card, Details: members.Details{LastName: card}})))
	}
	check(t, errorOf(l.AddTitle(ctx, circulation.AddTitleRequest{
		TitleDetails: catalog.TitleDetails{Name: "Emma", ISBNs: []string{"0195153448"}}, Copies: []catalog.CopyDetails{{Barcode: "c1"}, {Barcode: "c2"}, {Barcode: "c3"}},
	})))
	check(t, errorOf(l.CheckOut(ctx, circulation.CheckOutRequest{Card: "ann", Barcodes: []string{"c1", "c2"}})))
	check(t, errorOf(l.PlaceHold(ctx, circulation.PlaceHoldRequest{Card: "bob", Barcode: "c2"})))
	clock.Add(17 * 24 * time.Hour)
	check(t, errorOf(l.CheckIn(ctx, circulation.CheckInRequest{Barcode: "c2"})))
	check(t, errorOf(l.Pay(ctx, circulation.PayRequest{Card: "ann", Amount: money.MustParse("0.25")})))
	return stocked{l, store}
}

func (s stocked) count(t *testing.T, rows string) (n int) {
	t.Helper()
	check(t, s.store.DB().QueryRow("SELECT count(*) FROM "+rows).Scan(&n))
	return n
}

func TestTheDatabaseRefusesToChangeTheLedger(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		s := stock(t, location)
		for _, statement := range []string{"UPDATE carrel_entries SET amount = 1", "DELETE FROM carrel_entries", "UPDATE carrel_allocations SET amount = 1", "DELETE FROM carrel_allocations"} {
			if _, err := s.store.DB().Exec(statement); err == nil || !strings.Contains(err.Error(), "append-only") {
				t.Errorf("%s: %v", statement, err)
			}
		}
	})
}
