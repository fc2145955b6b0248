package sqlstore

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/circulation"
)

// Counts takes the deleted from the whole, because a bare count reads no rows on SQLite.
func (t *tx) Counts(ctx context.Context) (titles, copies, people int, err error) {
	err = t.raw(`SELECT (SELECT count(*) FROM carrel_search),
		(SELECT count(*) FROM carrel_copies) - (SELECT count(*) FROM carrel_copies WHERE deleted_at IS NOT NULL),
		(SELECT count(*) FROM carrel_members WHERE removed_at IS NULL)`).Scan(ctx, &titles, &copies, &people)
	return titles, copies, people, err
}

func (t *tx) LoansPerDay(ctx context.Context, bounds []time.Time) (counts []int, err error) {
	var days []string
	for i := 1; i < len(bounds); i++ {
		days = append(days, fmt.Sprintf("(%d, %d)", bounds[i-1].Unix(), bounds[i].Unix()))
	}
	if len(days) > 0 {
		err = t.raw("WITH days (first, past) AS (VALUES "+strings.Join(days, ", ")+
			") SELECT (SELECT count(*) FROM carrel_loans WHERE lent_at >= first AND lent_at < past) FROM days ORDER BY first, past").Scan(ctx, &counts)
	}
	return counts, err
}

func (t *tx) MostLent(ctx context.Context, from, before time.Time, limit int) (counts []circulation.TitleCount, err error) {
	// For a period, adding 0 keeps SQLite on the index of dates.
	title := "title_id"
	if !from.IsZero() || !before.IsZero() {
		title += " + 0"
	}
	q := t.newSelect().Table("carrel_loans").ColumnExpr(title + " AS title_id, count(*) AS count").GroupExpr(title).OrderExpr("2 DESC, 1")
	whereSet(q, "lent_at >= ?", unix(from))
	whereSet(q, "lent_at < ?", unix(before))
	err = paged(q, 0, limit).Scan(ctx, &counts)
	return counts, err
}
