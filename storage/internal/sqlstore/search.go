package sqlstore

import (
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

func (r searchRow) record() (catalog.IndexEntry, error) {
	return catalog.IndexEntry{TitleID: r.TitleID, SortKey: r.SortKey, Body: r.Body}, nil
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
	total, err = totalOf[searchRow](ctx, t.newSelect(), offset, limit, len(ids))
	return ids, total, err
}

// MatchIndex decides by LIKE on both databases, so they find the same titles. Their trigram indexes only narrow the rows that it reads.
func (t catalogTx) MatchIndex(ctx context.Context, m catalog.Match) ([]catalog.IndexEntry, error) {
	q := t.newSelect().Limit(int64(m.Limit))
	for _, term := range m.Terms {
		// A title that begins with a word contains it. Saying both makes Postgres expect few rows, and read them all.
		if term.After != "" || !strings.Contains(m.Prefix, term.Text) {
			q.Where("s.body LIKE ?", termPattern(term))
		}
	}
	if m.Prefix != "" {
		q.Where("sort_key >= ? AND sort_key < ? AND title_id > ?", m.Prefix, pastPrefix(m.Prefix), m.AfterID)
		return scanAll(ctx, q.Order("sort_key", "title_id"), searchRow.record)
	}
	trigrams, possible, err := t.trigramQuery(ctx, m)
	switch {
	case err != nil || !possible:
		return nil, err
	case trigrams == "":
		q.Where("title_id > ?", m.AfterID).Order("title_id")
	default:
		q.ModelTableExpr("carrel_trigrams AS g CROSS JOIN carrel_search AS s").
			Where("carrel_trigrams MATCH ? AND g.rowid > ? AND s.title_id = g.rowid", trigrams, m.AfterID).OrderExpr("g.rowid")
	}
	return scanAll(ctx, q, searchRow.record)
}

func termPattern(term catalog.Term) string {
	if term.After == "" {
		return containing(term.Text)
	}
	return containing(term.After + containing(term.Text) + term.Before)
}
