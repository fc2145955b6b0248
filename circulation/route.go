package circulation

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
)

// route sends a copy that is in hand at a branch to the first hold that it can fill, its home branch or the shelf.
func (u *unit) route(s *shelf, c *catalog.Copy, at string) error {
	for _, h := range s.holds {
		fills, err := u.fills(c, h, u.today())
		if err != nil {
			return err
		}
		if fills {
			return u.setAside(c, h, at)
		}
	}
	switch {
	case at != c.Branch:
		if c.Status != catalog.InTransit || c.At != c.Branch {
			u.record(CopyInTransit, s.about(c, "from "+at+" to "+c.Branch))
		}
		u.setStatus(c, catalog.InTransit, c.Branch)
	case c.ReferenceOnly:
		u.setStatus(c, catalog.Reference, at)
	default:
		u.setStatus(c, catalog.Available, at)
	}
	return nil
}

// eligible reports whether a hold is waiting and could be collected on a day. One that is not keeps its place.
func (u *unit) eligible(h *HoldRecord, day calendar.Date) bool {
	return h.State == HoldWaiting && !h.SuspendedUntil.After(day) && len(u.people[h.MemberID].Blocks(day)) == 0
}

func (u *unit) fills(c *catalog.Copy, h *HoldRecord, day calendar.Date) (bool, error) {
	if !u.eligible(h, day) || c.ReferenceOnly || h.WantedCopyID != 0 && h.WantedCopyID != c.ID {
		return false, nil
	}
	terms, err := u.holdTerms(c, h)
	return terms.Lendable, err
}

func (u *unit) holdTerms(c *catalog.Copy, h *HoldRecord) (policy.Terms, error) {
	return u.terms(u.people[h.MemberID], c, h.pickup(c))
}

// setAside gives a copy that is at a branch to a hold. The pickup window starts now, or when the copy arrives.
func (u *unit) setAside(c *catalog.Copy, h *HoldRecord, at string) error {
	h.CopyID = c.ID
	if pickup := h.pickup(c); pickup != at {
		if h.State != HoldInTransit {
			u.record(CopyInTransit, h.about("from "+at+" to "+pickup))
		}
		h.State = HoldInTransit
		u.setStatus(c, catalog.InTransit, pickup)
		return nil
	}
	terms, err := u.holdTerms(c, h)
	h.State, h.ReadyAt = HoldReady, u.now()
	if terms.PickupWindow.Set {
		h.PickupBy = terms.PickupWindow.Value.Deadline(u.now())
		h.NextActionAt = h.PickupBy.Add(time.Second)
	}
	u.setStatus(c, catalog.Held, at)
	u.record(HoldBecameReady, h.about(""))
	return err
}

// requeue takes its copy from a hold, which waits again in its old place.
func requeue(h *HoldRecord) {
	h.State, h.CopyID, h.ReadyAt, h.PickupBy, h.NextActionAt = HoldWaiting, 0, time.Time{}, time.Time{}, time.Time{}
}

// endHold closes a hold, and passes on any copy that was set aside for it.
func (u *unit) endHold(s *shelf, h *HoldRecord, state HoldState, action EventType, detail string) error {
	c := s.copy(h.CopyID)
	h.State, h.EndedAt, h.NextActionAt = state, u.now(), time.Time{}
	u.record(action, h.about(detail))
	// A travelling copy is routed when it is next scanned.
	if c == nil || c.Status != catalog.Held {
		return nil
	}
	return u.route(s, c, c.At)
}

// ageHolds ends pickup windows and suspensions that have run out by a time.
func (u *unit) ageHolds(s *shelf, by time.Time) error {
	for _, h := range s.holds {
		if h.NextActionAt.IsZero() || h.NextActionAt.After(by) {
			continue
		}
		var err error
		if h.State == HoldReady {
			err = u.endHold(s, h, HoldExpired, HoldRanOut, "")
		} else {
			h.SuspendedUntil, h.NextActionAt = calendar.Date{}, time.Time{}
			err = u.reserveShelved(s)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// pull pairs a waiting hold with a copy on the shelf.
type pull struct {
	hold *HoldRecord
	copy *catalog.Copy
}

// pulls gives each eligible hold, in turn, a copy from the shelf: if it can, one
// that no other hold names, and one at its pickup branch.
func (u *unit) pulls(s *shelf) ([]pull, error) {
	if len(s.holds) == 0 {
		return nil, nil
	}
	return u.pullsOn(s, u.today())
}

func (u *unit) pullsOn(s *shelf, day calendar.Date) (pulls []pull, err error) {
	free := slices.DeleteFunc(s.liveCopies(), func(c *catalog.Copy) bool { return c.Status != catalog.Available })
	for _, h := range s.holds {
		if len(free) == 0 || !u.eligible(h, day) {
			continue
		}
		cost := func(c *catalog.Copy) int {
			named := slices.ContainsFunc(s.holds, func(other *HoldRecord) bool { return other.State == HoldWaiting && other.WantedCopyID == c.ID })
			return 2*oneIf(named) + oneIf(c.At != h.pickup(c))
		}
		slices.SortFunc(free, func(a, b *catalog.Copy) int { return cmp.Or(cost(a)-cost(b), cmp.Compare(a.ID, b.ID)) })
		for i, c := range free {
			fills, err := u.fills(c, h, day)
			if err != nil {
				return nil, err
			}
			if fills {
				pulls, free = append(pulls, pull{h, c}), slices.Delete(free, i, i+1)
				break
			}
		}
	}
	return pulls, nil
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// reserveShelved makes holds ready at once where the terms say so. A copy at another branch stays on the pull list, for someone must send it.
func (u *unit) reserveShelved(s *shelf) error {
	pulls, err := u.pulls(s)
	for _, p := range pulls {
		terms, err := u.holdTerms(p.copy, p.hold)
		if err == nil && terms.ShelfHold == policy.Reserve && p.copy.At == p.hold.pickup(p.copy) {
			err = u.setAside(p.copy, p.hold, p.copy.At)
		}
		if err != nil {
			return err
		}
	}
	return err
}

// freeCopies returns the copies on the shelf that a member could be given: lendable to them,
// and on the pull list for nobody else. One pulled for the member comes first, then those at the branch.
func (u *unit) freeCopies(s *shelf, m members.Member, branch string) (free []*catalog.Copy, err error) {
	pulls, err := u.pulls(s)
	if err != nil {
		return nil, err
	}
	pulledFor := map[int64]int64{}
	for _, p := range pulls {
		pulledFor[p.copy.ID] = p.hold.MemberID
	}
	for _, c := range s.liveCopies() {
		if holder := pulledFor[c.ID]; c.Status != catalog.Available || holder != 0 && holder != m.ID {
			continue
		}
		terms, err := u.terms(m, c, cmp.Or(branch, c.At))
		if err != nil {
			return nil, err
		}
		if terms.Lendable {
			free = append(free, c)
		}
	}
	cost := func(c *catalog.Copy) int {
		return 2*oneIf(branch != "" && c.At != branch) + oneIf(pulledFor[c.ID] == 0)
	}
	slices.SortStableFunc(free, func(a, b *catalog.Copy) int { return cost(a) - cost(b) })
	return free, nil
}

// branch returns the code of the branch that a request names, or "" if it names none.
func (u *unit) branch(typed string) (string, error) {
	if strings.TrimSpace(typed) == "" {
		return "", nil
	}
	lists, err := u.tx.Catalog().Lists(u.ctx)
	if err != nil {
		return "", err
	}
	if unknown := lists.Choose(catalog.Branches, &typed); unknown != nil {
		return "", unknown
	}
	return typed, nil
}
