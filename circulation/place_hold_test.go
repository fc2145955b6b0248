package circulation_test

import (
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// foreseen gives the code with which PreviewHold says that a hold would be refused, or "done".
func (d *desk) foreseen(request circulation.PlaceHoldRequest) fault.Code {
	preview := must(d.PreviewHold(d.ctx, request))
	for _, check := range preview.Checks {
		if check.Outcome == circulation.Failed && !preview.Allowed {
			return check.Faults[0].Code
		}
	}
	return "done"
}

func TestAHoldsPreviewAgreesWithPlacingIt(t *testing.T) {
	each(t, plain+"  hold_when: unavailable\n  max_holds: 1\n", func(d *desk) {
		try := func(what string, request circulation.PlaceHoldRequest, want fault.Code) {
			before := len(d.audit(""))
			d.want(what+", foreseen", d.foreseen(request), want)
			d.want(what+", audit entries", len(d.audit("")), before)
			d.want(what, code(d.PlaceHold(d.ctx, request)), want)
		}
		try("on the shelf", circulation.PlaceHoldRequest{Card: "ann", TitleID: walden}, fault.CopyAvailable)
		must(d.lend("bob", "w1", "e1"))
		try("its borrower", circulation.PlaceHoldRequest{Card: "bob", TitleID: walden}, fault.AlreadyBorrowed)
		try("out", circulation.PlaceHoldRequest{Card: "ann", TitleID: walden}, "done")
		try("twice", circulation.PlaceHoldRequest{Card: "ann", TitleID: walden}, fault.HoldExists)
		try("a second hold", circulation.PlaceHoldRequest{Card: "ann", Barcode: "e1"}, fault.HoldLimit)
		d.hold("cy", walden)
		d.back("w1")
		d.at("02-01")
		try("once the first has run out", circulation.PlaceHoldRequest{Card: "ann", TitleID: walden}, "done")
		d.want("for another member", code(d.PreviewHold(d.as(role.Member, "bob"), circulation.PlaceHoldRequest{Card: "ann", TitleID: emma})), fault.Forbidden)
	})
}

func TestAPreviewWithoutACardAsksForEveryClass(t *testing.T) {
	each(t, plain+"  hold_when: never\nrules:\n  - {name: children, when: {class: child}, set: {hold_when: unavailable}}\n", func(d *desk) {
		request := circulation.PlaceHoldRequest{TitleID: walden}
		d.want("on the shelf", d.foreseen(request), fault.HoldNotAllowed)
		must(d.lend("bob", "w1"))
		d.want("out, to the public", must(d.PreviewHold(d.as(role.Public, ""), request)).Allowed, true)
		d.want("placed", code(d.PlaceHold(d.ctx, request)), fault.InvalidInput)
	})
}

func TestACopyReservedWhereItStandsIsOnThePullList(t *testing.T) {
	each(t, plain+"  shelf_hold: reserve\n", func(d *desk) {
		must(d.lend("cy", "w1"))
		d.hold("bob", walden)
		d.want("reserved", d.hold("ann", emma).State, circulation.HoldReady)
		d.want("returned", d.back("w1").Hold.State, circulation.HoldReady)
		d.want("pull list", d.pullList(), "[e1:ann]")
		d.clock.Add(time.Hour)
		must(d.lend("ann", "e1"))
		d.want("once collected", d.pullList(), "[]")
	})
}
