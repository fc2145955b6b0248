package paypages

import (
	"fmt"

	"github.com/carrel-ils/carrel/cmd/internal/payments"
	"github.com/carrel-ils/carrel/cmd/internal/web"
)

func (h handlers) showList(v *web.Visit) error {
	list, err := h.stripe.List(v.Context(), payments.ListRequest{Text: v.Field("q"), Troubled: v.Checked("troubled"), Cursor: v.Field("cursor")})
	if err != nil {
		return err
	}
	return v.Render(pages, "list", list)
}

func (h handlers) reconcile(v *web.Visit) error {
	done, err := h.stripe.Reconcile(v.Context(), payments.ReconcileRequest{})
	if err != nil {
		return err
	}
	return v.Done(payments.ListPath, "Carrel and Stripe agree. %s newly found.", web.Count(done.Posted, "payment was", "payments were"))
}

func (h handlers) showPayment(v *web.Visit) error { return h.render(v, "payment") }

func (h handlers) refund(v *web.Visit) error {
	amount, err := typedAmount(v)
	if err != nil {
		return err
	}
	refund, err := h.stripe.Refund(v.Context(), payments.RefundRequest{PaymentID: v.R.PathValue("id"), Amount: amount, Note: v.Field("note")})
	if err != nil {
		return err
	}
	if !refund.Sent {
		v.Notify(web.Notice{Tone: web.Warn, Text: web.T("Stripe has not confirmed the refund yet. Carrel will keep sending it, so do not pay it out again.")})
	}
	return v.Done(payments.ListPath+"/"+v.R.PathValue("id"), "%s is going back to the card, with receipt %s.", v.Money(refund.Amount), fmt.Sprint(refund.Receipt.Receipt))
}
