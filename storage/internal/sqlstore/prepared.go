package sqlstore

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/uptrace/bun/schema"
)

// statement is parsed and planned once for each connection.
type statement struct {
	text     string
	prepared *sql.Stmt
	// fields give the arguments, where those come from a row.
	fields []*schema.Field
}

// deskStatements are those of a checkout or a return of one copy. Parsing them afresh, as bun does
// every other statement, takes about a third of SQLite's time.
type deskStatements struct {
	policyStamp, titleOfBarcode, shelf, memberByCard, borrower, account statement
	insertLoan, updateLoan, updateStatus, insertAudit                   statement
}

func (s *Store) prepare(ctx context.Context) (err error) {
	lock := ""
	if s.postgres {
		lock = " FOR NO KEY UPDATE"
	}
	d := &s.desk
	for target, made := range map[*statement]statement{
		&d.policyStamp:    {text: "SELECT number, digest FROM carrel_policies ORDER BY number DESC LIMIT 1"},
		&d.titleOfBarcode: selecting[titleRow](s, "FROM carrel_titles WHERE id = (SELECT title_id FROM carrel_copies WHERE barcode = $1 AND deleted_at IS NULL)"+lock),
		&d.shelf: selecting[copyRow](s, `, EXISTS (SELECT 1 FROM carrel_holds WHERE title_id = $1 AND ended_at IS NULL) AS wanted
			FROM carrel_copies WHERE title_id = $1 ORDER BY id`),
		&d.memberByCard: selecting[memberRow](s, "FROM carrel_members WHERE card = $1"+lock),
		&d.borrower:     selecting[memberRow](s, "FROM carrel_members WHERE id = (SELECT member_id FROM carrel_loans WHERE copy_id = $1 AND state <> 'returned')"+lock),
		&d.account: selecting[loanRow](s, `, balance, currency
			FROM (SELECT CAST(sum(amount) AS BIGINT) AS balance, max(currency) AS currency FROM `+entriesWithAccounts+` WHERE member_id = $1) AS ledger
			LEFT JOIN carrel_loans ON member_id = $1 AND state IN ('open', 'lost', 'claimed_returned') ORDER BY due_at, id`),
		&d.insertLoan:  inserting[loanRow](s, " RETURNING id"),
		&d.insertAudit: inserting[auditRow](s, ""),
		// SQLite rewrites an index for every column that is set, changed or not. Only a merge or an erasure changes a loan's member.
		&d.updateLoan: updating[loanRow](s, "state", "due_at", "renewals", "recalled", "ended_at", "returned_at", "next_action_at",
			"fine_charged", "fine_decimals", "priced_under", "stretches"),
		&d.updateStatus: updating[copyRow](s, "status", "status_since", "at_branch", "reference_only", "last_lent_at"),
	} {
		if made.prepared, err = s.db.DB.PrepareContext(ctx, made.text); err != nil {
			return Fault(err)
		}
		*target, s.prepared = made, append(s.prepared, made.prepared)
	}
	return nil
}

func tableOf[Row any](s *Store) *schema.Table { return s.db.Table(reflect.TypeFor[Row]()) }

// listOf joins what format makes of each field's name and its number from 1.
func listOf(fields []*schema.Field, format string) string {
	parts := make([]string, len(fields))
	for i, f := range fields {
		parts[i] = fmt.Sprintf(format, f.Name, i+1)
	}
	return strings.Join(parts, ", ")
}

func selecting[Row any](s *Store, rest string) statement {
	return statement{text: "SELECT " + listOf(tableOf[Row](s).Fields, "%[1]s") + " " + rest}
}

func inserting[Row any](s *Store, returning string) statement {
	table := tableOf[Row](s)
	fields := slices.DeleteFunc(slices.Clone(table.Fields), func(f *schema.Field) bool { return f.Name == "id" })
	return statement{fields: fields, text: "INSERT INTO " + table.Name + " (" + listOf(fields, "%[1]s") + ") VALUES (" + listOf(fields, "$%[2]d") + ")" + returning}
}

// updating sets some columns of the row with an id.
func updating[Row any](s *Store, columns ...string) statement {
	table := tableOf[Row](s)
	var set []*schema.Field
	for _, column := range columns {
		set = append(set, table.FieldMap[column])
	}
	return statement{
		text:   fmt.Sprintf("UPDATE %s SET %s WHERE id = $%d", table.Name, listOf(set, "%s = $%d"), len(set)+1),
		fields: append(set, table.FieldMap["id"]),
	}
}

func argumentsOf[Row any](st statement, row Row) []any {
	args := make([]any, len(st.fields))
	for i, f := range st.fields {
		switch value := f.Value(reflect.ValueOf(row)); {
		case f.NullZero && value.IsZero():
		case value.Kind() == reflect.String:
			args[i] = value.String()
		default:
			args[i] = value.Interface()
		}
	}
	return args
}

// query and run use the bare text in a caller's own transaction, which may come from another pool.
func (t *tx) query(ctx context.Context, st statement, args ...any) (*sql.Rows, error) {
	if t.bound {
		return t.conn.QueryContext(ctx, st.text, args...)
	}
	return t.conn.StmtContext(ctx, st.prepared).QueryContext(t.brief(ctx), args...)
}

func (t *tx) run(ctx context.Context, st statement, args ...any) (sql.Result, error) {
	if t.bound {
		return t.conn.ExecContext(ctx, st.text, args...)
	}
	return t.conn.StmtContext(ctx, st.prepared).ExecContext(t.brief(ctx), args...)
}

// brief spares SQLite's driver a goroutine to watch a statement that waits for nothing.
func (t *tx) brief(ctx context.Context) context.Context {
	if t.postgres {
		return ctx
	}
	return context.WithoutCancel(ctx)
}

func queryInto[Row any](ctx context.Context, t *tx, st statement, args ...any) (found []Row, err error) {
	rows, err := t.query(ctx, st, args...)
	if err != nil {
		return nil, err
	}
	err = t.db.ScanRows(ctx, rows, &found)
	return found, cmp.Or(err, rows.Err())
}

// queryAll is scanAll for a prepared statement.
func queryAll[Row, Record any](ctx context.Context, t *tx, st statement, key any, record func(Row) (Record, error)) ([]Record, error) {
	rows, err := queryInto[Row](ctx, t, st, key)
	if err != nil {
		return nil, err
	}
	return recordsOf(rows, record)
}
