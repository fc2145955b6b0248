package sqlstore

import (
	"context"
	"errors"
	"slices"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/money"
)

type loanRow struct {
	bun.BaseModel `bun:"table:carrel_loans,alias:l"`

	ID                                int64 `bun:",pk"`
	TitleID, CopyID                   int64
	MemberID                          int64 `bun:",nullzero"`
	State                             circulation.LoanState
	Class, ItemType, Branch, Price    string
	LentAt, DueAt                     int64
	Renewals                          int
	Recalled                          bool
	EndedAt, ReturnedAt, NextActionAt int64 `bun:",nullzero"`
	FineCharged                       int64
	FineDecimals, PricedUnder         int
	Stretches                         string
}

func newLoanRow(r circulation.LoanRecord) loanRow {
	fine, decimals := r.FineCharged.Minor()
	return loanRow{
		ID: r.ID, TitleID: r.TitleID, CopyID: r.CopyID, MemberID: r.MemberID, State: r.State,
		Class: r.Class, ItemType: r.ItemType, Branch: r.Branch, Price: priceText(r.Price),
		LentAt: unix(r.LentAt), DueAt: unix(r.Due().At), Renewals: r.Renewals, Recalled: r.Recalled,
		EndedAt: unix(r.EndedAt), ReturnedAt: unix(r.ReturnedAt), NextActionAt: unix(r.NextActionAt),
		FineCharged: fine, FineDecimals: decimals, PricedUnder: r.PricedUnder, Stretches: stretchesText(r.Stretches),
	}
}

func (t *tx) loanRecord(row loanRow) (circulation.LoanRecord, error) {
	var d decoder
	r := circulation.LoanRecord{
		ID: row.ID, TitleID: row.TitleID, CopyID: row.CopyID, MemberID: row.MemberID, State: row.State,
		Class: row.Class, ItemType: row.ItemType, Branch: row.Branch, Price: d.price(row.Price),
		LentAt: instant(row.LentAt), Stretches: t.terms.stretches(&d, row.Stretches), Renewals: row.Renewals, Recalled: row.Recalled,
		EndedAt: instant(row.EndedAt), ReturnedAt: instant(row.ReturnedAt), NextActionAt: instant(row.NextActionAt),
		FineCharged: money.FromMinor(row.FineCharged, row.FineDecimals), PricedUnder: row.PricedUnder,
	}
	if d.err == nil && (len(r.Stretches) == 0 || unix(r.Due().At) != row.DueAt) {
		d.err = errors.New("its due date is not that of its last stretch")
	}
	return r, d.fault("loan", row.ID)
}

func (t *tx) InsertLoans(ctx context.Context, loans []*circulation.LoanRecord) error {
	if len(loans) != 1 {
		return insertAll(ctx, t, loans, newLoanRow, func(r *circulation.LoanRecord) *int64 { return &r.ID })
	}
	ids, err := queryInto[int64](ctx, t, t.desk.insertLoan, argumentsOf(t.desk.insertLoan, newLoanRow(*loans[0]))...)
	if err == nil {
		loans[0].ID = ids[0]
	}
	return err
}

func (t *tx) UpdateLoan(ctx context.Context, loan circulation.LoanRecord) error {
	return failure(t.run(ctx, t.desk.updateLoan, argumentsOf(t.desk.updateLoan, newLoanRow(loan))...))
}

func (t *tx) Loans(ctx context.Context, f circulation.LoanFilter) ([]circulation.LoanRecord, error) {
	if f.Sort == circulation.ByMember {
		return t.loansByMember(ctx, f)
	}
	q := t.matchingLoans(f)
	// Adding 0 keeps the planner from walking every past loan, to save sorting the open ones.
	id := "l.id"
	if len(f.States) > 0 && !slices.Contains(f.States, circulation.LoanReturned) {
		id += " + 0"
	}
	whereSet(q, id+" > ?", f.AfterID)
	return scanAll(ctx, paged(ordered(q, f.Descending, append(loanOrder(f.Sort), id)...), f.Offset, f.Limit), t.loanRecord)
}

