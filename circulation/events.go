package circulation

import (
	"time"
)

// EventType names a change. It is also the Action of the change's audit entry.
// Types are never renamed; new ones may be added.
type EventType string

// What happens to loans.
const (
	CheckedOut      EventType = "loan.checked_out"
	LoanRecorded    EventType = "loan.recorded"
	LoanRenewed     EventType = "loan.renewed"
	LoanAutoRenewed EventType = "loan.auto_renewed"
	LoanRecalled    EventType = "loan.recalled"
	DueChanged      EventType = "loan.due_changed"
	CheckedIn       EventType = "loan.checked_in"
	LoanWasLost     EventType = "loan.lost"
	ReturnClaimed   EventType = "loan.claimed_returned"
	ClaimAccepted   EventType = "loan.claim_accepted"
)

// What happens to holds.
const (
	HoldPlaced       EventType = "hold.placed"
	HoldChanged      EventType = "hold.changed"
	HoldBecameReady  EventType = "hold.ready"
	HoldWasFilled    EventType = "hold.filled"
	HoldWasCancelled EventType = "hold.cancelled"
	HoldWasDeclined  EventType = "hold.declined"
	HoldRanOut       EventType = "hold.expired"
)

// What happens in the ledger.
const (
	Charged  EventType = "ledger.charged"
	Paid     EventType = "ledger.paid"
	Waived   EventType = "ledger.waived"
	Refunded EventType = "ledger.refunded"
	Reversed EventType = "ledger.reversed"
)

// What happens to the catalogue and the policy.
const (
	TitleAdded EventType = "title.added"
	// TitlesImported is recorded once for each call of ImportTitles that changes something.
	TitlesImported EventType = "title.imported"
	TitleChanged   EventType = "title.changed"
	TitleDeleted   EventType = "title.deleted"
	TitleRestored  EventType = "title.restored"
	CopyAdded      EventType = "copy.added"
	CopyChanged    EventType = "copy.changed"
	CopyMarked     EventType = "copy.marked"
	CopyFound      EventType = "copy.found"
	CopyInTransit  EventType = "copy.in_transit"
	CopyArrived    EventType = "copy.arrived"
	CopyDeleted    EventType = "copy.deleted"
	CopyRestored   EventType = "copy.restored"
	ListChanged    EventType = "list.changed"
	PolicyApplied  EventType = "policy.applied"
)

// What happens to members.
const (
	MemberAdded EventType = "member.added"
	// MembersImported is recorded once for each call of ImportMembers that changes something.
	MembersImported   EventType = "member.imported"
	MemberChanged     EventType = "member.changed"
	MemberSuspended   EventType = "member.suspended"
	MemberReinstated  EventType = "member.reinstated"
	MembershipRenewed EventType = "member.renewed"
	CardReplaced      EventType = "member.card_replaced"
	RoleChanged       EventType = "member.role_changed"
	MemberRemoved     EventType = "member.removed"
	MemberRestored    EventType = "member.restored"
	MembersMerged     EventType = "member.merged"
	MemberErased      EventType = "member.erased"
)

// EventTypes lists every type.
func EventTypes() []EventType {
	return []EventType{
		CheckedOut, LoanRecorded, LoanRenewed, LoanAutoRenewed, LoanRecalled, DueChanged, CheckedIn, LoanWasLost,
		ReturnClaimed, ClaimAccepted, HoldPlaced, HoldChanged, HoldBecameReady, HoldWasFilled, HoldWasCancelled,
		HoldWasDeclined, HoldRanOut, Charged, Paid, Waived, Refunded, Reversed, TitleAdded, TitlesImported, TitleChanged, TitleDeleted,
		TitleRestored, CopyAdded, CopyChanged, CopyMarked, CopyFound, CopyInTransit, CopyArrived, CopyDeleted, CopyRestored,
		ListChanged, PolicyApplied, MemberAdded, MemberChanged, MemberSuspended, MemberReinstated, MembershipRenewed,
		CardReplaced, RoleChanged, MemberRemoved, MemberRestored, MembersImported, MembersMerged, MemberErased,
	}
}

// Event says that a change was committed. It holds only ids: read the records as they are now.
type Event struct {
	// ID is the same each time the event is delivered.
	ID int64 `json:"id"`
	// Position is the event's place in the order of delivery.
	Position int64     `json:"-"`
	Type     EventType `json:"type"`
	At       time.Time `json:"at"`
	MemberID int64     `json:"member_id,omitempty"`
	TitleID  int64     `json:"title_id,omitempty"`
	CopyID   int64     `json:"copy_id,omitempty"`
	LoanID   int64     `json:"loan_id,omitempty"`
	HoldID   int64     `json:"hold_id,omitempty"`
	EntryID  int64     `json:"entry_id,omitempty"`
}
