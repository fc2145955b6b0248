package circulation_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

func outcomes(checks []circulation.Check) []circulation.Outcome {
	return column(checks, func(c circulation.Check) circulation.Outcome { return c.Outcome })
}

func TestALateReturnIsFinedAndPaid(t *testing.T) {
	each(t, policy.MustPreset("public").Text(), func(d *desk) {
		lent := must(d.CheckOut(d.ctx, circulation.CheckOutRequest{Card: "ann", ISBN: "978-0-19-515344-6"}))
		d.want("loan", lent.Barcode+" "+lent.Due.Format(time.RFC3339), "e1 2027-01-18T23:59:59Z")
		d.at("01-25")
		d.want("fine", d.back("e1").Fine, "1.50")
		d.want("after a part payment", must(d.pay("ann", "1")).Owes, "0.50")
		receipt := must(d.pay("ann", "0.50"))
		d.want("receipt, title and balance", fmt.Sprint(receipt.Receipt, " ", receipt.Shares[0].Against.Title, " ", receipt.Owes), "2 Emma 0.00")
	})
}

func TestSeveralCopiesAreLentTogetherOrNotAtAll(t *testing.T) {
	each(t, plain+"  max_loans: 2", func(d *desk) {
		d.want("three", code(d.lend("ann", "e1", "e2", "w1")), fault.LoanLimit)
		d.want("one unknown", code(d.lend("ann", "e1", "x")), fault.CopyNotFound)
		d.want("loans and audit entries", []int{len(d.profile("ann").Loans), len(d.audit("loan"))}, "[0 0]")
		d.want("two by title", len(must(d.CheckOut(d.ctx, circulation.CheckOutRequest{Card: "ann", TitleIDs: []int64{emma, walden}})).Loans), 2)
	})
}

func TestAPreviewShowsEachCheckAndChangesNothing(t *testing.T) {
	each(t, plain+"  max_owed: 1\n  stop_at_first_failure: true", func(d *desk) {
		request := circulation.CheckOutRequest{Card: "ann", Barcode: "w1"}
		d.want("due", short(must(d.PreviewCheckOut(d.ctx, request)).Loans[0].Due), "01-18 23:59")
		d.want("status", d.copy("w1").Status, catalog.Available)
		must(d.lend("ann", "e1"))
		d.want("due if renewed", short(must(d.PreviewRenewal(d.ctx, circulation.RenewRequest{Barcode: "e1"})).Loans[0].Due), "02-01 23:59")
		d.want("renewals", d.copy("e1").Loan.Renewals, 0)
		d.charge("ann", "3")
		preview := must(d.PreviewCheckOut(d.ctx, request))
		d.want("checks", outcomes(preview.Checks), "[passed passed failed not_run not_run]")
		d.want("the way out", preview.Checks[2].Faults[0].Next, "Pay at least 2.00 USD.")
	})
}

func TestOnlyALibrarianWithAReasonOverrides(t *testing.T) {
	each(t, plain+"  max_loans: 0", func(d *desk) {
		request := circulation.CheckOutRequest{Card: "ann", Barcode: "w1", Override: true}
		d.want("without a reason", code(d.CheckOut(d.ctx, request)), fault.InvalidInput)
		request.Reason, request.DueOn = "exam week", date("03-01")
		d.want("by a clerk", code(d.CheckOut(d.as(role.Clerk, ""), request)), fault.Forbidden)
		d.want("checks", outcomes(must(d.CheckOut(d.as(role.Librarian, "cy"), request)).Checks), "[passed passed passed passed overridden]")
		d.want("audit", d.audit("loan")[0].Actor+": "+d.audit("loan")[0].Detail, "cy: due 1 Mar 2027; overrode loan_limit; reason: exam week")
		request.Card = "bob"
		d.want("a copy that is out", code(d.CheckOut(d.ctx, request)), fault.CopyOnLoan)
	})
}

