package sqlstore

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// entryRow is an entry with its account, its details and what is open of it.
type entryRow struct {
	bun.BaseModel `bun:"table:carrel_entries,alias:e"`

	ID, PostedAt, Amount, Unallocated, Receipt, Reverses int64
	MemberID, LoanID, ActorID                            int64
	Type                                                 billing.Type
	Kind                                                 billing.Kind
	Currency                                             money.Currency
	Method                                               billing.Method
	Reference, Note, Actor                               string
}

func (r entryRow) record() (billing.Entry, error) {
	return billing.Entry{
		ID: r.ID, At: instant(r.PostedAt), Type: r.Type, Kind: r.Kind, Currency: r.Currency,
		Amount: money.FromMinor(r.Amount, r.Currency.Decimals()), Open: money.FromMinor(r.Unallocated, r.Currency.Decimals()),
		Method: r.Method, Reference: r.Reference, Receipt: r.Receipt, Reverses: r.Reverses,
		MemberID: r.MemberID, LoanID: r.LoanID, Note: r.Note, Actor: r.Actor, ActorID: r.ActorID,
	}, nil
}

// unallocated is what is open of the entry e. Postgres sums to a numeric, hence the casts here and below.
const unallocated = `CAST(abs(e.amount) - coalesce(CASE WHEN e.amount > 0
	THEN (SELECT sum(x.amount) FROM carrel_allocations x WHERE x.debit = e.id)
	ELSE (SELECT sum(x.amount) FROM carrel_allocations x WHERE x.credit = e.id) END, 0) AS BIGINT)`

const entriesWithAccounts = "carrel_entries e JOIN carrel_accounts a ON a.id = e.account_id"

// isOnline and byteReference are written as the index carrel_entries_online has them.
const isOnline = "method = 'online' AND reference <> ''"

func (t billingTx) byteReference() string {
	if t.postgres {
		return `reference COLLATE "C"`
	}
	return "reference"
}

func (t billingTx) AppendEntry(ctx context.Context, e *billing.Entry) error {
	var account int64
	err := t.raw("SELECT id FROM carrel_accounts WHERE member_id = ? ORDER BY id LIMIT 1", e.MemberID).Scan(ctx, &account)
	if errors.Is(err, sql.ErrNoRows) {
		err = t.raw("INSERT INTO carrel_accounts (member_id) VALUES (nullif(?, 0)) RETURNING id", e.MemberID).Scan(ctx, &account)
	}
	if err != nil {
		return err
	}
	err = t.raw(`INSERT INTO carrel_entries (account_id, posted_at, type, kind, amount, currency, method, reference, receipt, reverses)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, nullif(?, 0), nullif(?, 0)) ON CONFLICT (`+t.byteReference()+`, type) WHERE `+isOnline+` DO NOTHING RETURNING id`,
		account, unix(e.At), e.Type, e.Kind, minor(e.Currency.Round(e.Amount)), e.Currency, e.Method, e.Reference, e.Receipt, e.Reverses).Scan(ctx, &e.ID)
	if errors.Is(err, sql.ErrNoRows) {
		return fault.New(fault.ReferenceUsed, "The ledger has an online %s with the reference %s already.", e.Type, e.Reference).
			Then("Check the reference. Each is posted once.").On("reference")
	}
	if err != nil {
		return err
	}
	return t.exec(ctx, "INSERT INTO carrel_entry_details (entry_id, loan_id, note, actor, actor_id) VALUES (?, nullif(?, 0), ?, ?, nullif(?, 0))",
		e.ID, e.LoanID, e.Note, e.Actor, e.ActorID)
}

type allocationRow struct {
	bun.BaseModel `bun:"table:carrel_allocations"`

	Credit, Debit, Amount int64
	Currency              money.Currency `bun:",scanonly"`
}

func (t billingTx) AppendAllocations(ctx context.Context, allocations []billing.Allocation) error {
	rows := make([]allocationRow, len(allocations))
	for i, a := range allocations {
		rows[i] = allocationRow{Credit: a.Credit, Debit: a.Debit, Amount: minor(a.Amount)}
	}
	return insertRows(ctx, t.tx, rows, "")
}

func (t billingTx) Allocations(ctx context.Context, memberID int64) ([]billing.Allocation, error) {
	var rows []allocationRow
	err := t.raw("SELECT x.credit, x.debit, x.amount, e.currency FROM "+entriesWithAccounts+
		" JOIN carrel_allocations x ON x.debit = e.id WHERE a.member_id = ? ORDER BY x.id + 0", memberID).Scan(ctx, &rows)
	allocations := make([]billing.Allocation, len(rows))
	for i, r := range rows {
		allocations[i] = billing.Allocation{Credit: r.Credit, Debit: r.Debit, Amount: money.FromMinor(r.Amount, r.Currency.Decimals())}
	}
	return allocations, err
}

