package circulation

import (
	"cmp"
	"context"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// MemberExport is all that the SDK holds about one member.
type MemberExport struct {
	Member members.Member `json:"member"`
	// NationalIDHash is the keyed hash, if one is held. The id itself never is.
	NationalIDHash string         `json:"national_id_hash,omitempty"`
	Photo          *members.Photo `json:"photo,omitempty"`
	Loans          []Loan         `json:"loans"`
	Holds          []Hold         `json:"holds"`
	Ledger         []LedgerLine   `json:"ledger"`
	Audit          []AuditLine    `json:"audit"`
}

// ExportMember returns everything held about a member. For the member themselves, or a librarian.
func (l *Library) ExportMember(ctx context.Context, request MemberRequest) (MemberExport, error) {
	return read(ctx, l, role.Member, request, (*unit).exportMember)
}

func (u *unit) exportMember(request MemberRequest) (all MemberExport, err error) {
	m, err := u.requestedMember(request)
	if err == nil && m.ID != u.actor.MemberID {
		err = require(u.actor, role.Librarian, "export another member's data")
	}
	if err != nil {
		return all, err
	}
	all.Member, all.NationalIDHash = m, m.NationalIDHash
	if photo, err := u.tx.Members().Photo(u.ctx, m.ID); err != nil {
		return all, err
	} else if len(photo.Data) > 0 {
		all.Photo = &photo
	}
	loans, loansErr := u.tx.Loans(u.ctx, LoanFilter{MemberID: m.ID})
	holds, holdsErr := u.tx.Holds(u.ctx, HoldFilter{MemberID: m.ID})
	entries, _, ledgerErr := u.tx.Billing().FindEntries(u.ctx, billing.Filter{MemberID: m.ID})
	changes, _, auditErr := u.tx.Audit(u.ctx, AuditFilter{MemberID: m.ID})
	if err := cmp.Or(loansErr, holdsErr, ledgerErr, auditErr); err != nil {
		return all, err
	}
	all.Loans, loansErr = u.describeLoans(loans)
	all.Holds, holdsErr = u.describeHolds(holds)
	all.Ledger, ledgerErr = u.describeEntries(entries)
	all.Audit, auditErr = u.describeAudit(changes)
	return all, cmp.Or(loansErr, holdsErr, ledgerErr, auditErr)
}

// EraseMemberRequest names a member to forget.
type EraseMemberRequest struct {
	Card string `json:"card"`
}

// Erased confirms an erasure.
type Erased struct {
	At time.Time `json:"at"`
}

// EraseMember deletes a member and all that leads to them, for good. Their loans stay in the statistics, and their
// ledger entries in the accounts, with no owner. It is refused while a loan or a balance is open. For a librarian.
func (l *Library) EraseMember(ctx context.Context, request EraseMemberRequest) (Erased, error) {
	return write(ctx, l, role.Librarian, request, func(u *unit, request EraseMemberRequest) (Erased, error) {
		m, err := u.release(request.Card)
		if err == nil && m.ID == u.actor.MemberID {
			err = fault.Invalid("card", "You cannot erase the record that you are logged in with.").Then("Ask a colleague.")
		}
		if err == nil {
			err = u.save()
		}
		if err != nil {
			return Erased{}, err
		}
		u.record(MemberErased, audit.Entry{})
		return Erased{u.now()}, u.tx.EraseMember(u.ctx, m.ID)
	})
}
