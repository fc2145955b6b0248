package sqlstore

import (
	"cmp"
	"context"
	"strings"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/catalog"
)

type searchRow struct {
	bun.BaseModel `bun:"table:carrel_search,alias:s"`

	TitleID       int64
	SortKey, Body string
}

func (t catalogTx) PutIndex(ctx context.Context, entries []catalog.IndexEntry) error {
	rows := make([]searchRow, len(entries))
	for i, e := range entries {
		rows[i] = searchRow{TitleID: e.TitleID, SortKey: e.SortKey, Body: e.Body}
	}
	return insertRows(ctx, t.tx, rows, "CONFLICT (title_id) DO UPDATE")
}

func (t catalogTx) DropIndex(ctx context.Context, titleID int64) error {
	return t.exec(ctx, "DELETE FROM carrel_search WHERE title_id = ?", titleID)
}

func (t catalogTx) BrowseIndex(ctx context.Context, offset, limit int) (ids []int64, total int, err error) {
	if err := paged(t.newSelect().Table("carrel_search").Column("title_id").Order("sort_key", "title_id"), offset, limit).Scan(ctx, &ids); err != nil {
		return nil, 0, err
	}
	err = t.raw("SELECT "+liveTitles).Scan(ctx, &total)
	return ids, total, err
}

// MatchIndex decides by LIKE on both databases, so they find the same titles. Their trigram indexes only narrow the rows that it reads.
func (t catalogTx) MatchIndex(ctx context.Context, m catalog.Match) ([]catalog.IndexEntry, error) {
	var patterns []string
	for _, term := range m.Terms {
		// A title that begins with a word contains it. Saying both makes Postgres expect few rows, and read them all.
		if term.After != "" || !strings.Contains(m.Prefix, term.Text) {
			patterns = append(patterns, termPattern(term))
		}
	}
	q := t.newSelect().ColumnExpr("s.title_id, s.sort_key, s.body").Limit(int64(m.Limit))
	like := func(from string) *bun.SelectQuery {
		for _, pattern := range patterns {
			q.Where("s.body LIKE ?", pattern)
		}
		return q.TableExpr(from)
	}
	if m.Prefix != "" {
		like("carrel_search AS s").Where("sort_key >= ? AND sort_key < ? AND title_id > ?", m.Prefix, pastPrefix(m.Prefix), m.AfterID)
		return t.indexEntries(ctx, q.Order("sort_key", "title_id"))
	}
	grams, possible, err := t.gramQuery(ctx, m.Terms)
	switch {
	case err != nil || !possible:
		return nil, err
	case grams == "":
		like("carrel_search AS s").Where("title_id > ?", m.AfterID).Order("title_id")
	case t.postgres:
		q.TableExpr("carrel_match(?, ARRAY[?], ?, ?) AS s", grams, bun.List(patterns), m.AfterID, cmp.Or(m.Limit, noLimit))
	default:
		like("carrel_trigrams AS g CROSS JOIN carrel_search AS s").
			Where("carrel_trigrams MATCH ? AND g.rowid > ? AND s.title_id = g.rowid", grams, m.AfterID).OrderExpr("g.rowid")
	}
	return t.indexEntries(ctx, q)
}

// indexEntries scans by hand, because bun's reflection costs as much as the query.
func (t catalogTx) indexEntries(ctx context.Context, q *bun.SelectQuery) (entries []catalog.IndexEntry, err error) {
	rows, err := q.Rows(ctx)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var e catalog.IndexEntry
	for err == nil && rows.Next() {
		err = rows.Scan(&e.TitleID, &e.SortKey, &e.Body)
		entries = append(entries, e)
	}
	return entries, cmp.Or(err, rows.Err())
}

func termPattern(term catalog.Term) string {
	if term.After == "" {
		return containing(term.Text)
	}
	return containing(term.After + containing(term.Text) + term.Before)
}