// loansByMember reads the loans without a member apart, so that an index serves each half.
func (t *tx) loansByMember(ctx context.Context, f circulation.LoanFilter) (loans []circulation.LoanRecord, err error) {
	if f.AfterMemberID == 0 {
		loans, err = scanAll(ctx, paged(t.matchingLoans(f).Where("coalesce(member_id, 0) = 0 AND id > ?", f.AfterID).Order("id"), 0, f.Limit), t.loanRecord)
		if err != nil || f.Limit > 0 && len(loans) == f.Limit {
			return loans, err
		}
	}
	q := t.matchingLoans(f).Where("member_id >= ?0 AND (member_id > ?0 OR id > ?1)", f.AfterMemberID, f.AfterID).Order("member_id", "id")
	owned, err := scanAll(ctx, paged(q, 0, max(0, f.Limit-len(loans))), t.loanRecord)
	return append(loans, owned...), err
}

func loanOrder(by circulation.LoanSort) []string {
	ofMember := func(column string) string {
		return "coalesce((SELECT " + column + " FROM carrel_members m WHERE m.id = l.member_id), '')"
	}
	switch by {
	case circulation.ByDue:
		return []string{"due_at"}
	case circulation.ByLent:
		return []string{"lent_at"}
	case circulation.ByNextAction:
		return []string{"next_action_at"}
	case circulation.ByFirstName:
		return []string{ofMember("sort_first"), ofMember("sort_last")}
	case circulation.ByLastName:
		return []string{ofMember("sort_last"), ofMember("sort_first")}
	case circulation.ByCard:
		return []string{ofMember("card")}
	case circulation.ByTitle:
		return []string{"(SELECT sort_name FROM carrel_titles t WHERE t.id = l.title_id)"}
	case circulation.ByCallNumber:
		return []string{"(SELECT call_number FROM carrel_copies c WHERE c.id = l.copy_id)"}
	}
	return nil
}

func (t *tx) CountLoans(ctx context.Context, f circulation.LoanFilter) (int, error) {
	return count[loanRow](ctx, t.matchingLoans(f), f.CountTo)
}

func (t *tx) matchingLoans(f circulation.LoanFilter) *bun.SelectQuery {
	q := t.newSelect()
	// SQLite uses a partial index only for a query that repeats its condition.
	switch {
	case len(f.States) == 1 && f.States[0] == circulation.LoanOpen && len(f.CopyIDs) == 0:
		q.Where("state = 'open'")
	case len(f.States) > 0 && !slices.Contains(f.States, circulation.LoanReturned):
		q.Where("state IN (?) AND state <> 'returned'", bun.List(f.States))
	default:
		whereIn(q, "state IN (?)", f.States)
		// A copy's history is reached through the index on titles.
		whereIn(q, "title_id IN (SELECT title_id FROM carrel_copies WHERE id IN (?))", f.CopyIDs)
	}
	whereIn(q, "l.id IN (?)", f.IDs)
	whereIn(q, "copy_id IN (?)", f.CopyIDs)
	whereSet(q, "member_id = ?", f.MemberID)
	whereSet(q, "title_id = ?", f.TitleID)
	whereSet(q, "branch = ?", f.Branch)
	whereSet(q, "title_id IN (SELECT title_id FROM carrel_isbns WHERE isbn = ?)", f.ISBN)
	whereSet(q, "due_at < ?", unix(f.DueBefore))
	whereSet(q, "next_action_at <= ?", unix(f.ActionBy))
	if f.Charged {
		q.Where("fine_charged <> 0")
	}
	if f.Borrower != "" {
		q.Where("member_id IN (?)", whereNamed(t.newSelect().Table("carrel_members").Column("id"), f.Borrower))
	}
	return q
}
