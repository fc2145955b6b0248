package circulation

import (
	"cmp"
	"context"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// PlaceHoldRequest names a member and a title, or one copy of it by its barcode.
type PlaceHoldRequest struct {
	Card    string `json:"card"`
	TitleID int64  `json:"title_id,omitempty"`
	ISBN    string `json:"isbn,omitempty"`
	Barcode string `json:"barcode,omitempty"`
	// PickupBranch is the member's own branch, or else the copy's, unless given.
	PickupBranch string `json:"pickup_branch,omitempty"`
	// Override and Reason are as in a CheckOutRequest.
	Override bool   `json:"override,omitempty"`
	Reason   string `json:"reason,omitempty"`
}

// PlaceHold puts a member at the end of a title's queue. For a member.
func (l *Library) PlaceHold(ctx context.Context, request PlaceHoldRequest) (Hold, error) {
	return write(ctx, l, role.Member, request, (*unit).placeHold)
}

// PreviewHold runs the checks of PlaceHold, and changes nothing. Without a card it says whether a new member
// of any class could place the hold, and if none could, why not. For a member; without a card, for anyone.
func (l *Library) PreviewHold(ctx context.Context, request PlaceHoldRequest) (Preview, error) {
	least, decide := role.Member, (*unit).decideHold
	if request.Card == "" {
		least, decide = role.Public, (*unit).decideAnyonesHold
	}
	return read(ctx, l, least, request, func(u *unit, request PlaceHoldRequest) (Preview, error) {
		w, err := decide(u, &request)
		return Preview{Allowed: w.refusal() == nil, Checks: w.checks, Loans: []Loan{}}, err
	})
}

// wish is a hold that has been decided but not placed.
type wish struct {
	checklist
	shelf *shelf
	// copy is nil for a hold on the title.
	copy   *catalog.Copy
	pickup string
	hold   *HoldRecord
}

func (u *unit) placeHold(request PlaceHoldRequest) (Hold, error) {
	w, err := u.decideHold(&request)
	if err := cmp.Or(err, w.refusal()); err != nil {
		return Hold{}, err
	}
	// The member's last hold on the title may have only just run out.
	if err := u.saveShelves(); err != nil {
		return Hold{}, err
	}
	if err := u.tx.InsertHold(u.ctx, w.hold); err != nil {
		return Hold{}, err
	}
	w.shelf.addHold(w.hold)
	u.record(HoldPlaced, w.hold.about(w.detail("placed", request.Reason)))
	err = u.reserveShelved(w.shelf)
	return u.describeShelfHold(w.shelf, w.hold), err
}

func (u *unit) decideHold(request *PlaceHoldRequest) (wish, error) {
	w, err := u.openWish(request)
	if err != nil {
		return w, err
	}
	a, err := u.account(request.Card)
	if err != nil {
		return w, err
	}
	// The shelf knows this title's holds better than the store, for one may have only just run out.
	active, err := u.tx.Holds(u.ctx, HoldFilter{MemberID: a.ID, States: activeHolds})
	if err != nil {
		return w, err
	}
	return u.checkHold(w, a, len(slices.DeleteFunc(active, func(h HoldRecord) bool { return h.TitleID == w.shelf.title.ID })))
}

// decideAnyonesHold returns the decision for the first class that is allowed, or else for the default class.
func (u *unit) decideAnyonesHold(request *PlaceHoldRequest) (wish, error) {
	w, err := u.openWish(request)
	if err != nil {
		return w, err
	}
	var refused []wish
	for _, class := range u.policy.Classes() {
		decided, err := u.checkHold(w, &account{Member: members.Member{Details: members.Details{Class: class}}}, 0)
		if err != nil || decided.refusal() == nil {
			return decided, err
		}
		refused = append(refused, decided)
	}
	return only(refused), nil
}

func (u *unit) openWish(request *PlaceHoldRequest) (w wish, err error) {
	if err := u.allowOverride(request.Override, &request.Reason); err != nil {
		return w, err
	}
	if w.pickup, err = u.branch(request.PickupBranch); err != nil {
		return w, err
	}
	w.override = request.Override
	w.shelf, w.copy, err = u.openWanted(*request)
	return w, err
}

func (u *unit) openWanted(request PlaceHoldRequest) (s *shelf, c *catalog.Copy, err error) {
	switch {
	case request.Barcode != "":
		return u.openCopy(request.Barcode)
	case request.ISBN != "":
		if request.TitleID, err = u.titleWithISBN(request.ISBN); err != nil {
			return nil, nil, err
		}
	case request.TitleID == 0:
		return nil, nil, fault.Invalid("title_id", "Nothing was chosen to hold.").Then("Give a title, an ISBN or a barcode.")
	}
	s, err = u.openTitle(request.TitleID)
	return s, nil, err
}

// checkHold decides a wish for a member who has so many holds on other titles.
func (u *unit) checkHold(w wish, a *account, active int) (wish, error) {
	s, c := w.shelf, w.copy
	w.hold = &HoldRecord{TitleID: s.title.ID, MemberID: a.ID, State: HoldWaiting, PickupBranch: cmp.Or(w.pickup, a.Branch), PlacedAt: u.now()}
	terms, err := u.terms(a.Member, nil, "")
	if c != nil {
		w.hold.WantedCopyID = c.ID
		terms, err = u.terms(a.Member, c, w.hold.pickup(c))
	}
	if err != nil {
		return w, err
	}
	free, err := u.freeCopies(s, a.Member, w.hold.PickupBranch)
	if err != nil {
		return w, err
	}
	name, onShelf := "“"+s.title.Name+"”", len(free) > 0 && (c == nil || slices.Contains(free, c))
	var refusal *fault.Error
	switch loan := a.borrowed(s.title.ID); {
	case terms.HoldWhen == policy.Never || c != nil && (!terms.Lendable || c.ReferenceOnly || c.Status == catalog.Withdrawn):
		refusal = fault.New(fault.HoldNotAllowed, "A hold cannot be placed on %s.", name).Then("Ask at the desk.")
	case loan != nil:
		refusal = u.alreadyBorrowed(s, loan)
	case s.holdOf(a.ID) != nil:
		refusal = fault.New(fault.HoldExists, "This card has a hold on %s already.", name).Then("It keeps its place in the queue.")
	case terms.HoldWhen == policy.WhenUnavailable && onShelf:
		refusal = fault.New(fault.CopyAvailable, "%s is on the shelf.", name).Then("Borrow it now: holds are for what is out.")
	case terms.HoldWhen == policy.WhenAvailable && !onShelf:
		refusal = fault.New(fault.NoCopyAvailable, "%s is not on the shelf.", name).Then("Try again when it is back: holds are for what is in.")
	case terms.MaxHolds.Set && active >= terms.MaxHolds.Value:
		refusal = overridable(fault.New(fault.HoldLimit, "The limit is %s at a time.", text.Count(terms.MaxHolds.Value, "hold", "holds")).Then("Cancel or collect one first."))
	}
	w.stopAtFirst = terms.StopAtFirstFailure
	w.add(StepMembership, a.Blocks(u.today())...)
	w.add(StepLimit, refusal)
	return w, nil
}
