package circulation_test

import (
	"fmt"
	"testing"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

func TestALostCopyIsChargedAndCreditedWhenFound(t *testing.T) {
	each(t, plain+"  lost_processing_fee: 3", func(d *desk) {
		must(d.lend("ann", "e1"))
		d.at("01-22")
		must(d.DeclareLost(d.ctx, circulation.DeclareLostRequest{Barcode: "e1"}))
		d.at("02-22")
		d.want("paid", must(d.pay("ann", "24.00")).Owes, "0.00")
		found := must(d.CheckIn(d.ctx, circulation.CheckInRequest{Barcode: "e1", Damage: amount("5"), DamageNote: "wet"}))
		d.want("found, fine and balance", fmt.Sprint(found.Found, found.Fine, found.Owes), "true 1.00 -15.00")
		d.want("too large a refund", code(d.Refund(d.ctx, circulation.RefundRequest{Card: "ann", Amount: amount("15.01")})), fault.NoCredit)
		d.want("refunded", must(d.Refund(d.ctx, circulation.RefundRequest{Card: "ann", Amount: amount("15")})).Owes, "0.00")
		d.want("takings", must(d.Takings(d.ctx, circulation.PeriodRequest{})).Items, "[{2027-02-22 9.00 0.00 0.00 9.00 15.00 1}]")
	})
}

func TestAWaiverNeverTurnsIntoMoney(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "e1"))
		must(d.DeclareLost(d.ctx, circulation.DeclareLostRequest{Barcode: "e1"}))
		must(d.pay("ann", "4"))
		must(d.Waive(d.ctx, circulation.WaiveRequest{Card: "ann", Amount: amount("10")}))
		d.want("the credit", d.back("e1").Owes, "-4.00")
		d.want("it goes towards the next charge", d.charge("ann", "5").Open, "1.00")
	})
}

func TestAClaimedReturnStopsTheFine(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "e1", "e2"))
		d.at("01-20")
		for _, barcode := range []string{"e1", "e2"} {
			must(d.ClaimReturned(d.ctx, circulation.ClaimReturnedRequest{Barcode: barcode}))
		}
		d.at("03-01")
		d.want("found on the shelf", d.back("e1").Fine, "0.50")
		d.want("removal with a claim open", code(d.RemoveMember(d.ctx, circulation.RemoveMemberRequest{Card: "ann"})), fault.MemberHasLoans)
		must(d.AcceptClaim(d.ctx, circulation.AcceptClaimRequest{Barcode: "e2"}))
		d.want("status and balance", fmt.Sprint(d.copy("e2").Status, " ", d.profile("ann").Owes), "missing 1.00")
	})
}

func TestPaymentsGoToTheOldestChargesUnlessSomeAreNamed(t *testing.T) {
	each(t, plain, func(d *desk) {
		open := func() []money.Amount {
			return column(must(d.Statement(d.ctx, circulation.MemberRequest{Card: "ann"})).Unpaid, func(e circulation.LedgerLine) money.Amount { return e.Open })
		}
		d.charge("ann", "1")
		d.charge("ann", "2")
		named := circulation.PayRequest{Card: "ann", Amount: amount("3.01"), Charges: []int64{d.charge("ann", "3").ID}}
		d.want("more than the named charge", code(d.Pay(d.ctx, named)), fault.Overpayment)
		named.Amount = amount("0.50")
		must(d.Pay(d.ctx, named))
		oldest := must(d.pay("ann", "1.25"))
		d.want("open", open(), "[1.75 2.50]")
		reversal := must(d.Reverse(d.ctx, circulation.ReverseRequest{EntryID: oldest.ID}))
		d.want("after reversing a payment", open(), "[1.00 2.00 2.50]")
		d.want("refusals", []fault.Code{
			code(d.Reverse(d.ctx, circulation.ReverseRequest{EntryID: oldest.ID})), code(d.Reverse(d.ctx, circulation.ReverseRequest{EntryID: reversal.ID})),
			code(d.pay("ann", "0")), code(d.pay("ann", "0.001")), code(d.Pay(d.ctx, circulation.PayRequest{Card: "ann", Amount: amount("1"), Method: billing.Card})),
		}, "[not_reversible not_reversible invalid_input invalid_input invalid_input]")
	})
}

func TestPostingRunningFinesChangesWhatNobodyOwes(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "e1", "w1"))
		d.at("01-22")
		d.want("posted", []int{must(d.PostFines(d.ctx)).Loans, must(d.PostFines(d.ctx)).Loans}, "[2 0]")
		d.want("owed", d.profile("ann").Owes, "2.00")
		d.at("01-23")
		d.want("the return posts only the rest", d.back("w1").Owes, "2.50")
	})
}
