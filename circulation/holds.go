package circulation

import (
	"cmp"
	"context"
	"slices"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/role"
)

// HoldsRequest selects holds. A member must give their card.
type HoldsRequest struct {
	Card    string `json:"card,omitempty"`
	HoldID  int64  `json:"hold_id,omitempty"`
	TitleID int64  `json:"title_id,omitempty"`
	// State is one of the states, or "all". It defaults to the active ones.
	State        HoldState `json:"state,omitempty"`
	PickupBranch string    `json:"pickup_branch,omitempty"`
	Limit        int       `json:"limit,omitempty"`
	Cursor       string    `json:"cursor,omitempty"`
}

// Holds lists active holds in the order they were placed, and others newest first. For a member.
func (l *Library) Holds(ctx context.Context, request HoldsRequest) (List[Hold], error) {
	return read(ctx, l, role.Member, request, func(u *unit, request HoldsRequest) (list List[Hold], err error) {
		p, err := pageAt(request.Cursor, request.Limit)
		if err != nil {
			return list, err
		}
		if bad := oneOf("state", request.State, HoldWaiting, HoldInTransit, HoldReady, HoldFilled, HoldCancelled, HoldDeclined, HoldExpired, "all"); bad != nil {
			return list, bad
		}
		filter := HoldFilter{ID: request.HoldID, States: activeHolds, PickupBranch: request.PickupBranch, Offset: p.offset, Limit: p.limit}
		if request.State == "all" {
			filter.States, filter.NewestFirst = nil, true
		} else if request.State != "" {
			filter.States, filter.NewestFirst = []HoldState{request.State}, !slices.Contains(activeHolds, request.State)
		}
		if request.TitleID != 0 {
			filter.TitleIDs = []int64{request.TitleID}
		}
		if filter.MemberID, err = u.whose(request.Card); err != nil {
			return list, err
		}
		records, err := u.tx.Holds(u.ctx, filter)
		if err != nil {
			return list, err
		}
		total, err := u.tx.CountHolds(u.ctx, filter)
		if err != nil {
			return list, err
		}
		holds, err := u.describeHolds(records)
		return listOf(holds, total, p), err
	})
}

// whose returns the member that a list is kept to, or 0 where staff ask for everyone's.
func (u *unit) whose(card string) (int64, error) {
	if card == "" && u.staff() {
		return 0, nil
	}
	if card == "" {
		return 0, notYours()
	}
	m, err := u.anyMember(card)
	return m.ID, err
}

// PullListRequest selects the copies to fetch at one branch, or at all.
type PullListRequest struct {
	Branch string `json:"branch,omitempty"`
	Limit  int    `json:"limit,omitempty"`
	Cursor string `json:"cursor,omitempty"`
}

// Pull is a hold whose Item is the copy to fetch. Checking that copy in sets it aside for a waiting hold.
// A ready hold is one that reserved the copy where it stands, under shelf_hold: reserve.
type Pull struct {
	Hold
	// ShelfBranch is where the copy stands.
	ShelfBranch string `json:"shelf_branch"`
}

// PullList lists the shelved copies that holds are waiting for or have reserved, in shelf order. For a clerk.
func (l *Library) PullList(ctx context.Context, request PullListRequest) (List[Pull], error) {
	return read(ctx, l, role.Clerk, request, func(u *unit, request PullListRequest) (list List[Pull], err error) {
		p, err := pageAt(request.Cursor, request.Limit)
		if err != nil {
			return list, err
		}
		branch, err := u.branch(request.Branch)
		if err != nil {
			return list, err
		}
		var all []Pull
		err = u.eachShelfWith([]HoldState{HoldWaiting, HoldReady}, func(s *shelf) error {
			pulls, err := u.pulls(s)
			if err != nil {
				return err
			}
			reserved, err := u.reservedOnShelf(s)
			for _, found := range append(pulls, reserved...) {
				hold := u.describeShelfHold(s, found.hold)
				hold.Item, hold.PickupBranch = item(s.title, *found.copy), found.hold.pickup(found.copy)
				if branch == "" || found.copy.At == branch {
					all = append(all, Pull{hold, found.copy.At})
				}
			}
			return err
		})
		slices.SortFunc(all, func(a, b Pull) int {
			return cmp.Or(cmp.Compare(a.ShelfBranch, b.ShelfBranch), cmp.Compare(a.Location, b.Location), cmp.Compare(a.CallNumber, b.CallNumber), cmp.Compare(a.ID, b.ID))
		})
		return listOf(cut(all, p), len(all), p), err
	})
}

// reservedOnShelf returns the ready holds whose copy has not been in hand since it was set aside.
func (u *unit) reservedOnShelf(s *shelf) (reserved []pull, err error) {
	for _, h := range s.holds {
		if h.State != HoldReady {
			continue
		}
		c := s.copy(h.CopyID)
		terms, err := u.holdTerms(c, h)
		if err != nil {
			return nil, err
		}
		if terms.ShelfHold != policy.Reserve {
			continue
		}
		since, _, err := u.tx.Audit(u.ctx, AuditFilter{TitleID: c.TitleID, CopyID: c.ID, From: c.StatusSince, Limit: MaxLimit})
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(since, showsCopyInHand) {
			reserved = append(reserved, pull{h, c})
		}
	}
	return reserved, nil
}

func showsCopyInHand(e audit.Entry) bool {
	return slices.Contains([]EventType{CheckedIn, CopyArrived, CopyFound}, EventType(e.Action))
}

// eachQueue visits, in a view, each title that has a hold waiting.
func (u *unit) eachQueue(visit func(*shelf) error) error {
	return u.eachShelfWith([]HoldState{HoldWaiting}, visit)
}

func (u *unit) eachShelfWith(states []HoldState, visit func(*shelf) error) error {
	holds, err := u.tx.Holds(u.ctx, HoldFilter{States: states})
	for ids := range slices.Chunk(pluck(holds, func(h HoldRecord) int64 { return h.TitleID }), MaxLimit) {
		u.shelves = nil
		if err := u.openShelves(ids, nil); err != nil {
			return err
		}
		for _, s := range u.shelves {
			if err := visit(s); err != nil {
				return err
			}
		}
	}
	return err
}