func TestAMemberReachesOnlyTheirOwnRecords(t *testing.T) {
	each(t, plain+"rules: [{when: {class: adult, item_type: book}, set: {self_checkout: true}}]", func(d *desk) {
		loan, hold := must(d.lend("bob", "e1")), d.hold("bob", walden)
		entry, ann, bob := d.charge("bob", "1"), d.as(role.Member, "ann"), circulation.MemberRequest{Card: "bob"}
		d.want("refusals", []fault.Code{
			code(d.Profile(ann, bob)), code(d.Profile(ann, circulation.MemberRequest{Card: "nobody"})), code(d.Member(ann, circulation.MemberRequest{MemberID: loan.MemberID})),
			code(d.Statement(ann, bob)), code(d.Photo(ann, bob)), code(d.ExportMember(ann, bob)),
			code(d.Loans(ann, circulation.LoansRequest{})), code(d.Holds(ann, circulation.HoldsRequest{})), code(d.Ledger(ann, circulation.LedgerRequest{})),
			code(d.CheckOut(ann, circulation.CheckOutRequest{Card: "bob", Barcode: "e2"})), code(d.PlaceHold(ann, circulation.PlaceHoldRequest{Card: "bob", TitleID: emma})),
		}, slices.Repeat([]fault.Code{fault.Forbidden}, 11))
		d.want("what seems not to exist", []fault.Code{
			code(d.Renew(ann, circulation.RenewRequest{Barcode: "e1"})), code(d.CancelHold(ann, circulation.CancelHoldRequest{HoldID: hold.ID})),
			code(d.Receipt(ann, circulation.ReceiptRequest{EntryID: entry.ID})), code(d.Explain(ann, circulation.ExplainRequest{LoanID: loan.ID})),
		}, "[not_on_loan hold_not_found entry_not_found loan_not_found]")
		d.back("w1")
		d.want("the catalogue names a member", strings.Contains(string(must(json.Marshal(must(d.Search(ann, circulation.SearchRequest{}))))), "bob"), false)
		d.want("self-checkout", code(d.CheckOut(ann, circulation.CheckOutRequest{Card: "ann", Barcode: "e2"})), "done")
		must(d.apply(plain))
		d.want("where it is off", code(d.CheckOut(d.as(role.Member, "bob"), circulation.CheckOutRequest{Card: "bob", Barcode: "w1"})), fault.SelfCheckoutOff)
	})
}

func TestBadInputIsRefusedWithItsFieldAndChangesNothing(t *testing.T) {
	each(t, plain, func(d *desk) {
		before := len(d.audit(""))
		title := func(details catalog.TitleDetails, copies ...catalog.CopyDetails) error {
			_, err := d.AddTitle(d.ctx, circulation.AddTitleRequest{TitleDetails: details, Copies: copies})
			return err
		}
		failure := func(_ any, err error) error { return err }
		for want, err := range map[string]error{
			"member_not_found card":    failure(d.lend("nobody", "w1")),
			"invalid_input barcodes":   failure(d.lend("ann", "w\x001")),
			"invalid_isbn isbns":       title(catalog.TitleDetails{Name: "x", ISBNs: []string{"0195153449"}}),
			"invalid_input authors":    title(catalog.TitleDetails{Name: "x", Authors: []string{"\xff"}}),
			"invalid_input item_type":  title(catalog.TitleDetails{Name: "x"}, catalog.CopyDetails{ItemType: "bok"}),
			"barcode_taken barcode":    title(catalog.TitleDetails{Name: "x"}, catalog.CopyDetails{Barcode: "w1"}),
			"invalid_input amount":     failure(d.Charge(d.ctx, circulation.ChargeRequest{Card: "ann", Amount: amount("-1")})),
			"invalid_input attributes": failure(d.AddMember(d.ctx, circulation.AddMemberRequest{Details: members.Details{LastName: "x", Attributes: map[string]string{"\x00": "x"}}})),
			"invalid_input limit":      failure(d.Loans(d.ctx, circulation.LoansRequest{Limit: 201})),
			"invalid_input sort":       failure(d.Loans(d.ctx, circulation.LoansRequest{Sort: "id; DROP TABLE x"})),
			"invalid_policy ":          failure(d.apply(plain + "  max_laons: 3")),
		} {
			d.want("code and field", fmt.Sprint(fault.From(err).Code, " ", fault.From(err).Field), want)
			d.want("the way out of "+want+" is missing", fault.From(err).Next == "", false)
		}
		d.want("audit entries", len(d.audit("")), before)
	})
}

