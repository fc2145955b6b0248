package circulation_test

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// Each test here rules out a kind of fault that libraries have met in other systems.
// The races behind repeats, and the reuse of ids, are in storagetest.

func TestRepeatsHaveOneEffect(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "w1"))
		d.want("a second scan", code(d.lend("ann", "w1")), fault.AlreadyBorrowed)
		d.hold("bob", walden)
		d.hold("cy", walden)
		d.at("01-22")
		d.want("the first return", d.back("w1").Hold.Card, "bob")
		d.want("the second return", d.back("w1").Hold.Card, "bob")
		key, payment := circulation.WithKey(d.ctx, "k"), circulation.PayRequest{Card: "ann", Amount: amount("0.25")}
		d.want("the second payment's receipt", must(d.Pay(key, payment)).Receipt, must(d.Pay(key, payment)).Receipt)
		d.want("owed", d.profile("ann").Owes, "0.75")
	})
}

func TestLaterEditsLeavePastDaysAtTheirPrice(t *testing.T) {
	each(t, plain+"calendar: {closed_dates: [2027-01-20]}", func(d *desk) {
		must(d.lend("ann", "w1"))
		d.at("01-26")
		d.want("eight days, one closed", d.fine("w1"), "1.75")
		for what, edit := range map[string]string{
			"a blanked rule":       "currency: USD\nclasses: [adult]",
			"a new weekly closure": plain + "calendar: {closed_weekdays: [thu, fri]}",
			"a dropped holiday":    plain,
		} {
			must(d.apply(edit))
			d.want("after "+what, d.fine("w1"), "1.75")
		}
		d.want("after a recall", must(d.Recall(d.ctx, circulation.RecallRequest{Barcode: "w1"})).Fine, "1.75")
	})
}

func TestAnEmergencyClosureSparesEveryOpenLoan(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "w1"))
		d.at("01-11")
		must(d.lend("bob", "e1"))
		d.at("01-28")
		must(d.pay("ann", "2.50"))
		must(d.apply(plain + "calendar: {closed_dates: [2027-01-25, 2027-01-26]}"))
		d.want("due before the closure, and paid", d.profile("ann").Owes, "-0.50")
		d.want("due during it", d.fine("e1"), "0.50")
	})
}

func TestEveryViewShowsOneFigure(t *testing.T) {
	each(t, plain+"calendar: {closed_weekdays: [sun]}", func(d *desk) {
		must(d.lend("ann", "w1"))
		d.at("01-25")
		explained := must(d.Explain(d.ctx, circulation.ExplainRequest{Barcode: "w1"})).Loan
		d.want("figures", []money.Amount{
			d.fine("w1"), d.profile("ann").Owes, explained.Fine,
			must(d.Loans(d.ctx, circulation.LoansRequest{Overdue: true})).Items[0].Fine,
			must(d.Statement(d.ctx, circulation.MemberRequest{Card: "ann"})).Payable,
			must(d.Balances(d.ctx, circulation.BalancesRequest{})).Items[0].Owes,
			must(d.Simulate(d.ctx, circulation.SimulateRequest{Draft: circulation.Draft{Text: plain}})).Total.Current.Fines,
			d.back("w1").Fine,
		}, "[1.50 1.50 1.50 1.50 1.50 1.50 1.50 1.50]")
		d.want("the reason", d.profile("ann").Owes.String()+": "+must(d.Explain(d.ctx, circulation.ExplainRequest{Barcode: "w1"})).Loan.FineWhy[0],
			"1.50: due 18 Jan, back 25 Jan: 7 days, less 1 closed, at 0.25 is 1.50")
	})
}

func TestDailyFinesCountDatesNotOpenHours(t *testing.T) {
	each(t, plain+`calendar: {hours: {daily: ["09:00-17:00"]}}`, func(d *desk) {
		must(d.lend("ann", "w1"))
		d.at("01-22 09:00")
		d.want("four days", d.back("w1").Fine, "1.00")
	})
}

func TestTheLendingBranchGivesTheCalendar(t *testing.T) {
	each(t, plain+"branches: {east: {calendar: {closed_weekdays: [tue, wed]}}}", func(d *desk) {
		must(d.lend("ann", "e1"))
		must(d.CheckOut(d.ctx, circulation.CheckOutRequest{Card: "bob", Barcode: "e2", Branch: "east"}))
		d.at("01-22")
		d.want("lent at main", d.backAt("e1", "east").Fine, "1.00")
		d.want("lent at east", d.backAt("e2", "main").Fine, "0.50")
	})
}

func TestALateRenewalChargesTheFineAndTheCapSpansTheLoan(t *testing.T) {
	each(t, plain+"  fine_cap: 1.50", func(d *desk) {
		must(d.lend("ann", "w1"))
		d.at("01-22")
		must(d.renew("w1"))
		d.want("owed at the renewal", d.profile("ann").Owes, "1.00")
		d.at("03-01")
		d.want("owed at the return", d.back("w1").Owes, "1.50")
	})
}

func TestABackdatedReturnReversesTheExcess(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "w1"))
		d.at("01-22")
		must(d.renew("w1"))
		must(d.pay("ann", "1.00"))
		request := circulation.CheckInRequest{Barcode: "w1"}
		for _, impossible := range []string{"01-03", "01-23"} {
			request.ReturnedOn = date(impossible)
			d.want("returned on "+impossible, code(d.CheckIn(d.ctx, request)), fault.InvalidInput)
		}
		request.ReturnedOn = date("01-19")
		returned := must(d.CheckIn(d.ctx, request))
		d.want("fine and balance", []money.Amount{returned.Fine, returned.Owes}, "[0.25 -0.75]")
	})
}

