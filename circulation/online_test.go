package circulation_test

import (
	"fmt"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

func (d *desk) quote(card, sum string) (circulation.OnlineQuote, error) {
	return d.PrepareOnlinePayment(d.as(role.Member, card), circulation.PrepareOnlinePaymentRequest{Card: card, Amount: amount(sum)})
}

func (d *desk) taken(quote circulation.OnlineQuote, payment string) (circulation.Receipt, error) {
	return d.RecordOnlinePayment(d.ctx, circulation.RecordOnlinePaymentRequest{Account: quote.Account, Payment: payment, Amount: quote.Amount, Currency: quote.Currency})
}

func (d *desk) refundToCard(payment, sum string) (circulation.OnlineRefund, error) {
	return d.PrepareOnlineRefund(d.ctx, circulation.PrepareOnlineRefundRequest{Payment: payment, Amount: amount(sum)})
}

func (d *desk) gatewayRefund(payment, id, sum string, failed bool) circulation.Receipt {
	return must(d.RecordOnlineRefund(d.ctx, circulation.RecordOnlineRefundRequest{Payment: payment, RefundID: id, Amount: amount(sum), Currency: "USD", Failed: failed}))
}

func (d *desk) takenOnline() (sum money.Amount) {
	for _, day := range must(d.Takings(d.ctx, circulation.PeriodRequest{})).Items {
		sum = sum.Add(day.Online)
	}
	return sum
}

func TestAnOnlinePaymentIsCheckedBeforeItIsTaken(t *testing.T) {
	each(t, plain+"  pay_accruing_fines: false", func(d *desk) {
		d.want("nothing owed", code(d.quote("ann", "0")), fault.Overpayment)
		must(d.lend("ann", "e1"))
		d.at("01-22")
		d.want("only a running fine", code(d.quote("ann", "0")), fault.FineStillAccruing)
		d.charge("ann", "2")
		d.want("all that can be paid", must(d.quote("ann", "0")).Amount, "2.00")
		d.want("too much", code(d.quote("ann", "3.01")), fault.Overpayment)
		d.want("negative", code(d.quote("ann", "-1")), fault.InvalidInput)
		d.want("half a cent", code(d.quote("ann", "1.005")), fault.InvalidInput)
		request := circulation.PrepareOnlinePaymentRequest{Card: "ann", Limits: billing.Limits{Minimum: amount("2.01")}}
		d.want("below the minimum", code(d.PrepareOnlinePayment(d.ctx, request)), fault.BelowMinimum)
		d.want("for another member", code(d.PrepareOnlinePayment(d.as(role.Member, "bob"), request)), fault.Forbidden)
	})
}

func TestAnOnlinePaymentIsPostedOnceForGood(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "e1"))
		d.at("01-22")
		quote := must(d.quote("ann", "0"))
		var together errgroup.Group
		for range 6 {
			together.Go(func() error { _, err := d.taken(quote, "pi_1"); return err })
		}
		d.want("six at once", together.Wait(), nil)
		d.want("the running fine is paid", d.profile("ann").Owes, "0.00")
		d.back("e1")
		d.at("02-10")
		must(d.CatchUp(d.ctx))
		d.want("weeks later", must(d.taken(quote, "pi_1")).Receipt, 1)
		d.charge("bob", "1")
		d.want("for another member", code(d.taken(must(d.quote("bob", "0")), "pi_1")), fault.ReferenceUsed)
		d.want("at the desk", code(d.Pay(d.ctx, circulation.PayRequest{Card: "bob", Amount: amount("1"), Method: billing.Online, Reference: "pi_1"})), fault.ReferenceUsed)
		quote.Amount = amount("2")
		d.want("with another amount", code(d.taken(quote, "pi_1")), fault.ReferenceUsed)
		quote.Currency = "EUR"
		d.want("in another currency", code(d.taken(quote, "pi_2")), fault.InvalidInput)
		d.want("takings", d.takenOnline(), "1.00")
	})
}

func TestMoneyThatIsNoLongerOwedBecomesACreditForItsCard(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.charge("ann", "5")
		quote := must(d.quote("ann", "0"))
		must(d.pay("ann", "4"))
		d.want("after cash and card", must(d.taken(quote, "pi_1")).Owes, "-4.00")
		d.want("more than the credit", code(d.refundToCard("pi_1", "4.01")), fault.NoCredit)
		must(d.Reverse(d.ctx, circulation.ReverseRequest{EntryID: quote.Account}))
		first := must(d.refundToCard("pi_1", "2"))
		d.want("no more than the card paid", must(d.refundToCard("pi_1", "0")).Amount, "3.00")
		d.want("and then nothing", code(d.refundToCard("pi_1", "0")), fault.NoCredit)
		d.want("confirmed", d.gatewayRefund("pi_1", first.RefundID, "2", false).Owes, "-4.00")
		for _, failed := range []bool{true, true, false} {
			d.want("failed, twice, and then stale news", d.gatewayRefund("pi_1", first.RefundID, "2", failed).Owes, "-6.00")
		}
		d.want("what failed can go again", must(d.refundToCard("pi_1", "0")).Amount, "2.00")
	})
}

