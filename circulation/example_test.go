package circulation_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/storage/sqlite"
	"github.com/carrel-ils/carrel/storage/storagetest"
)

// sample opens a temporary library under the public preset on Monday 4 January 2027,
// with the cards "ann" and "bob" and the copy "e1" of Emma. must panics on an error.
func sample() (library *circulation.Library, clock *storagetest.Clock, done func()) {
	ctx, dir := context.Background(), must(os.MkdirTemp("", "example"))
	store := must(sqlite.Open(ctx, filepath.Join(dir, "library.db")))
	clock = storagetest.NewClock(time.Date(2027, time.January, 4, 10, 0, 0, 0, time.UTC))
	library = must(circulation.New(ctx, store, circulation.Options{Policy: must(policy.MustPreset("public").WithDefaultZone("UTC")), Clock: clock}))
	for _, card := range []string{"ann", "bob"} {
		must(library.AddMember(ctx, circulation.AddMemberRequest{Card: card, Details: members.Details{FirstName: card}}))
	}
	must(library.AddTitle(ctx, circulation.AddTitleRequest{
		TitleDetails: catalog.TitleDetails{Name: "Emma", Authors: []string{"Jane Austen"}}, Copies: []catalog.CopyDetails{{Barcode: "e1"}},
	}))
	return library, clock, func() { _ = errors.Join(store.Close(), os.RemoveAll(dir)) }
}

// sampleLoan is sample some days after ann borrowed e1, which is due on 18 January.
func sampleLoan(days int) (library *circulation.Library, done func()) {
	library, clock, done := sample()
	must(library.CheckOut(context.Background(), circulation.CheckOutRequest{Card: "ann", Barcode: "e1"}))
	clock.Add(time.Duration(days) * calendar.Day)
	return library, done
}

func ExampleLibrary_AddMember() {
	library, _, done := sample()
	defer done()

	member := must(library.AddMember(context.Background(), circulation.AddMemberRequest{Details: members.Details{FirstName: "Cy", Class: "child"}}))
	fmt.Println(member.Card, member.Expires)
	// Output: 000001 2028-01-04
}

func ExampleLibrary_AddTitle() {
	library, _, done := sample()
	defer done()

	title := must(library.AddTitle(context.Background(), circulation.AddTitleRequest{
		TitleDetails: catalog.TitleDetails{Name: "Classical Mythology", ISBNs: []string{"0-19-515344-8"}},
		Copies:       []catalog.CopyDetails{{CallNumber: "292.1"}},
	}))
	fmt.Println(title.ISBN13, title.Copies[0].Barcode)
	// Output: 9780195153446 B0000001
}

func ExampleLibrary_Search() {
	library, _, done := sample()
	defer done()

	for _, title := range must(library.Search(context.Background(), circulation.SearchRequest{Query: catalog.Query{Text: "aust"}})).Items {
		fmt.Println(title.Name, title.Copies[0].Status)
	}
	// Output: Emma available
}

func ExampleLibrary_CheckOut() {
	library, _, done := sample()
	defer done()
	ctx := context.Background()

	loan := must(library.CheckOut(ctx, circulation.CheckOutRequest{Card: "ann", Barcode: "e1"}))
	fmt.Println(loan.Due.Format(time.RFC3339))

	if _, err := library.CheckOut(ctx, circulation.CheckOutRequest{Card: "bob", Barcode: "e1"}); errors.Is(err, fault.CopyOnLoan) {
		fmt.Println(fault.From(err).Message)
	}
	// Output:
	// 2027-01-18T23:59:59Z
	// This copy of “Emma” is on loan to someone else.
}

func ExampleLibrary_PreviewCheckOut() {
	library, _, done := sample()
	defer done()
	ctx := context.Background()

	must(library.Charge(ctx, circulation.ChargeRequest{Card: "ann", Amount: money.MustParse("12.00")}))
	for _, check := range must(library.PreviewCheckOut(ctx, circulation.CheckOutRequest{Card: "ann", Barcode: "e1"})).Checks {
		fmt.Println(check.Step, check.Outcome)
	}
	// Output:
	// copy passed
	// membership passed
	// money failed
	// overdue not_run
	// limit not_run
}

func ExampleLibrary_Renew() {
	library, done := sampleLoan(10)
	defer done()

	loan := must(library.Renew(context.Background(), circulation.RenewRequest{Barcode: "e1"}))
	fmt.Println(loan.Due.Format(time.DateOnly), loan.Renewals)
	// Output: 2027-02-01 1
}