func TestAKeyBelongsToItsCallerAndItsRequest(t *testing.T) {
	each(t, plain, func(d *desk) {
		key, request := circulation.WithKey(d.ctx, "k"), circulation.CheckOutRequest{Card: "dee", Barcode: "w1"}
		d.want("refused", code(d.CheckOut(key, request)), fault.MemberNotFound)
		d.addMember("dee")
		first := must(json.Marshal(must(d.CheckOut(key, request))))
		d.back("w1")
		d.at("01-05")
		must(d.CatchUp(d.ctx))
		d.want("the answer a day later", string(must(json.Marshal(must(d.CheckOut(key, request))))), string(first))
		d.want("status", d.copy("w1").Status, catalog.Available)
		d.want("another request", code(d.CheckIn(key, circulation.CheckInRequest{Barcode: "w1"})), fault.KeyReused)
		d.want("another caller", must(d.CheckOut(circulation.WithKey(d.as(role.Clerk, "cy"), "k"), request)).ID, 2)
		d.at("01-07")
		must(d.CatchUp(d.ctx))
		d.want("once it has expired", code(d.CheckIn(key, circulation.CheckInRequest{Barcode: "w1"})), "done")
	})
}

func TestALibrarianSetsADueDateOrACopysOwnPeriod(t *testing.T) {
	each(t, plain, func(d *desk) {
		update := circulation.UpdateCopyRequest{Barcode: "w1", Details: catalog.CopyDetails{LoanPeriod: must(calendar.ParsePeriod("2 hours"))}}
		d.want("by a clerk", code(d.UpdateCopy(d.as(role.Clerk, ""), update)), fault.Forbidden)
		must(d.UpdateCopy(d.ctx, update))
		d.want("the copy's period", short(must(d.lend("ann", "w1", "e1")).Due), "01-04 12:00")
		d.at("01-20")
		moved := must(d.SetDue(d.ctx, circulation.SetDueRequest{Barcode: "e1", DueOn: date("02-10")}))
		d.want("due, fine and renewals", fmt.Sprint(short(moved.Due), " ", moved.Fine, moved.Renewals), "02-10 23:59 0.50 0")
	})
}

func TestAnISBNOfTwoTitlesListsBoth(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.UpdateTitle(d.ctx, circulation.UpdateTitleRequest{TitleID: walden, TitleDetails: catalog.TitleDetails{Name: "Walden", ISBNs: []string{"9780195153446"}}}))
		_, err := d.CheckOut(d.ctx, circulation.CheckOutRequest{Card: "ann", ISBN: "0195153448"})
		d.want("message", fault.From(err).Message, "The ISBN 0195153448 belongs to “Emma” (title 1) and to “Walden” (title 2).")
	})
}

func TestALoanMadeElsewhereIsRecordedPastEveryBlock(t *testing.T) {
	each(t, plain+"  max_loans: 0", func(d *desk) {
		d.at("01-10")
		request := circulation.RecordLoanRequest{Card: "ann", Barcode: "w1", DueOn: date("01-06")}
		d.want("fine", must(d.RecordLoan(d.ctx, request)).Fine, "1.00")
		d.want("twice", code(d.RecordLoan(d.ctx, request)), fault.AlreadyBorrowed)
		must(d.RecordLoan(d.ctx, circulation.RecordLoanRequest{Card: "bob", Barcode: "w1", Replace: true}))
		d.want("the earlier borrower owes", d.profile("ann").Owes, "1.00")
	})
}