func TestARefundMadeAtTheGatewayIsOwedAgain(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.charge("ann", "5")
		quote := must(d.quote("ann", "0"))
		must(d.taken(quote, "pi_1"))
		d.gatewayRefund("pi_1", "re_1", "2", false)
		d.want("once", d.gatewayRefund("pi_1", "re_1", "2", false).Owes, "2.00")
		d.gatewayRefund("pi_1", "re_2", "1", true)
		d.want("its failure heard first", d.gatewayRefund("pi_1", "re_2", "1", false).Owes, "2.00")
		d.want("with the charge taken back", must(d.Reverse(d.ctx, circulation.ReverseRequest{EntryID: quote.Account, Amount: amount("2")})).Owes, "0.00")
	})
}

func TestAPaymentThatIsReversedAndRefundedIsOwedOnce(t *testing.T) {
	each(t, plain, func(d *desk) {
		paid := map[string]int64{}
		for _, card := range []string{"ann", "bob", "cy"} {
			d.charge(card, "5")
			paid[card] = must(d.taken(must(d.quote(card, "0")), card)).ID
		}
		must(d.Reverse(d.ctx, circulation.ReverseRequest{EntryID: paid["ann"]}))
		must(d.Reverse(d.ctx, circulation.ReverseRequest{EntryID: paid["bob"], Amount: amount("2")}))
		for range 2 {
			d.want("all reversed first", d.gatewayRefund("ann", "re_1", "5", false).Owes, "5.00")
			d.want("part reversed first", d.gatewayRefund("bob", "re_2", "5", false).Owes, "5.00")
		}
		d.gatewayRefund("cy", "re_3", "2", false)
		d.want("part refunded first", must(d.Reverse(d.ctx, circulation.ReverseRequest{EntryID: paid["cy"]})).Owes, "5.00")
		d.want("and nothing is left", code(d.Reverse(d.ctx, circulation.ReverseRequest{EntryID: paid["cy"]})), fault.NotReversible)
		d.want("takings", d.takenOnline(), "0.00")
	})
}

func TestAnOnlinePaymentOutlastsItsMember(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.addMember("di")
		quotes := map[string]circulation.OnlineQuote{}
		for _, card := range []string{"ann", "bob", "di"} {
			d.charge(card, "5")
			quotes[card] = must(d.quote(card, "0"))
			must(d.pay(card, "5"))
		}
		must(d.MergeMembers(d.ctx, circulation.MergeMembersRequest{Card: "cy", Duplicate: "ann"}))
		must(d.RemoveMember(d.ctx, circulation.RemoveMemberRequest{Card: "bob"}))
		must(d.EraseMember(d.ctx, circulation.EraseMemberRequest{Card: "di"}))
		d.addMember("di")
		for range 2 {
			d.want("merged", must(d.taken(quotes["ann"], "pi_a")).Card, "cy")
			d.want("removed", must(d.taken(quotes["bob"], "pi_b")).Owes, "-5.00")
			d.want("erased", must(d.taken(quotes["di"], "pi_d")).MemberID, 0)
		}
		d.want("takings, and the card's new holder", fmt.Sprint(d.takenOnline(), d.profile("di").Owes), "15.00 0.00")
		refund := must(d.refundToCard("pi_d", "0"))
		d.want("twice", code(d.refundToCard("pi_d", "0")), fault.NoCredit)
		d.gatewayRefund("pi_d", refund.RefundID, "5", true)
		d.gatewayRefund("pi_d", refund.RefundID, "5", true)
		d.want("after a failure", must(d.refundToCard("pi_d", "0")).Amount, "5.00")
		d.want("takings", d.takenOnline(), "10.00")
	})
}

func TestARefundCanComeAfterAnErasure(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.charge("ann", "5")
		quote := must(d.quote("ann", "0"))
		must(d.pay("ann", "2"))
		must(d.taken(quote, "pi_1"))
		early := must(d.refundToCard("pi_1", "0"))
		must(d.EraseMember(d.ctx, circulation.EraseMemberRequest{Card: "ann"}))
		d.want("a payment that was used", code(d.refundToCard("pi_1", "0")), fault.NoCredit)
		d.gatewayRefund("pi_1", early.RefundID, "2", true)
		d.want("a refund that came back", must(d.refundToCard("pi_1", "0")).Amount, "2.00")
		d.gatewayRefund("pi_1", "dp_1", "3", false)
		d.gatewayRefund("pi_1", "dp_1", "3", false)
		d.want("takings", d.takenOnline(), "0.00")
	})
}
