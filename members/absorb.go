package members

import (
	"cmp"
	"maps"
)

// Absorb gives m what it lacks of a duplicate record: details, attributes, the
// earlier joining, the later expiry, and any suspension. The card, class and role stay.
func (m *Member) Absorb(duplicate Member) {
	m.Department, m.Branch = cmp.Or(m.Department, duplicate.Department), cmp.Or(m.Branch, duplicate.Branch)
	m.Email, m.Phone, m.Address = cmp.Or(m.Email, duplicate.Email), cmp.Or(m.Phone, duplicate.Phone), cmp.Or(m.Address, duplicate.Address)
	m.NationalIDHash, m.MaxLoans = cmp.Or(m.NationalIDHash, duplicate.NationalIDHash), cmp.Or(m.MaxLoans, duplicate.MaxLoans)
	if len(duplicate.Attributes) > 0 {
		attributes := maps.Clone(duplicate.Attributes)
		maps.Copy(attributes, m.Attributes)
		m.Attributes = attributes
	}
	if duplicate.Joined.Before(m.Joined) {
		m.Joined = duplicate.Joined
	}
	if !m.Expires.IsZero() && duplicate.Expires.After(m.Expires) {
		m.Expires = duplicate.Expires
	}
	if duplicate.BarredThrough.After(m.BarredThrough) {
		m.BarredThrough = duplicate.BarredThrough
	}
	m.Suspended, m.SuspensionReason = m.Suspended || duplicate.Suspended, cmp.Or(m.SuspensionReason, duplicate.SuspensionReason)
}
