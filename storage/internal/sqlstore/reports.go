package sqlstore

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/circulation"
)

// These take the few deleted rows from a counter, and so read none of the others.
const (
	liveTitles = "(SELECT next_number - 1 FROM carrel_counters WHERE name = 'titles') - (SELECT count(*) FROM carrel_titles WHERE deleted_at IS NOT NULL)"
	liveCopies = "(SELECT next_number - 1 FROM carrel_counters WHERE name = 'copies') - (SELECT count(*) FROM carrel_copies WHERE deleted_at IS NOT NULL)"
)

func (t *tx) Counts(ctx context.Context) (titles, copies, people int, err error) {
	err = t.raw("SELECT "+liveTitles+", "+liveCopies+", (SELECT count(*) FROM carrel_members WHERE removed_at IS NULL)").Scan(ctx, &titles, &copies, &people)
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
