package circulation

import (
	"cmp"
	"context"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// CancelHoldRequest names a hold to end.
type CancelHoldRequest struct {
	HoldID int64 `json:"hold_id"`
	// Decline records that staff turned the hold down. The member sees the Reason.
	Decline bool   `json:"decline,omitempty"`
	Reason  string `json:"reason,omitempty"`
}

// CancelHoldResult is the ended hold.
type CancelHoldResult struct {
	Hold
	// Released tells staff where the copy that was set aside must go now.
	Released *Routing `json:"released,omitempty"`
}

// CancelHold ends a hold, and passes on any copy set aside for it. For a member; declining is for a clerk.
func (l *Library) CancelHold(ctx context.Context, request CancelHoldRequest) (CancelHoldResult, error) {
	return write(ctx, l, role.Member, request, func(u *unit, request CancelHoldRequest) (result CancelHoldResult, err error) {
		state, action := HoldCancelled, HoldWasCancelled
		if request.Decline {
			state, action, err = HoldDeclined, HoldWasDeclined, require(u.actor, role.Clerk, "decline a hold")
		}
		if err := cmp.Or(err, fault.Join(text.Line("reason", &request.Reason, longestReason))); err != nil {
			return result, err
		}
		s, h, err := u.openHold(request.HoldID)
		if err != nil {
			return result, err
		}
		h.Reason = request.Reason
		if err := u.endHold(s, h, state, action, withReason("", request.Reason)); err != nil {
			return result, err
		}
		err = u.reserveShelved(s)
		if result.Hold = u.describeShelfHold(s, h); h.CopyID != 0 && u.staff() {
			result.Released = new(u.describeRouting(s, s.copy(h.CopyID)))
		}
		return result, err
	})
}

// SuspendHoldRequest pauses a waiting hold.
type SuspendHoldRequest struct {
	HoldID int64 `json:"hold_id"`
	// Until is the day on which the hold can be filled again. None resumes it now.
	Until calendar.Date `json:"until,omitzero"`
}

// SuspendHold lets others pass a hold until a date. It keeps its place. For a member.
func (l *Library) SuspendHold(ctx context.Context, request SuspendHoldRequest) (Hold, error) {
	return write(ctx, l, role.Member, request, func(u *unit, request SuspendHoldRequest) (Hold, error) {
		s, h, err := u.openWaitingHold(request.HoldID)
		if err != nil {
			return Hold{}, err
		}
		h.SuspendedUntil, h.NextActionAt = request.Until, time.Time{}
		switch {
		case request.Until.IsZero():
			u.record(HoldChanged, h.about("resumed"))
		case request.Until.After(u.today()):
			h.NextActionAt = request.Until.Start(u.policy.Zone())
			u.record(HoldChanged, h.about("suspended until "+request.Until.Format(dayLayout)))
		default:
			return Hold{}, fault.Invalid("until", "%s is not in the future.", request.Until.Format(dayLayout)).Then("Choose tomorrow or a later day.")
		}
		err = u.reserveShelved(s)
		return u.describeShelfHold(s, h), err
	})
}

// MoveHoldRequest gives a waiting hold another pickup branch.
type MoveHoldRequest struct {
	HoldID       int64  `json:"hold_id"`
	PickupBranch string `json:"pickup_branch"`
}

// MoveHold changes where a waiting hold is collected. It keeps its place. For a member.
func (l *Library) MoveHold(ctx context.Context, request MoveHoldRequest) (Hold, error) {
	return write(ctx, l, role.Member, request, func(u *unit, request MoveHoldRequest) (Hold, error) {
		s, h, err := u.openWaitingHold(request.HoldID)
		if err != nil {
			return Hold{}, err
		}
		if h.PickupBranch, err = u.branch(request.PickupBranch); err != nil {
			return Hold{}, err
		}
		u.record(HoldChanged, h.about("pickup at "+cmp.Or(h.PickupBranch, "the copy's own branch")))
		err = u.reserveShelved(s)
		return u.describeShelfHold(s, h), err
	})
}

// openHold returns an active hold. To a member, another's hold does not exist.
func (u *unit) openHold(id int64) (*shelf, *HoldRecord, error) {
	notFound := fault.New(fault.HoldNotFound, "There is no active hold numbered %d.", id).Then("It may have been collected, cancelled or left too long.").On("hold_id")
	if id <= 0 {
		return nil, nil, notFound
	}
	seen, err := u.tx.Holds(u.ctx, HoldFilter{ID: id, States: activeHolds})
	if err != nil {
		return nil, nil, err
	}
	if len(seen) == 0 || !u.owns(seen[0].MemberID) {
		return nil, nil, notFound
	}
	s, err := u.openTitle(seen[0].TitleID)
	if err != nil {
		return nil, nil, err
	}
	if h := find(s.holds, func(h *HoldRecord) bool { return h.ID == id && h.active() }); h != nil {
		return s, h, nil
	}
	return nil, nil, notFound
}

func (u *unit) openWaitingHold(id int64) (*shelf, *HoldRecord, error) {
	s, h, err := u.openHold(id)
	if err == nil && h.State != HoldWaiting {
		err = fault.New(fault.HoldNotWaiting, "A copy has been set aside for this hold already.").Then("Collect it, or cancel the hold.")
	}
	return s, h, err
}
