package sip2

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// runningFine begins the fee id of a fine that is not in the ledger yet. Its loan's number follows.
const runningFine = "L"

func (x *exchange) pay() (*reply, error) {
	if err := x.identify(); err != nil {
		return nil, err
	}
	request, err := x.payment()
	if err != nil {
		return nil, err
	}
	receipt, err := x.library.Pay(x.paymentKey(request), request)
	if err != nil {
		return nil, err
	}
	number := strconv.FormatInt(receipt.Receipt, 10)
	said := fmt.Sprintf("Receipt %s: %s %s paid, %s still owed.", number, receipt.Amount.Abs(), x.currency, receipt.Owes)
	return x.paymentReply(true).with("BK", cmp.Or(x.get("BK"), number)).with("AF", said).with("AG", said), nil
}

func (x *exchange) payment() (request circulation.PayRequest, err error) {
	if sent := strings.TrimSpace(x.fixed["currency"]); sent != "" && !strings.EqualFold(sent, string(x.currency)) {
		return request, fault.Invalid("currency", "The library takes %s, not %s.", x.currency, sent).Then("Pay at the desk.")
	}
	request = circulation.PayRequest{Card: x.member.Card, Method: billing.Card, Reference: cmp.Or(x.get("BK"), x.terminal.Name)}
	if strings.Trim(x.fixed["paymentType"], "0 ") == "" {
		request.Method = billing.Cash
	}
	// A machine may send back a whole entry of the list of fines.
	fee, _, _ := strings.Cut(x.get("CG"), " ")
	loan, running := strings.CutPrefix(fee, runningFine)
	if id, err := strconv.ParseInt(loan, 10, 64); err == nil && id > 0 && running {
		request.Loans = []int64{id}
	} else if err == nil && id > 0 {
		request.Charges = []int64{id}
	}
	request.Amount, err = money.Parse(decimalComma.ReplaceAllString(x.get("BV"), "$1.$2"))
	return request, err
}

// decimalComma cannot match a separator of thousands.
var decimalComma = regexp.MustCompile(`^(\d+),(\d\d?)$`)

// paymentKey knows a payment by the machine's transaction id or else, even without a trailer, by its dated message.
func (x *exchange) paymentKey(request circulation.PayRequest) context.Context {
	switch id := x.get("BK"); {
	case strings.Trim(id, "0") != "":
		return x.keyed("payment", id, request.Card, request.Amount.String(), x.get("CG"))
	case x.sentTime("date").IsZero():
		return x.ctx
	}
	return x.keyed("payment", x.message)
}

func (x *exchange) paymentReply(accepted bool) *reply {
	return x.reply("38", yesNo(accepted)).with("AO", x.institution()).with("AA", x.card())
}

func (x *exchange) refusePayment(err error) *reply {
	return x.paymentReply(false).maybe("BK", x.get("BK")).with("AF", screen(err))
}
