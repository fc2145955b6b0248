package circulation_test

import (
	"fmt"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
)

func (d *desk) pullList() []string {
	return column(must(d.PullList(d.ctx, circulation.PullListRequest{})).Items, func(p circulation.Pull) string { return p.Barcode + ":" + p.Card })
}

func TestThePullListPairsHoldsWithShelvedCopies(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.hold("ann", emma)
		must(d.PlaceHold(d.ctx, circulation.PlaceHoldRequest{Card: "bob", Barcode: "e1"}))
		d.want("pull list", d.pullList(), "[e2:ann e1:bob]")
		d.want("by title", code(d.CheckOut(d.ctx, circulation.CheckOutRequest{Card: "cy", TitleID: emma})), fault.NoCopyAvailable)
		must(d.lend("cy", "e1"))
		d.back("e2")
		d.want("afterwards", d.pullList(), "[]")
		d.want("someone else", code(d.lend("bob", "e2")), fault.CopyHeldForOther)
		d.want("a renewal", code(d.renew("e1")), fault.HoldWaiting)
		d.want("the report", column(must(d.HoldsWaiting(d.ctx, circulation.PageRequest{})).Items, func(q circulation.Queue) string { return fmt.Sprint(q.Title, q.Waiting, q.Copies) }), "[Emma1 2]")
	})
}

func TestACopyTravelsToItsHoldAndHome(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "w1"))
		h := d.hold("bob", walden)
		must(d.MoveHold(d.ctx, circulation.MoveHoldRequest{HoldID: h.ID, PickupBranch: "east"}))
		where := func(r circulation.CheckInResult) string { return string(r.Status) + " " + r.SendTo }
		d.want("returned at main", where(d.backAt("w1", "main")), "in_transit east")
		d.want("scanned there again", where(d.backAt("w1", "main")), "in_transit east")
		d.at("01-20")
		d.want("the window starts on arrival", short(d.backAt("w1", "east").Hold.PickupBy), "01-27 23:59")
		d.want("lent from", must(d.lend("bob", "w1")).Branch, "east")
		d.want("returned at east", where(d.backAt("w1", "east")), "in_transit main")
		d.want("scanned at home", where(d.backAt("w1", "main")), "available ")
	})
}

func TestAfterDowntimeTheNextWindowStartsWhenTheWorkRuns(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.hold("ann", walden)
		d.hold("bob", walden)
		d.back("w1")
		d.at("03-01")
		d.want("expired", []int{must(d.CatchUp(d.ctx)).HoldsExpired, must(d.CatchUp(d.ctx)).HoldsExpired}, "[1 0]")
		d.want("next", d.copy("w1").Hold.Card+" "+short(d.copy("w1").Hold.PickupBy), "bob 03-08 23:59")
	})
}

func TestASuspendedHoldKeepsItsPlace(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.SuspendHold(d.ctx, circulation.SuspendHoldRequest{HoldID: d.hold("ann", walden).ID, Until: date("01-10")}))
		d.hold("bob", walden)
		d.hold("cy", walden)
		passed := d.back("w1").Hold
		d.want("while suspended", passed.Card, "bob")
		d.at("01-10 00:00")
		declined := must(d.CancelHold(d.ctx, circulation.CancelHoldRequest{HoldID: passed.ID, Decline: true, Reason: "asked by phone"}))
		d.want("afterwards", string(declined.State)+" "+declined.Released.Hold.Card, "declined ann")
	})
}

func TestAHoldWhoseCopyGoesMissingWaitsAgain(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.hold("ann", emma)
		d.hold("bob", emma)
		d.back("e1")
		must(d.Mark(d.ctx, circulation.MarkRequest{Barcodes: []string{"e1"}, Status: catalog.Missing}))
		d.want("pull list", d.pullList(), "[e2:ann]")
		d.want("found", d.back("e1").Found, true)
	})
}
