package scenario

import (
	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
)

// action is one thing that a step can do.
type action struct {
	name string
	// needs holds, for each thing that must be given, the keys that can give it. takes holds the optional keys.
	needs []string
	takes string
	do    func(*world, *step) error
}

func (a action) String() string { return a.name }

var actions = []action{
	{"checkout", []string{"member", "copy title copies"}, "due", (*world).checkOut},
	{"checkin", []string{"copy"}, "returned", func(w *world, s *step) error {
		return errorOf(w.library.CheckIn(w.ctx, circulation.CheckInRequest{Barcode: s.copy(), Branch: s.branch, ReturnedAt: s.returned.in(w.zone)}))
	}},
	{"renew", []string{"copy"}, "due", func(w *world, s *step) error {
		request := circulation.RenewRequest{Barcode: s.copy(), Card: s.member}
		request.DueOn, request.DueAt = s.due.asDue(w.zone)
		return errorOf(w.library.Renew(w.ctx, request))
	}},
	{"recall", []string{"copy"}, "", func(w *world, s *step) error {
		return errorOf(w.library.Recall(w.ctx, circulation.RecallRequest{Barcode: s.copy()}))
	}},
	{"hold", []string{"member", "title copy"}, "", func(w *world, s *step) error {
		return errorOf(w.library.PlaceHold(w.ctx, circulation.PlaceHoldRequest{Card: s.member, TitleID: w.titleID(s), Barcode: s.copy(), PickupBranch: s.branch}))
	}},
	{"cancel_hold", []string{"member", "title copy"}, "", func(w *world, s *step) error {
		hold, err := w.hold(s)
		if err != nil {
			return err
		}
		return errorOf(w.library.CancelHold(w.ctx, circulation.CancelHoldRequest{HoldID: hold.ID}))
	}},
	{"charge", []string{"member", "amount"}, "kind", func(w *world, s *step) error {
		return errorOf(w.library.Charge(w.ctx, circulation.ChargeRequest{Card: s.member, Amount: s.amount, Kind: billing.Kind(s.kind)}))
	}},
	{"pay", []string{"member", "amount"}, "", func(w *world, s *step) error {
		return errorOf(w.library.Pay(w.ctx, circulation.PayRequest{Card: s.member, Amount: s.amount}))
	}},
	{"waive", []string{"member", "amount"}, "", func(w *world, s *step) error {
		return errorOf(w.library.Waive(w.ctx, circulation.WaiveRequest{Card: s.member, Amount: s.amount}))
	}},
	{"suspend", []string{"member"}, "", func(w *world, s *step) error {
		return errorOf(w.library.Suspend(w.ctx, circulation.SuspendRequest{Card: s.member}))
	}},
	{"reinstate", []string{"member"}, "", func(w *world, s *step) error {
		return errorOf(w.library.Reinstate(w.ctx, circulation.ReinstateRequest{Card: s.member}))
	}},
	{"mark", []string{"copy", "status"}, "", func(w *world, s *step) error {
		return errorOf(w.library.Mark(w.ctx, circulation.MarkRequest{Barcodes: s.copies, Status: catalog.Status(s.status)}))
	}},
	{"lose", []string{"copy"}, "", func(w *world, s *step) error {
		return errorOf(w.library.DeclareLost(w.ctx, circulation.DeclareLostRequest{Barcode: s.copy()}))
	}},
	{"claim_returned", []string{"copy"}, "", func(w *world, s *step) error {
		return errorOf(w.library.ClaimReturned(w.ctx, circulation.ClaimReturnedRequest{Barcode: s.copy()}))
	}},
	{"renew_membership", []string{"member"}, "", func(w *world, s *step) error {
		return errorOf(w.library.RenewMembership(w.ctx, circulation.RenewMembershipRequest{Card: s.member}))
	}},
	{"set_policy", []string{"policy"}, "", (*world).setPolicy},
	{"look", []string{"member copy title"}, "", func(*world, *step) error { return nil }},
}

func errorOf[T any](_ T, err error) error { return err }

func (s *step) copy() string {
	if len(s.copies) == 0 {
		return ""
	}
	return s.copies[0]
}

// checkOut leaves in the step the copy that a title was given, for its expectations.
func (w *world) checkOut(s *step) error {
	request := circulation.CheckOutRequest{Card: s.member, Barcodes: s.copies, Branch: s.branch}
	if request.DueOn, request.DueAt = s.due.asDue(w.zone); len(s.copies) == 0 {
		request.TitleID = w.titleID(s)
	}
	lent, err := w.library.CheckOut(w.ctx, request)
	if err == nil {
		s.copies = []string{lent.Barcode}
	}
	return err
}

func (w *world) setPolicy(s *step) error {
	if _, err := w.library.ApplyPolicy(w.ctx, circulation.ApplyPolicyRequest{Draft: circulation.Draft{Text: s.policy.Text()}}); err != nil {
		return err
	}
	applied, err := w.library.Policy(w.ctx)
	if err == nil {
		w.zone = applied.Zone()
	}
	return err
}