func TestClocksChangeAndDaysPass(t *testing.T) {
	each(t, plain+"  loan_period: 1 hour\ntimezone: America/Chicago", func(d *desk) {
		d.at("03-14 01:30")
		d.want("due across the gap", must(d.lend("ann", "w1")).Due.Format(time.RFC3339), "2027-03-14T03:30:00-05:00")
		d.at("03-15 23:30")
		d.want("the local day", d.addMember("dee").Joined, "2027-03-15")
	})
}

func TestTheClockSetBackLosesNothing(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "w1", "e1"))
		d.at("01-22")
		must(d.pay("ann", "2.00"))
		d.at("01-01")
		must(d.CatchUp(d.ctx))
		d.want("no credit appears", d.profile("ann").Owes, "0.00")
		d.want("a return is never before its loan", short(d.back("e1").Loan.ReturnedAt), "01-04 10:00")
		d.at("01-23")
		d.want("what was paid still counts", d.back("w1").Owes, "-0.75")
	})
}

func TestAmountsAreExactAndCashIsListedOnTheDayItWasPaid(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.charge("ann", "0.90")
		d.charge("ann", "0.10")
		d.at("01-09")
		must(d.pay("ann", "1.00"))
		d.want("unpaid", len(must(d.Statement(d.ctx, circulation.MemberRequest{Card: "ann"})).Unpaid), 0)
		d.want("takings", must(d.Takings(d.ctx, circulation.PeriodRequest{})).Items, "[{2027-01-09 1.00 0.00 0.00 1.00 0.00 1}]")
	})
}

func TestAHoldKeepsItsDateAndItsWindowRunsFromTheReturn(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "w1"))
		d.hold("bob", walden)
		d.at("01-15")
		ready := d.back("w1").Hold
		d.want("placed, and to be collected by", short(ready.PlacedAt)+", "+short(ready.PickupBy), "01-04 10:00, 01-22 23:59")
	})
}

func TestLendingAnotherCopyFillsTheHoldAndPassesItsCopyOn(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.hold("ann", emma)
		d.hold("bob", emma)
		d.back("e1")
		d.want("released to", must(d.lend("ann", "e2")).Released[0].Hold.Card, "bob")
		d.want("holds left", len(d.profile("ann").Holds), 0)
	})
}

func TestTheFirstEligibleMemberGetsTheCopyHoweverFarBack(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "w1"))
		for i := range 25 {
			card := d.addMember(strconv.Itoa(i)).Card
			if h := d.hold(card, walden); i%2 == 0 {
				must(d.Suspend(d.ctx, circulation.SuspendRequest{Card: card}))
			} else {
				must(d.SuspendHold(d.ctx, circulation.SuspendHoldRequest{HoldID: h.ID, Until: date("06-01")}))
			}
		}
		d.want("position", d.hold("bob", walden).Position, 26)
		d.want("held for", d.back("w1").Hold.Card, "bob")
	})
}

func TestEveryBlockIsListedWithItsWayOut(t *testing.T) {
	each(t, plain+"  max_loans: 1\n  max_owed: 1.00\n  block_when_overdue: true\n  membership_period: 1 month", func(d *desk) {
		must(d.lend("ann", "w1"))
		must(d.Suspend(d.ctx, circulation.SuspendRequest{Card: "ann"}))
		d.at("03-01")
		const all = "[member_suspended membership_expired owes_too_much has_overdue loan_limit]"
		blocks := d.profile("ann").Blocks
		d.want("the profile's", codes(blocks), all)
		d.want("one has no way out", slices.ContainsFunc(blocks, func(f *fault.Error) bool { return f.Next == "" }), false)
		_, err := d.lend("ann", "e1")
		d.want("the refusal's", codes(fault.From(err).All()), all)
	})
}

func TestBarcodesAndCardsAreText(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.addMember("000001")
		d.addMember("1")
		d.want("a generated card", must(d.AddMember(d.ctx, circulation.AddMemberRequest{Details: members.Details{FirstName: "Dee"}})).Card, "000002")
		added := must(d.AddCopies(d.ctx, circulation.AddCopiesRequest{TitleID: walden, Copies: []catalog.CopyDetails{{Barcode: "000123"}, {}, {Barcode: "B0000001"}}}))
		d.want("barcodes", column(added.Copies, func(c circulation.Holding) string { return c.Barcode }), "[w1 000123 B0000002 B0000001]")
		d.want("without its zeros", code(d.lend("000001", "123")), fault.CopyNotFound)
		d.want("as a scanner sends it", must(d.lend(" 000001\r\n", "000123\t")).Card, "000001")
	})
}

func TestEveryFormOfAnISBNAndANameIsFound(t *testing.T) {
	each(t, plain, func(d *desk) {
		for _, typed := range []string{"0195153448", "0-19-515344-8", "978-0-19-515344-6", "ISBN 978 0 19 515344 6", "ÉMMA"} {
			d.want("titles for "+typed, must(d.Search(d.ctx, circulation.SearchRequest{Query: catalog.Query{Text: typed}})).Total, 1)
		}
		d.addMember("Chávez")
		d.want("members", must(d.Members(d.ctx, circulation.MembersRequest{Text: "Chavez"})).Total, 1)
	})
}

func TestAMemberIsNotMergedWithThemselves(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.want("the merge", code(d.MergeMembers(d.ctx, circulation.MergeMembersRequest{Card: "ann", Duplicate: " ann"})), fault.InvalidInput)
		d.want("the member", d.profile("ann").Card, "ann")
	})
}
