// Firstloan opens a library in library.db, adds a member and a book, and lends it.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/storage/sqlite"
)

func main() {
	ctx := context.Background()
	store := must(sqlite.Open(ctx, "library.db"))
	defer store.Close()
	library := must(circulation.New(ctx, store, circulation.Options{Policy: policy.MustPreset("public")}))

	ann := must(library.AddMember(ctx, circulation.AddMemberRequest{Details: members.Details{FirstName: "Ann"}}))
	emma := must(library.AddTitle(ctx, circulation.AddTitleRequest{
		TitleDetails: catalog.TitleDetails{Name: "Emma", Authors: []string{"Jane Austen"}},
		Copies:       []catalog.CopyDetails{{ItemType: "book"}},
	}))
	loan := must(library.CheckOut(ctx, circulation.CheckOutRequest{Card: ann.Card, TitleID: emma.ID}))
	fmt.Printf("%s has %s: %s\n", loan.MemberName, loan.Title, loan.DueWhy)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
