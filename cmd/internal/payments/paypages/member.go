package paypages

import (
	"errors"
	"html/template"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/payments"
	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

type amountPage struct {
	circulation.Statement
	billing.Limits
	// TooSmall reports that all that can be paid is less than the gateway takes.
	TooSmall bool
	// Rounds reports that the gateway takes fewer decimals than the currency has.
	Rounds bool
}

func (h handlers) amountPage(v *web.Visit) (page amountPage, err error) {
	if page.Statement, err = v.Library.Statement(v.Context(), circulation.MemberRequest{MemberID: v.Member.ID}); err != nil {
		return page, err
	}
	if page.Limits, err = h.stripe.Limits(v.Context()); err != nil {
		return page, err
	}
	_, refusal := page.Chargeable(page.Payable, page.Currency)
	page.TooSmall = errors.Is(refusal, fault.BelowMinimum)
	page.Rounds = page.Step.Cmp(money.FromMinor(1, page.Currency.Decimals())) > 0
	return page, nil
}

func (h handlers) offer(v *web.Visit, _ web.Subject) (template.HTML, error) {
	page, err := h.amountPage(v)
	if err != nil || page.Payable.IsZero() {
		return "", err
	}
	return v.Fragment(pages, "offer", page)
}

func (h handlers) showAmount(v *web.Visit) error {
	page, err := h.amountPage(v)
	if err != nil {
		return err
	}
	v.Fill("amount", page.Payable.String())
	return v.Render(pages, "amount", page)
}

// typedAmount refuses a zero, which would otherwise stand for the most that is possible.
func typedAmount(v *web.Visit) (money.Amount, error) {
	amount := v.Amount("amount")
	if err := v.Mistakes(); err != nil || v.Field("amount") == "" || !amount.IsZero() {
		return amount, err
	}
	return amount, fault.Invalid("amount", "The amount is zero.").Then("Give more than that.")
}

func (h handlers) begin(v *web.Visit) error {
	amount, err := typedAmount(v)
	if err != nil {
		return err
	}
	begun, err := h.stripe.Begin(v.Context(), payments.BeginRequest{Card: v.Member.Card, Amount: amount})
	switch {
	case err != nil:
		return err
	case begun.URL == "":
		return v.Redirect(payments.ResultPath + begun.ID)
	}
	return v.Leave(begun.URL)
}

// showResult believes only the gateway: coming back to this address proves nothing.
func (h handlers) showResult(v *web.Visit) error { return h.render(v, "result") }

type paymentPage struct {
	payments.Payment
	ReceiptPath string
}

func (h handlers) render(v *web.Visit, name string) error {
	payment, err := h.stripe.Payment(v.Context(), payments.PaymentRequest{PaymentID: v.R.PathValue("id")})
	if err != nil {
		return err
	}
	return v.Render(pages, name, paymentPage{payment, receiptPath(payment)})
}

func receiptPath(payment payments.Payment) string {
	return slips.For(slips.Receipt, payment.EntryID).Path()
}
