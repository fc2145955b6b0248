package circulation

import (
	"context"

	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/role"
)

// AuditRequest selects audit entries.
type AuditRequest struct {
	Card    string `json:"card,omitempty"`
	TitleID int64  `json:"title_id,omitempty"`
	CopyID  int64  `json:"copy_id,omitempty"`
	LoanID  int64  `json:"loan_id,omitempty"`
	// Action matches the start of the action's name, such as "loan" or "loan.renewed".
	Action string        `json:"action,omitempty"`
	From   calendar.Date `json:"from,omitzero"`
	To     calendar.Date `json:"to,omitzero"`
	Limit  int           `json:"limit,omitempty"`
	Cursor string        `json:"cursor,omitempty"`
}

// AuditLine is an audit entry with the present names of what it refers to.
type AuditLine struct {
	audit.Entry
	Card       string `json:"card,omitempty"`
	MemberName string `json:"member_name,omitempty"`
	Title      string `json:"title,omitempty"`
	Barcode    string `json:"barcode,omitempty"`
}

// Audit lists who changed what, newest first. For a librarian.
func (l *Library) Audit(ctx context.Context, request AuditRequest) (List[AuditLine], error) {
	return read(ctx, l, role.Librarian, request, func(u *unit, request AuditRequest) (list List[AuditLine], err error) {
		p, err := longPageAt(request.Cursor, request.Limit)
		if err != nil {
			return list, err
		}
		filter := AuditFilter{TitleID: request.TitleID, CopyID: request.CopyID, LoanID: request.LoanID, Action: request.Action, Offset: p.offset, Limit: p.limit, CountTo: p.countTo}
		if filter.From, filter.Before, err = u.span(request.From, request.To); err != nil {
			return list, err
		}
		if filter.MemberID, err = u.whose(request.Card); err != nil {
			return list, err
		}
		entries, total, err := u.tx.Audit(u.ctx, filter)
		if err != nil {
			return list, err
		}
		lines, err := u.describeAudit(entries)
		return listOf(lines, total, p), err
	})
}

func (u *unit) describeAudit(entries []audit.Entry) ([]AuditLine, error) {
	titles, copies, err := u.titlesAndCopies(
		pluck(entries, func(e audit.Entry) int64 { return e.TitleID }),
		pluck(entries, func(e audit.Entry) int64 { return e.CopyID }))
	if err == nil {
		err = u.meet(pluck(entries, func(e audit.Entry) int64 { return e.MemberID }))
	}
	lines := make([]AuditLine, len(entries))
	for i, e := range entries {
		e.At = u.local(e.At)
		lines[i] = AuditLine{e, u.people[e.MemberID].Card, u.people[e.MemberID].Name(), titles[e.TitleID].Name, copies[e.CopyID].Barcode}
	}
	return lines, err
}