func ExampleLibrary_CheckIn() {
	library, done := sampleLoan(21)
	defer done()

	returned := must(library.CheckIn(context.Background(), circulation.CheckInRequest{Barcode: "e1"}))
	fmt.Println(returned.Status, returned.Loan.FineWhy[0])
	// Output: available due 18 Jan, back 25 Jan: 7 days, less 1 closed, at 0.25 is 1.50
}

func ExampleLibrary_PlaceHold() {
	library, done := sampleLoan(3)
	defer done()
	ctx := context.Background()

	fmt.Println(must(library.PlaceHold(ctx, circulation.PlaceHoldRequest{Card: "bob", Barcode: "e1"})).Position)
	ready := must(library.CheckIn(ctx, circulation.CheckInRequest{Barcode: "e1"})).Hold
	fmt.Println(ready.Card, ready.PickupBy.Format(time.DateOnly))
	// Output:
	// 1
	// bob 2027-01-14
}

func ExampleLibrary_Pay() {
	library, done := sampleLoan(21)
	defer done()

	receipt := must(library.Pay(context.Background(), circulation.PayRequest{Card: "ann", Amount: money.MustParse("1.00")}))
	fmt.Printf("receipt %d, %s left\n", receipt.Receipt, receipt.Owes)
	// Output: receipt 1, 0.50 left
}

func ExampleLibrary_RecordOnlinePayment() {
	library, done := sampleLoan(21)
	defer done()
	ctx := context.Background()

	// Ask a billing.Gateway for the quote's amount, and record what it reports, as often as it does.
	quote := must(library.PrepareOnlinePayment(ctx, circulation.PrepareOnlinePaymentRequest{Card: "ann"}))
	taken := circulation.RecordOnlinePaymentRequest{Account: quote.Account, Payment: "gateway-reference", Amount: quote.Amount, Currency: quote.Currency}
	for range 2 {
		receipt := must(library.RecordOnlinePayment(ctx, taken))
		fmt.Println(receipt.Receipt, receipt.Owes)
	}
	// Output:
	// 1 0.00
	// 1 0.00
}

func ExampleLibrary_Profile() {
	library, done := sampleLoan(90)
	defer done()

	for _, block := range must(library.Profile(context.Background(), circulation.MemberRequest{Card: "ann"})).Blocks {
		fmt.Println(block.Message, block.Next)
	}
	// Output: 16.25 USD is owed, which is more than the 10.00 USD allowed. Pay at least 6.25 USD.
}

func ExampleLibrary_CatchUp() {
	library, clock, done := sample()
	defer done()
	ctx := context.Background()
	must(library.PlaceHold(ctx, circulation.PlaceHoldRequest{Card: "bob", Barcode: "e1"}))
	must(library.CheckIn(ctx, circulation.CheckInRequest{Barcode: "e1"}))

	clock.Add(30 * calendar.Day)
	fmt.Println(must(library.CatchUp(ctx)).HoldsExpired)
	// Output: 1
}

func ExampleLibrary_ApplyPolicy() {
	library, _, done := sample()
	defer done()
	ctx := context.Background()

	must(library.ApplyPolicy(ctx, circulation.ApplyPolicyRequest{Draft: circulation.Draft{Text: "{extends: public, defaults: {loan_period: 3 weeks}}"}}))
	fmt.Println(must(library.Explain(ctx, circulation.ExplainRequest{Card: "ann", Barcode: "e1"})).Dues[0].Due.Why)
	// Output: lent 4 Jan, plus 3 weeks is 25 Jan
}

func ExampleLibrary_Simulate() {
	library, done := sampleLoan(21)
	defer done()

	draft := circulation.Draft{Text: "{extends: public, defaults: {fine_rate: 0.10}}"}
	total := must(library.Simulate(context.Background(), circulation.SimulateRequest{Draft: draft})).Total
	fmt.Println(total.Current.Fines, "would be", total.Draft.Fines)
	// Output: 1.50 would be 0.60
}

func ExampleLibrary_Deliver() {
	library, done := sampleLoan(3)
	defer done()
	ctx := context.Background()
	show := func(_ context.Context, event circulation.Event) error {
		_, err := fmt.Println(event.Type, "of loan", event.LoanID)
		return err
	}

	must(library.Deliver(ctx, "portal", show)) // The subscription starts here.
	must(library.CheckIn(ctx, circulation.CheckInRequest{Barcode: "e1"}))
	must(library.Deliver(ctx, "portal", show))
	// Output: loan.checked_in of loan 1
}

func ExampleWithKey() {
	library, done := sampleLoan(21)
	defer done()

	ctx := circulation.WithKey(context.Background(), "till-3-sale-1042")
	for range 2 {
		fmt.Println(must(library.Pay(ctx, circulation.PayRequest{Card: "ann", Amount: money.MustParse("0.50")})).Owes)
	}
	// Output:
	// 1.00
	// 1.00
}
