// Rules writes in Go the class and the penalty that policy.yaml writes in YAML, and prints the fine for a late return.
package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/storage/sqlite"
)

// doubling charges 0.25 a day in the first week, twice that in the second, and twice that again from then on.
type doubling struct{}

func (doubling) Name() string { return "doubling" }

func (doubling) Price(late policy.Lateness) (fine money.Amount, why string) {
	for day := range late.Days {
		fine = fine.Add(money.MustParse("0.25").Times(1 << min(day/7, 2)))
	}
	return fine, "doubling each week"
}

func visitors(c policy.Case, terms policy.Terms) policy.Terms {
	if c.Class == "visitor" {
		terms.MaxLoans, terms.LoanPeriod = policy.LimitOf(2), calendar.Period{Count: 7, Unit: calendar.Days}
		terms.FineRule, terms.FineCap = doubling{}.Name(), policy.LimitOf(money.MustParse("20.00"))
	}
	return terms
}

type clock struct{ now time.Time }

func (c *clock) Now() time.Time { return c.now }

func main() {
	dir := must(os.MkdirTemp("", "rules"))
	defer os.RemoveAll(dir)
	ctx := context.Background()
	store := must(sqlite.Open(ctx, filepath.Join(dir, "library.db")))
	defer store.Close()

	today := &clock{time.Date(2027, time.January, 4, 12, 0, 0, 0, time.UTC)}
	library := must(circulation.New(ctx, store, circulation.Options{
		Policy:    must(policy.Parse("classes", []byte("{extends: university, timezone: UTC, classes: [student, faculty, visitor]}"))),
		Rules:     policy.RulesFunc(visitors),
		FineRules: []policy.FineRule{doubling{}},
		Clock:     today,
	}))
	must(library.AddMember(ctx, circulation.AddMemberRequest{Card: "vi", Details: members.Details{FirstName: "Vi", Class: "visitor"}}))
	must(library.AddTitle(ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Emma"}, Copies: []catalog.CopyDetails{{Barcode: "c1"}}}))
	must(library.CheckOut(ctx, circulation.CheckOutRequest{Card: "vi", Barcode: "c1"}))

	today.now = today.now.AddDate(0, 0, 23)
	fmt.Println(must(library.CheckIn(ctx, circulation.CheckInRequest{Barcode: "c1"})).Loan.FineWhy[0])
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
