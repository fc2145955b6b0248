package circulation

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// MergeMembersRequest names two records of one person.
type MergeMembersRequest struct {
	// Card is the record that stays.
	Card string `json:"card"`
	// Duplicate is the card of the record that goes.
	Duplicate string `json:"duplicate"`
}

// MergeMembers moves a duplicate's loans, holds, ledger and history to the record that stays, and retires its card.
// The record that stays keeps its role and details, gains those it lacks, and takes on any suspension. Of two holds
// on one title, the one further along stays. It cannot be undone. For a librarian.
func (l *Library) MergeMembers(ctx context.Context, request MergeMembersRequest) (members.Member, error) {
	return write(ctx, l, role.Librarian, request, (*unit).mergeMembers)
}

func (u *unit) mergeMembers(request MergeMembersRequest) (members.Member, error) {
	both, err := u.lockWithHolds(request.Card, request.Duplicate)
	if err != nil {
		return members.Member{}, err
	}
	kept, duplicate := both[0], both[1]
	switch {
	case kept.ID == duplicate.ID:
		return kept, fault.Invalid("duplicate", "A member cannot be merged with themselves.").Then("Give the cards of two different records.")
	case !kept.RemovedAt.IsZero():
		return kept, removed(kept)
	case duplicate.ID == u.actor.MemberID:
		return kept, fault.Invalid("duplicate", "You are logged in as the record that would go.").Then("Swap the two cards, or ask a colleague.")
	}
	if err := u.keepAnAdministrator(duplicate); err != nil {
		return kept, err
	}
	if err := u.dropDoubleHolds(kept.ID, duplicate.ID); err != nil {
		return kept, err
	}
	if err := u.movePhoto(&kept, duplicate); err != nil {
		return kept, err
	}
	if err := u.save(); err != nil {
		return kept, err
	}
	if err := u.tx.MergeMember(u.ctx, duplicate, kept.ID); err != nil {
		return kept, err
	}
	absorb(&kept, duplicate)
	if err := u.updateMember(kept); err != nil {
		return kept, err
	}
	u.record(MembersMerged, audit.Entry{MemberID: kept.ID, Detail: "took over card " + duplicate.Card})
	book, err := u.book(&account{Member: kept})
	if err != nil {
		return kept, err
	}
	return kept, book.UseCredit(u.ctx)
}

func (u *unit) dropDoubleHolds(one, other int64) error {
	for _, s := range u.shelves {
		both := []*HoldRecord{s.holdOf(one), s.holdOf(other)}
		if slices.Contains(both, nil) {
			continue
		}
		behind := slices.MinFunc(both, func(a, b *HoldRecord) int {
			return cmp.Or(slices.Index(activeHolds, a.State)-slices.Index(activeHolds, b.State), cmp.Compare(b.ID, a.ID))
		})
		if err := u.endHold(s, behind, HoldCancelled, HoldWasCancelled, "the member had two"); err != nil {
			return err
		}
	}
	return nil
}

func (u *unit) movePhoto(kept *members.Member, duplicate members.Member) error {
	if kept.HasPhoto || !duplicate.HasPhoto {
		return nil
	}
	photo, err := u.tx.Members().Photo(u.ctx, duplicate.ID)
	if kept.HasPhoto = true; err != nil {
		return err
	}
	return u.tx.Members().PutPhoto(u.ctx, kept.ID, photo)
}

// absorb gives m what it lacks of a duplicate record: details, attributes, the
// earlier joining, the later expiry, and any suspension. The card, class and role stay.
func absorb(m *members.Member, duplicate members.Member) {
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
