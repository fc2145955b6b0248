package circulation

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

// ExportRequest asks for the next part of an export. Parts come in the order in which their records
// were added, and each costs the same however far into the library it lies.
type ExportRequest struct {
	// Cursor is the NextCursor of the part before.
	Cursor string `json:"cursor,omitempty"`
	Limit  int    `json:"limit,omitempty"`
}

// exportPart reads the records after the cursor's id. Total counts only this part.
func exportPart[Record, Item any](request ExportRequest, fetch func(after int64, limit int) ([]Record, error), id func(Record) int64, describe func([]Record) ([]Item, error)) (list List[Item], err error) {
	after, err := strconv.ParseUint(cmp.Or(request.Cursor, "0"), 10, 63)
	if err != nil {
		return list, fault.Invalid("cursor", "%q is not a cursor of this export.", request.Cursor).Then("Use the next_cursor of the part before.")
	}
	limit, err := pageLimit(request.Limit)
	if err != nil {
		return list, err
	}
	records, err := fetch(int64(after), limit+1)
	if err != nil {
		return list, err
	}
	if len(records) > limit {
		records = records[:limit]
		list.NextCursor, list.TotalAtLeast = strconv.FormatInt(id(records[limit-1]), 10), true
	}
	items, err := describe(records)
	list.Items, list.Total = append([]Item{}, items...), len(items)
	return list, err
}

// ExportTitles returns titles with their copies, in the form that ImportTitles takes. Deleted ones are left out. For a librarian.
func (l *Library) ExportTitles(ctx context.Context, request ExportRequest) (List[PortableTitle], error) {
	return read(ctx, l, role.Librarian, request, func(u *unit, request ExportRequest) (List[PortableTitle], error) {
		fetch := func(after int64, limit int) ([]catalog.Title, error) {
			return u.tx.Catalog().TitlesAfter(u.ctx, after, limit)
		}
		return exportPart(request, fetch, func(t catalog.Title) int64 { return t.ID }, u.portableTitles)
	})
}

func (u *unit) portableTitles(titles []catalog.Title) ([]PortableTitle, error) {
	ids := pluck(titles, func(t catalog.Title) int64 { return t.ID })
	copies, err := u.tx.Catalog().CopiesOf(u.ctx, ids)
	if err != nil {
		return nil, err
	}
	copiesOf := map[int64][]PortableCopy{}
	for _, c := range copies {
		portable := PortableCopy{CopyDetails: c.CopyDetails, Status: c.Status, ReferenceOnly: c.ReferenceOnly}
		if !c.LastLentAt.IsZero() {
			portable.LastLent = calendar.DateOf(u.local(c.LastLentAt))
		}
		if c.DeletedAt.IsZero() {
			copiesOf[c.TitleID] = append(copiesOf[c.TitleID], portable)
		}
	}
	records, err := u.tx.Catalog().MARCRecords(u.ctx, ids)
	portable := make([]PortableTitle, len(titles))
	for i, t := range titles {
		portable[i] = PortableTitle{ID: t.ID, Key: fmt.Sprint(t.ID, " ", t.Name), TitleDetails: t.TitleDetails, MARC: records[t.ID], Copies: copiesOf[t.ID]}
	}
	return portable, err
}

// ExportMembers returns members in the form that ImportMembers takes. Removed ones are left out. For a librarian.
func (l *Library) ExportMembers(ctx context.Context, request ExportRequest) (List[PortableMember], error) {
	return read(ctx, l, role.Librarian, request, func(u *unit, request ExportRequest) (List[PortableMember], error) {
		fetch := func(after int64, limit int) ([]members.Member, error) {
			return u.tx.Members().MembersAfter(u.ctx, after, limit)
		}
		return exportPart(request, fetch, func(m members.Member) int64 { return m.ID }, u.portableMembers)
	})
}

func (u *unit) portableMembers(people []members.Member) ([]PortableMember, error) {
	keyCheck, err := u.tx.Members().KeyCheck(u.ctx)
	portable := make([]PortableMember, len(people))
	for i := 0; i < len(people) && err == nil; i++ {
		m := people[i]
		var balance money.Amount
		_, balance, err = u.tx.Account(u.ctx, m.ID)
		portable[i] = PortableMember{
			Card: m.Card, Details: m.Details, NeverExpires: m.Expires.IsZero(), Role: m.Role, NationalIDHash: exportedHash(m.NationalIDHash, keyCheck),
			Suspended: m.Suspended, SuspensionReason: m.SuspensionReason, Balance: u.policy.Currency().Round(balance),
		}
	}
	return portable, err
}

// ExportLoansRequest asks for the open loans or, with History, for all.
type ExportLoansRequest struct {
	History bool `json:"history,omitempty"`
	ExportRequest
}

// ExportLoans returns loans as they stand now. For a librarian.
func (l *Library) ExportLoans(ctx context.Context, request ExportLoansRequest) (List[Loan], error) {
	return read(ctx, l, role.Librarian, request, func(u *unit, request ExportLoansRequest) (List[Loan], error) {
		states := openLoans
		if request.History {
			states = nil
		}
		fetch := func(after int64, limit int) ([]LoanRecord, error) {
			return u.tx.Loans(u.ctx, LoanFilter{States: states, AfterID: after, Limit: limit})
		}
		return exportPart(request.ExportRequest, fetch, func(r LoanRecord) int64 { return r.ID }, u.describeLoans)
	})
}
