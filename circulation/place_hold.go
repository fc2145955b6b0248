package circulation

import (
	"cmp"
	"context"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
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

func (u *unit) placeHold(request PlaceHoldRequest) (Hold, error) {
	if err := u.allowOverride(request.Override, &request.Reason); err != nil {
		return Hold{}, err
	}
	pickup, err := u.branch(request.PickupBranch)
	if err != nil {
		return Hold{}, err
	}
	s, c, err := u.openWanted(request)
	if err != nil {
		return Hold{}, err
	}
	a, err := u.account(request.Card)
	if err != nil {
		return Hold{}, err
	}
	h := &HoldRecord{TitleID: s.title.ID, MemberID: a.ID, State: HoldWaiting, PickupBranch: cmp.Or(pickup, a.Branch), PlacedAt: u.now()}
	if c != nil {
		h.WantedCopyID = c.ID
	}
	checks := checklist{override: request.Override}
	if err := u.checkHold(&checks, s, c, a, h); err != nil {
		return Hold{}, err
	}
	// The member's last hold on the title may have only just run out.
	if err := u.saveShelves(); err != nil {
		return Hold{}, err
	}
	if err := u.tx.InsertHold(u.ctx, h); err != nil {
		return Hold{}, err
	}
	s.addHold(h)
	u.record(HoldPlaced, h.about(checks.detail("placed", request.Reason)))
	err = u.reserveShelved(s)
	return u.describeShelfHold(s, h), err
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

// checkHold returns the refusal, if there is one. The copy is nil for a title hold.
func (u *unit) checkHold(checks *checklist, s *shelf, c *catalog.Copy, a *account, h *HoldRecord) error {
	terms, err := u.terms(a.Member, nil, "")
	if c != nil {
		terms, err = u.holdTerms(c, h)
	}
	if err != nil {
		return err
	}
	free, err := u.freeCopies(s, a.Member, h.PickupBranch)
	if err != nil {
		return err
	}
	if err := u.saveShelves(); err != nil {
		return err
	}
	active, err := u.tx.CountHolds(u.ctx, HoldFilter{MemberID: a.ID, States: activeHolds})
	if err != nil {
		return err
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
		refusal = overridable(fault.New(fault.HoldLimit, "The limit is %s at a time.", counted(terms.MaxHolds.Value, "hold")).Then("Cancel or collect one first."))
	}
	checks.stopAtFirst = terms.StopAtFirstFailure
	checks.add(StepMembership, a.Blocks(u.today())...)
	checks.add(StepLimit, refusal)
	return checks.refusal()
}
