package sqlstore

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"slices"
	"unicode"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
)

// tx is one transaction. bun writes values into the text of a statement, so that text is never logged.
type tx struct {
	*Store
	conn *sql.Tx
	// bound is set inside a caller's own transaction.
	bound bool
}

type (
	catalogTx struct{ *tx }
	membersTx struct{ *tx }
	billingTx struct{ *tx }
)

func (t *tx) Catalog() catalog.Tx { return catalogTx{t} }
func (t *tx) Members() members.Tx { return membersTx{t} }
func (t *tx) Billing() billing.Tx { return billingTx{t} }

func (t *tx) newSelect() *bun.SelectQuery { return t.db.NewSelect().Conn(t.conn) }
func (t *tx) newInsert() *bun.InsertQuery { return t.db.NewInsert().Conn(t.conn) }
func (t *tx) newUpdate() *bun.UpdateQuery { return t.db.NewUpdate().Conn(t.conn) }

func (t *tx) raw(query string, args ...any) *bun.RawQuery {
	return t.db.NewRaw(query, args...).Conn(t.conn)
}

func (t *tx) exec(ctx context.Context, query string, args ...any) error {
	return failure(t.raw(query, args...).Exec(ctx))
}

// execEach runs statements that share their arguments, which they name as ?0, ?1 and so on.
func (t *tx) execEach(ctx context.Context, statements []string, args ...any) error {
	for _, statement := range statements {
		if err := t.exec(ctx, statement, args...); err != nil {
			return err
		}
	}
	return nil
}

func failure(_ sql.Result, err error) error { return err }

// orNothing makes the lack of a row no error.
func orNothing(err error) error {
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	return err
}

// locked does nothing on SQLite, where a writer has the whole database. It leaves foreign keys free to refer to the rows.
func (t *tx) locked(q *bun.SelectQuery) *bun.SelectQuery {
	if t.postgres {
		return q.For("NO KEY UPDATE")
	}
	return q
}

// take reserves n numbers of a counter, which it locks until the transaction ends.
func (t *tx) take(ctx context.Context, counter string, n int) (first int64, err error) {
	err = t.raw("UPDATE carrel_counters SET next_number = next_number + ?0 WHERE name = ?1 RETURNING next_number - ?0", n, counter).Scan(ctx, &first)
	return first, err
}

const insertBatch = 500

// insertAll stores records, and gives them their ids in order.
func insertAll[Record, Row any](ctx context.Context, t *tx, records []*Record, toRow func(Record) Row, id func(*Record) *int64) error {
	for batch := range slices.Chunk(records, insertBatch) {
		rows := make([]Row, len(batch))
		for i, record := range batch {
			rows[i] = toRow(*record)
		}
		var ids []int64
		if err := t.newInsert().Model(&rows).ExcludeColumn("id").Returning("id").Scan(ctx, &ids); err != nil {
			return err
		}
		// Ids rise with the rows, but SQLite may return them in any order.
		slices.Sort(ids)
		for i, record := range batch {
			*id(record) = ids[i]
		}
	}
	return nil
}

// insertRows stores rows whose ids nobody needs.
func insertRows[Row any](ctx context.Context, t *tx, rows []Row, onConflict string) error {
	for batch := range slices.Chunk(rows, insertBatch) {
		q := t.newInsert().Model(&batch).Returning("NULL")
		if onConflict != "" {
			q.On(onConflict)
		}
		if err := failure(q.Exec(ctx)); err != nil {
			return err
		}
	}
	return nil
}

// scanAll runs a query over Row's table, and turns each row into its record.
func scanAll[Row, Record any](ctx context.Context, q *bun.SelectQuery, record func(Row) (Record, error)) ([]Record, error) {
	var rows []Row
	if err := q.Model(&rows).Scan(ctx); err != nil {
		return nil, err
	}
	return recordsOf(rows, record)
}

func recordsOf[Row, Record any](rows []Row, record func(Row) (Record, error)) (records []Record, err error) {
	records = make([]Record, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		records[i], err = record(rows[i])
	}
	return records, err
}

// count stops at countTo, unless that is 0.
func count[Row any](ctx context.Context, q *bun.SelectQuery, countTo int) (n int, err error) {
	if q.Model((*Row)(nil)); countTo > 0 {
		q = q.NewSelect().TableExpr("(?) AS counted", q.ColumnExpr("1").Limit(int64(countTo)))
	}
	err = q.ColumnExpr("count(*)").Scan(ctx, &n)
	return n, err
}

// totalOf counts the matches only when the page that was read does not tell.
func totalOf[Row any](ctx context.Context, matching *bun.SelectQuery, offset, limit, read, countTo int) (int, error) {
	if (limit == 0 || read < limit) && (read > 0 || offset == 0) {
		return offset + read, nil
	}
	return count[Row](ctx, matching, countTo)
}

const noLimit = math.MaxInt32

func paged(q *bun.SelectQuery, offset, limit int) *bun.SelectQuery {
	if limit == 0 && offset > 0 {
		limit = noLimit
	}
	return q.Offset(int64(offset)).Limit(int64(limit))
}

func ordered(q *bun.SelectQuery, descending bool, columns ...string) *bun.SelectQuery {
	for _, column := range columns {
		if descending {
			column += " DESC"
		}
		q.OrderExpr(column)
	}
	return q
}

// whereSet adds a condition unless its value is the zero one.
func whereSet[T comparable](q *bun.SelectQuery, condition string, value T) {
	if value != *new(T) {
		q.Where(condition, value)
	}
}

// whereIn adds a condition unless its list is empty.
func whereIn[T any](q *bun.SelectQuery, condition string, values []T) {
	if len(values) > 0 {
		q.Where(condition, bun.List(values))
	}
}

// containing returns the LIKE pattern for folded text, which has no wildcard in it.
func containing(folded string) string { return "%" + folded + "%" }

// pastPrefix returns text that sorts after all that begins with prefix.
func pastPrefix(prefix string) string { return prefix + string(unicode.MaxRune) }
