package web

import (
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
)

// WhyNotHold returns the first reason for which a hold would be refused, or nil if it can be placed.
func (v *Visit) WhyNotHold(request circulation.PlaceHoldRequest) (*fault.Error, error) {
	preview, err := v.Library.PreviewHold(v.ctx, request)
	return FirstRefusal(preview), err
}

// HoldChoices lists what some member could have a hold on: any copy of a title, whose value is empty, and then copies by barcode.
func (v *Visit) HoldChoices(title circulation.Listing) (choices []Option, err error) {
	refusal, err := v.WhyNotHold(circulation.PlaceHoldRequest{TitleID: title.ID})
	if refusal == nil {
		choices = append(choices, Option{"", T("The first that is free")})
	}
	// One question serves the copies that the policy cannot tell apart, of which a textbook has hundreds.
	refusals := map[[4]string]*fault.Error{}
	for i := 0; i < len(title.Copies) && err == nil; i++ {
		c := title.Copies[i]
		kind := [4]string{c.ItemType, c.Branch, c.Location, string(c.Status)}
		if _, asked := refusals[kind]; !asked {
			refusals[kind], err = v.WhyNotHold(circulation.PlaceHoldRequest{Barcode: c.Barcode})
		}
		if refusals[kind] == nil {
			choices = append(choices, Option{c.Barcode, c.Barcode + ", " + Words(c.Status)})
		}
	}
	return choices, err
}

// FirstRefusal returns the fault of the first check that failed, or nil.
func FirstRefusal(preview circulation.Preview) *fault.Error {
	for _, check := range preview.Checks {
		if check.Outcome == circulation.Failed {
			return check.Faults[0]
		}
	}
	return nil
}