func (t billingTx) FindEntries(ctx context.Context, f billing.Filter) ([]billing.Entry, int, error) {
	q := t.matchingEntries(f).Join("LEFT JOIN carrel_accounts a ON a.id = e.account_id").Join("LEFT JOIN carrel_entry_details d ON d.entry_id = e.id").
		ColumnExpr("e.id, posted_at, type, kind, amount, currency, method, reference, receipt, reverses, member_id, loan_id, note, actor, actor_id").
		ColumnExpr(unallocated + " AS unallocated")
	entries, err := scanAll(ctx, paged(ordered(q, f.NewestFirst, "e.id"), f.Offset, f.Limit), entryRow.record)
	if err != nil {
		return nil, 0, err
	}
	total, err := totalOf[entryRow](ctx, t.matchingEntries(f), f.Offset, f.Limit, len(entries), f.CountTo)
	return entries, total, err
}

func (t billingTx) matchingEntries(f billing.Filter) *bun.SelectQuery {
	q := t.newSelect()
	whereSet(q, "e.id = ?", f.ID)
	whereSet(q, "account_id IN (SELECT id FROM carrel_accounts WHERE member_id = ?)", f.MemberID)
	whereSet(q, "receipt = ?", f.Receipt)
	whereSet(q, "type = ?", f.Type)
	whereSet(q, "posted_at >= ?", unix(f.From))
	whereSet(q, "posted_at < ?", unix(f.Before))
	if f.OnlinePayment != "" {
		// The character 0 comes straight after the slash.
		own := fmt.Sprintf("SELECT id FROM carrel_entries WHERE %s AND %[2]s >= ?0 AND %[2]s < ?2 AND (reference = ?0 OR %[2]s > ?1)", isOnline, t.byteReference())
		q.Where("e.id IN ("+own+" UNION ALL SELECT id FROM carrel_entries WHERE reverses IN ("+own+"))", f.OnlinePayment, f.OnlinePayment+"/", f.OnlinePayment+"0")
	}
	if f.MoneyMoved {
		q.Where("method <> ''")
	}
	if f.Unpaid {
		q.Where("amount > 0 AND " + unallocated + " > 0")
	}
	if f.Settled {
		q.Where("type = 'charge' AND " + unallocated + " = 0")
	}
	return q
}

// Balances sums each account from its index alone, and only then joins the few that are left.
func (t billingTx) Balances(ctx context.Context, settledToo bool) (balances []billing.Balance, err error) {
	var currency money.Currency
	if err := t.raw("SELECT currency FROM carrel_entries ORDER BY id LIMIT 1").Scan(ctx, &currency); err != nil {
		return nil, orNothing(err)
	}
	having := " HAVING sum(amount) <> 0"
	if settledToo {
		having = ""
	}
	rows, err := t.conn.QueryContext(ctx, `SELECT member_id, CAST(sum(amount) AS BIGINT)
		FROM (SELECT account_id, sum(amount) AS amount FROM carrel_entries GROUP BY account_id`+having+`) AS sums
		CROSS JOIN carrel_accounts a WHERE a.id = account_id AND member_id IS NOT NULL GROUP BY member_id`+having)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for decimals := currency.Decimals(); err == nil && rows.Next(); {
		var member, amount int64
		err = rows.Scan(&member, &amount)
		balances = append(balances, billing.Balance{MemberID: member, Amount: money.FromMinor(amount, decimals)})
	}
	return balances, cmp.Or(err, rows.Err())
}

// Totals tells the three sums apart by the kind and the method, which reversals carry too.
func (t billingTx) Totals(ctx context.Context, memberIDs []int64) ([]billing.Total, error) {
	if len(memberIDs) == 0 {
		return nil, nil
	}
	var rows []struct {
		MemberID, Charged, Paid, Waived int64
		Currency                        money.Currency
	}
	err := t.raw(`SELECT member_id, max(currency) AS currency,
		CAST(sum(CASE WHEN kind <> '' THEN amount ELSE 0 END) AS BIGINT) AS charged,
		CAST(sum(CASE WHEN method <> '' THEN -amount ELSE 0 END) AS BIGINT) AS paid,
		CAST(sum(CASE WHEN kind = '' AND method = '' THEN -amount ELSE 0 END) AS BIGINT) AS waived
		FROM `+entriesWithAccounts+" WHERE member_id IN (?) GROUP BY member_id ORDER BY member_id", bun.List(memberIDs)).Scan(ctx, &rows)
	totals := make([]billing.Total, len(rows))
	for i, r := range rows {
		decimals := r.Currency.Decimals()
		totals[i] = billing.Total{MemberID: r.MemberID, Charged: money.FromMinor(r.Charged, decimals), Paid: money.FromMinor(r.Paid, decimals), Waived: money.FromMinor(r.Waived, decimals)}
	}
	return totals, err
}

func (t billingTx) TakeReceiptNumber(ctx context.Context) (int64, error) {
	return t.take(ctx, "receipt", 1)
}
