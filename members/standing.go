package members

import (
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Standing says whether a membership can be used.
type Standing string

// The standings.
const (
	Valid     Standing = "valid"
	Expired   Standing = "expired"
	Suspended Standing = "suspended"
)

// Standing returns the member's standing on a day. Suspension comes before expiry.
func (m Member) Standing(today calendar.Date) Standing {
	switch blocks := m.Blocks(today); {
	case len(blocks) == 0:
		return Valid
	case blocks[0].Code == fault.MemberSuspended:
		return Suspended
	}
	return Expired
}

// Blocks returns every reason why the membership cannot be used on a day, each with its way out.
func (m Member) Blocks(today calendar.Date) (blocks []*fault.Error) {
	const dayLayout = "2 Jan 2006"
	if m.Suspended {
		blocks = append(blocks, fault.New(fault.MemberSuspended, "The membership is suspended.").
			Then("A librarian can lift the suspension."))
	}
	if !m.BarredThrough.Before(today) {
		blocks = append(blocks, fault.New(fault.MemberSuspended, "Borrowing is suspended through %s, for a late return.", m.BarredThrough.Format(dayLayout)).
			Then("The suspension ends by itself, or a librarian can lift it."))
	}
	if !m.Expires.IsZero() && m.Expires.Before(today) {
		blocks = append(blocks, fault.New(fault.MembershipExpired, "The membership ended on %s.", m.Expires.Format(dayLayout)).
			Then("Renew the membership at the desk."))
	}
	return blocks
}
