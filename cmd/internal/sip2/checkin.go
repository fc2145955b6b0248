package sip2

import (
	"cmp"
	"fmt"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
)

// The alert types of 3M's extensions, in the field CV.
const (
	holdHere      = "01"
	holdElsewhere = "02"
	sendElsewhere = "04"
	otherAlert    = "99"
)

// checkIn also serves to cancel a checkout, which ends the loan before it can earn a fine.
func (x *exchange) checkIn() (*reply, error) {
	if err := x.findCopy(x.barcode()); err != nil {
		return nil, err
	}
	returned := x.returnedAt()
	if x.lentSince(returned) {
		return x.checkInReply("1Y", "N").with("AF", "This copy has been lent again since then."), nil
	}
	if loan := x.copy.Loan; loan != nil && !returned.IsZero() && returned.Before(loan.LentAt) {
		returned = loan.LentAt
	}
	result, err := x.library.CheckIn(x.ctx, circulation.CheckInRequest{Barcode: x.copy.Barcode, Branch: x.branch(), ReturnedAt: returned})
	if err != nil {
		return nil, err
	}
	alert, destination, advice := x.alertFor(result)
	r := x.checkInReply("1Y", yesNo(alert != ""))
	if result.Loan != nil {
		r.maybe("AA", result.Loan.Card)
	}
	r.with("CK", mediaType(result.ItemType)).maybe("AF", advice)
	if result.Fine.Sign() > 0 {
		r.with("AF", fmt.Sprintf("The fine for this loan is %s %s.", result.Fine, x.currency))
	}
	r.maybe("CR", result.Location).maybe("CS", result.CallNumber).maybe("CT", destination).maybe("CV", alert)
	if result.Hold != nil {
		r.maybe("CY", result.Hold.Card).maybe("DA", result.Hold.MemberName)
	}
	return r, nil
}

// alertFor says why a copy must not go back on the shelf, if it must not.
func (x *exchange) alertFor(result circulation.CheckInResult) (alert, destination, advice string) {
	switch {
	case result.Status == catalog.InTransit && result.Hold != nil:
		return holdElsewhere, result.SendTo, fmt.Sprintf("This copy is wanted at %s.", x.branchName(result.SendTo))
	case result.Status == catalog.InTransit:
		return sendElsewhere, result.SendTo, fmt.Sprintf("This copy goes to %s.", x.branchName(result.SendTo))
	case result.Hold != nil:
		return holdHere, cmp.Or(result.Hold.PickupBranch, x.copy.Branch), "This copy goes to the hold shelf."
	case result.Found || result.Status == catalog.Withdrawn:
		return otherAlert, "", "Staff need to see this copy."
	}
	return "", "", ""
}

func (x *exchange) checkInReply(okAndResensitize, alert string) *reply {
	return x.reply("10", okAndResensitize, magnetic(x.copy.ItemType), alert).
		with("AO", x.institution()).with("AB", x.barcode()).with("AQ", x.copy.Branch).maybe("AJ", x.copy.Title.Name)
}

// refuseCheckIn raises an alert, so that a sorter puts the copy where staff will see it.
func (x *exchange) refuseCheckIn(err error) *reply {
	return x.checkInReply("0N", "Y").with("AF", screen(err)).with("CV", otherAlert)
}
