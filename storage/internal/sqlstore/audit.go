package sqlstore

import (
	"context"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/audit"
)

type auditRow struct {
	bun.BaseModel `bun:"table:carrel_audit,alias:j"`

	ID, EventPosition                                           int64 `bun:",scanonly"`
	HappenedAt                                                  int64
	Actor, Action, Detail                                       string
	ActorID, MemberID, TitleID, CopyID, LoanID, HoldID, EntryID int64 `bun:",nullzero"`
}

func (r auditRow) record() (audit.Entry, error) {
	return audit.Entry{
		ID: r.ID, At: instant(r.HappenedAt), Actor: r.Actor, ActorID: r.ActorID, Action: r.Action, Detail: r.Detail,
		MemberID: r.MemberID, TitleID: r.TitleID, CopyID: r.CopyID, LoanID: r.LoanID, HoldID: r.HoldID, EntryID: r.EntryID,
	}, nil
}

func (t *tx) AppendAudit(ctx context.Context, entries []audit.Entry) error {
	rows := make([]auditRow, len(entries))
	for i, e := range entries {
		rows[i] = auditRow{
			HappenedAt: unix(e.At), Actor: e.Actor, ActorID: e.ActorID, Action: e.Action, Detail: e.Detail,
			MemberID: e.MemberID, TitleID: e.TitleID, CopyID: e.CopyID, LoanID: e.LoanID, HoldID: e.HoldID, EntryID: e.EntryID,
		}
	}
	if len(rows) == 1 {
		return failure(t.run(ctx, t.desk.insertAudit, argumentsOf(t.desk.insertAudit, rows[0])...))
	}
	return insertRows(ctx, t, rows, "")
}

func (t *tx) Audit(ctx context.Context, f circulation.AuditFilter) ([]audit.Entry, int, error) {
	entries, err := scanAll(ctx, paged(t.matchingAudit(f).ColumnExpr("j.*").OrderExpr("id DESC"), f.Offset, f.Limit), auditRow.record)
	if err != nil {
		return nil, 0, err
	}
	total, err := totalOf[auditRow](ctx, t.matchingAudit(f), f.Offset, f.Limit, len(entries), f.CountTo)
	return entries, total, err
}

// matchingAudit reaches copies and loans through the indexes on titles and members, which spares every change two more.
func (t *tx) matchingAudit(f circulation.AuditFilter) *bun.SelectQuery {
	q := t.newSelect()
	whereSet(q, "member_id = ?", f.MemberID)
	whereSet(q, "title_id = ?", f.TitleID)
	whereSet(q, "copy_id = ?0 AND title_id = (SELECT title_id FROM carrel_copies WHERE id = ?0)", f.CopyID)
	whereSet(q, `loan_id = ?0 AND (title_id = (SELECT title_id FROM carrel_loans WHERE id = ?0)
		OR member_id = (SELECT member_id FROM carrel_loans WHERE id = ?0))`, f.LoanID)
	whereSet(q, "happened_at >= ?", unix(f.From))
	whereSet(q, "happened_at < ?", unix(f.Before))
	if f.Action != "" {
		q.Where("action >= ? AND action < ?", f.Action, pastPrefix(f.Action))
	}
	return q
}
