package desk

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

func (d *desk) lend() error {
	v, o := d.v, &d.Outcome
	o.Action = "lend"
	request := circulation.CheckOutRequest{
		Card: d.Member.Card, TitleID: o.TitleID, Branch: d.branch,
		DueOn: v.Date("due_on"), Override: v.Checked("override"), Reason: reason(v, "due_on"),
	}
	if o.TitleID == 0 {
		request.Barcode = o.Code
	}
	if err := v.Mistakes(); err != nil {
		return err
	}
	lent, err := v.Library.CheckOut(v.Context(), request)
	if err != nil {
		return d.explainRefusal(request, err)
	}
	o.Kind, o.Loan, o.Checks, o.Released = "lent", lent.Loan, lent.Checks, lent.Released
	if d.noteLoan(lent.ID); len(lent.Released) > 0 {
		o.Tone = web.Warn
	}
	return nil
}

// reason is the one for an override or, failing that, for a date chosen in a field.
func reason(v *web.Visit, dateField string) string {
	if v.Checked("override") || v.Field(dateField) == "" {
		return v.Field("reason")
	}
	return v.Field("date_reason")
}

func (d *desk) noteLoan(id int64) {
	if !d.JustLent(id) {
		d.Lent = append(d.Lent, id)
	}
}

// explainRefusal finds how far the checks got, and which copy it was. If that fails, the refusal still stands by itself.
func (d *desk) explainRefusal(request circulation.CheckOutRequest, refusal error) error {
	v, o := d.v, &d.Outcome
	if preview, err := v.Library.PreviewCheckOut(v.Context(), request); err == nil {
		o.Checks = preview.Checks
	}
	if listed, err := v.Library.Copy(v.Context(), circulation.CopyRequest{Barcode: request.Barcode}); err == nil {
		o.Copy = listed
	}
	if loan := o.Copy.Loan; loan != nil && errors.Is(refusal, fault.AlreadyBorrowed) && d.JustLent(loan.ID) {
		o.Kind, o.Tone, o.Loan, o.Checks = "again", web.Warn, *loan, nil
		return nil
	}
	if (outcome{Faults: fault.From(refusal).All()}).Has(fault.CopyOnLoan, fault.CopyHeldForOther, fault.NoCopyAvailable) {
		d.considerHold()
	}
	return refusal
}

// considerHold offers a librarian a hold that they can override, too.
func (d *desk) considerHold() {
	v, o := d.v, &d.Outcome
	refusal, err := v.WhyNotHold(circulation.PlaceHoldRequest{Card: d.Member.Card, TitleID: cmp.Or(o.TitleID, o.Copy.TitleID), PickupBranch: d.branch})
	if o.OfferHold = err == nil && (refusal == nil || refusal.Overridable && v.Is(role.Librarian)); !o.OfferHold {
		o.NoHold = refusal
	}
}

func (d *desk) checkIn() error { return d.checkInUnder(d.v.Context()) }

func (d *desk) checkInUnder(ctx context.Context) (err error) {
	v, o := d.v, &d.Outcome
	o.Action = "return"
	request := circulation.CheckInRequest{Barcode: o.Code, Branch: d.branch, ReturnedOn: v.Date("returned_on"), Damage: v.Amount("damage"), DamageNote: v.Field("damage_note")}
	if err := v.Mistakes(); err != nil {
		return err
	}
	if o.Return, err = v.Library.CheckIn(ctx, request); err != nil {
		return err
	}
	o.Kind, o.Loud = "returned", o.Return.Status == catalog.Held || o.Return.Status == catalog.InTransit
	if o.Loud || o.Return.Loan == nil || o.Return.Fine.Sign() > 0 || o.Return.Status != catalog.Available {
		o.Tone = web.Warn
	}
	if o.Return.Loan != nil {
		d.Lent = slices.DeleteFunc(d.Lent, func(id int64) bool { return id == o.Return.Loan.ID })
		if o.Return.Fine.Sign() > 0 {
			v.Produce(slips.For(slips.Late, o.Return.Loan.ID))
		}
	}
	if o.Return.Hold != nil {
		v.Produce(slips.For(slips.Hold, o.Return.Hold.ID))
	}
	return nil
}

// relend takes a copy off another member's card and lends it, unless its return shows that it is wanted elsewhere.
func (d *desk) relend() error {
	if err := d.checkInUnder(d.v.Step("return")); err != nil {
		return err
	}
	if hold := d.Outcome.Return.Hold; hold != nil && hold.MemberID != d.Member.ID {
		return nil
	}
	d.Outcome.Tone, d.Outcome.Loud = web.Good, false
	return d.lend()
}

func (d *desk) renew() (err error) {
	v, o := d.v, &d.Outcome
	request := circulation.RenewRequest{Barcode: o.Code, Card: d.Member.Card, DueOn: v.Date("due_on"), Override: v.Checked("override"), Reason: reason(v, "due_on")}
	if err := v.Mistakes(); err != nil {
		return err
	}
	if o.Loan, err = v.Library.Renew(v.Context(), request); err != nil {
		preview, _ := v.Library.PreviewRenewal(v.Context(), request) // The refusal stands without its steps.
		o.Checks = preview.Checks
		return err
	}
	o.Kind = "renewed"
	d.noteLoan(o.Loan.ID)
	return nil
}

func (d *desk) placeHold() (err error) {
	v, o := d.v, &d.Outcome
	o.Kind = "held"
	o.Hold, err = v.Library.PlaceHold(v.Context(), circulation.PlaceHoldRequest{
		Card: d.Member.Card, TitleID: o.TitleID, PickupBranch: d.branch, Override: v.Checked("override"), Reason: v.Field("reason"),
	})
	return err
}

// extendMembership goes on to lend the copy that the expiry had stopped, if there was one.
func (d *desk) extendMembership() error {
	m, err := d.v.Library.RenewMembership(d.v.Step("membership"), circulation.RenewMembershipRequest{Card: d.Member.Card})
	if d.Outcome.Kind, d.Outcome.Member = "extended", m; err != nil || d.Outcome.Code == "" && d.Outcome.TitleID == 0 {
		return err
	}
	return d.lend()
}

func (d *desk) takeCash() (err error) {
	v, o := d.v, &d.Outcome
	request := circulation.PayRequest{Card: d.Member.Card, Amount: v.Amount("amount")}
	if err := v.Mistakes(); err != nil {
		return err
	}
	if o.Receipt, err = v.Library.Pay(v.Context(), request); err != nil {
		return err
	}
	o.Kind = "paid"
	v.Produce(slips.For(slips.Receipt, o.Receipt.ID))
	return nil
}
