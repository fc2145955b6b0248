package circulation

import (
	"cmp"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/calendar"
)

// HoldState says how far a hold has come.
type HoldState string

// The states of a hold. The first three are active.
const (
	HoldWaiting   HoldState = "waiting"
	HoldInTransit HoldState = "in_transit"
	HoldReady     HoldState = "ready"
	HoldFilled    HoldState = "filled"
	HoldCancelled HoldState = "cancelled"
	HoldDeclined  HoldState = "declined"
	HoldExpired   HoldState = "expired"
)

var activeHolds = []HoldState{HoldWaiting, HoldInTransit, HoldReady}

// HoldRecord is a hold as a store keeps it. Its id is its place in the queue.
type HoldRecord struct {
	ID, TitleID int64
	// MemberID is zero once the member's history has been dropped.
	MemberID int64
	State    HoldState
	// WantedCopyID is set when only one copy will do, and CopyID when one has been set aside.
	WantedCopyID, CopyID int64
	// PickupBranch is empty for the home branch of whichever copy fills the hold.
	PickupBranch                         string
	PlacedAt, ReadyAt, PickupBy, EndedAt time.Time
	SuspendedUntil                       calendar.Date
	// NextActionAt is when scheduled work must next look at the hold, or zero.
	NextActionAt time.Time
	// Reason says why the hold was declined.
	Reason string
}

func (h HoldRecord) active() bool { return slices.Contains(activeHolds, h.State) }

func (h HoldRecord) pickup(c *catalog.Copy) string { return cmp.Or(h.PickupBranch, c.Branch) }

func (h HoldRecord) about(detail string) audit.Entry {
	return audit.Entry{MemberID: h.MemberID, TitleID: h.TitleID, CopyID: h.CopyID, HoldID: h.ID, Detail: detail}
}

// Hold is a hold as it stands now. Its Item has the copy that is set aside or, failing that, asked for.
type Hold struct {
	ID    int64     `json:"id"`
	State HoldState `json:"state"`
	Borrower
	Item
	// OnCopy reports that only one copy will do.
	OnCopy bool `json:"on_copy,omitempty"`
	// Position is the place among the title's waiting holds, from 1.
	Position     int       `json:"position,omitempty"`
	PickupBranch string    `json:"pickup_branch,omitempty"`
	PlacedAt     time.Time `json:"placed_at"`
	ReadyAt      time.Time `json:"ready_at,omitzero"`
	// PickupBy is the last moment at which a ready hold can be collected, if there is one.
	PickupBy time.Time `json:"pickup_by,omitzero"`
	// SuspendedUntil is the day on which a suspended hold can be filled again.
	SuspendedUntil calendar.Date `json:"suspended_until,omitzero"`
	EndedAt        time.Time     `json:"ended_at,omitzero"`
	Reason         string        `json:"reason,omitempty"`
}

func (u *unit) describeHold(h HoldRecord, t catalog.Title, c catalog.Copy, position int) Hold {
	return Hold{
		ID: h.ID, State: h.State, Borrower: borrower(u.people[h.MemberID]), Item: item(t, c),
		OnCopy: h.WantedCopyID != 0, Position: position, PickupBranch: h.pickup(&c),
		PlacedAt: u.local(h.PlacedAt), ReadyAt: u.local(h.ReadyAt), PickupBy: u.local(h.PickupBy),
		SuspendedUntil: h.SuspendedUntil, EndedAt: u.local(h.EndedAt), Reason: h.Reason,
	}
}

func (u *unit) describeShelfHold(s *shelf, h *HoldRecord) Hold {
	position := 0
	for _, other := range s.holds {
		position += oneIf(h.State == HoldWaiting && other.State == HoldWaiting && other.ID <= h.ID)
	}
	return u.describeHold(*h, s.title, *cmp.Or(s.copy(cmp.Or(h.CopyID, h.WantedCopyID)), &catalog.Copy{}), position)
}

func (u *unit) describeHolds(records []HoldRecord) ([]Hold, error) {
	holds := []Hold{}
	if len(records) == 0 {
		return holds, nil
	}
	titleIDs := pluck(records, func(h HoldRecord) int64 { return h.TitleID })
	titles, copies, err := u.titlesAndCopies(titleIDs, pluck(records, func(h HoldRecord) int64 { return cmp.Or(h.CopyID, h.WantedCopyID) }))
	if err != nil {
		return nil, err
	}
	if err := u.meet(pluck(records, func(h HoldRecord) int64 { return h.MemberID })); err != nil {
		return nil, err
	}
	waiting, err := u.tx.Holds(u.ctx, HoldFilter{TitleIDs: titleIDs, States: []HoldState{HoldWaiting}})
	queued, position := map[int64]int{}, map[int64]int{}
	for _, h := range waiting {
		queued[h.TitleID]++
		position[h.ID] = queued[h.TitleID]
	}
	for _, h := range records {
		holds = append(holds, u.describeHold(h, titles[h.TitleID], copies[cmp.Or(h.CopyID, h.WantedCopyID)], position[h.ID]))
	}
	return holds, err
}
