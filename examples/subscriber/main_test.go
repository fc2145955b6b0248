package main

import (
	"errors"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestEachLoanIsPrintedOnce(t *testing.T) {
	ctx := t.Context()
	library, err := circulation.New(ctx, testdb.Open(t, testdb.SQLite(t)), circulation.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	errorOf := func(_ any, err error) error { return err }
	err = errors.Join(
		printNews(ctx, library, &out),
		errorOf(library.AddMember(ctx, circulation.AddMemberRequest{Card: "1", Details: members.Details{FirstName: "Ann"}})),
		errorOf(library.AddTitle(ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Emma"}, Copies: []catalog.CopyDetails{{Barcode: "c"}}})),
		errorOf(library.CheckOut(ctx, circulation.CheckOutRequest{Card: "1", Barcode: "c"})),
		printNews(ctx, library, &out),
		errorOf(library.CheckIn(ctx, circulation.CheckInRequest{Barcode: "c"})),
		printNews(ctx, library, &out),
	)
	if want := "4 loan.checked_out Emma\n5 loan.checked_in Emma\n"; err != nil || out.String() != want {
		t.Errorf("got %q and %v, want %q", &out, err, want)
	}
}
