package people

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
)

func showMoney(v *web.Visit, m members.Member) (err error) {
	page := memberPage{Member: m, Tab: "money"}
	if page.Statement, err = v.Library.Statement(v.Context(), circulation.MemberRequest{MemberID: m.ID}); err != nil {
		return err
	}
	if page.Ledger, err = v.Library.Ledger(v.Context(), circulation.LedgerRequest{Card: m.Card, Cursor: v.Field("cursor")}); err != nil {
		return err
	}
	v.Set("back", web.Local(v.Field("back"), ""))
	if page.Statement.Owes.Sign() < 0 {
		v.Fill("amount", page.Statement.Owes.Abs().String())
	} else {
		v.Fill("amount", page.Statement.Payable.String())
	}
	return v.Render(pages, "money", page)
}

// readTarget reads the choice of what a payment or waiver is for: nothing, "charge:ID" or "loan:ID".
func readTarget(v *web.Visit) (charges, loans []int64) {
	kind, number, _ := strings.Cut(v.Field("towards"), ":")
	id, _ := strconv.ParseInt(number, 10, 64) // No record has the id 0.
	switch kind {
	case "charge":
		charges = []int64{id}
	case "loan":
		loans = []int64{id}
	}
	return charges, loans
}

// Targets lists what a payment can be put towards.
func (p memberPage) Targets() (options []web.Option) {
	for _, line := range p.Statement.Unpaid {
		options = append(options, web.Option{Value: fmt.Sprint("charge:", line.ID), Label: fmt.Sprintf("%s, %s %s", line.Open, line.Kind, line.Title)})
	}
	for _, fine := range p.Statement.Running {
		options = append(options, web.Option{Value: fmt.Sprint("loan:", fine.ID), Label: fmt.Sprintf("%s, %s %s", fine.Unposted, billing.Overdue, fine.Title)})
	}
	return options
}

// post makes one entry, once the form has been read without a mistake, and offers its receipt.
func post[Request any](v *web.Visit, m members.Member, call func(context.Context, Request) (circulation.Receipt, error), request Request, format string) error {
	if err := v.Mistakes(); err != nil {
		return err
	}
	entry, err := call(v.Context(), request)
	if err != nil {
		return err
	}
	notice := web.Notice{Tone: web.Good, Text: web.T(format, v.Money(entry.Amount.Abs()))}
	if entry.Receipt != 0 {
		slip := slips.For(slips.Receipt, entry.ID)
		notice.Link, notice.Label = slip.Path(), web.T("Receipt %s", fmt.Sprint(entry.Receipt))
		v.Produce(slip)
	}
	v.Notify(notice)
	return v.Redirect(web.Local(v.Field("back"), pathOf(m)+"/money"))
}

// readMethod leaves out online payments, which only a gateway records.
func readMethod(v *web.Visit) billing.Method {
	if billing.Method(v.Field("method")) == billing.Card {
		return billing.Card
	}
	return billing.Cash
}

func pay(v *web.Visit, m members.Member) error {
	request := circulation.PayRequest{Card: m.Card, Amount: v.Amount("amount"), Method: readMethod(v), Reference: v.Field("reference"), Note: v.Field("note")}
	request.Charges, request.Loans = readTarget(v)
	return post(v, m, v.Library.Pay, request, "%s is paid.")
}

func waive(v *web.Visit, m members.Member) error {
	request := circulation.WaiveRequest{Card: m.Card, Amount: v.Amount("amount"), Note: v.Field("note")}
	request.Charges, request.Loans = readTarget(v)
	return post(v, m, v.Library.Waive, request, "%s is waived.")
}

func refund(v *web.Visit, m members.Member) error {
	request := circulation.RefundRequest{Card: m.Card, Amount: v.Amount("amount"), Method: readMethod(v), Reference: v.Field("reference"), Note: v.Field("note")}
	return post(v, m, v.Library.Refund, request, "%s is paid back.")
}

func charge(v *web.Visit, m members.Member) error {
	request := circulation.ChargeRequest{Card: m.Card, Amount: v.Amount("charge"), Kind: billing.Kind(v.Field("kind")), Note: v.Field("charge_note")}
	err := post(v, m, v.Library.Charge, request, "%s is charged.")
	if errors.Is(err, fault.InvalidInput) && fault.From(err).Field == "amount" {
		return fault.From(err).On("charge")
	}
	return err
}

func showReverse(v *web.Visit) error {
	entry, err := v.Library.Receipt(v.Context(), circulation.ReceiptRequest{EntryID: v.ID("id")})
	if err != nil {
		return err
	}
	return v.Render(pages, "reverse", entry)
}

func reverse(v *web.Visit) error {
	entry, err := v.Library.Receipt(v.Context(), circulation.ReceiptRequest{EntryID: v.ID("id")})
	if err != nil {
		return err
	}
	request := circulation.ReverseRequest{EntryID: entry.ID, Amount: v.Amount("amount"), Note: v.Field("note")}
	return post(v, members.Member{ID: entry.MemberID}, v.Library.Reverse, request, "%s is reversed.")
}
