package sqlstore

import (
	"context"
	"maps"
	"slices"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
)

type titleKeyRow struct {
	bun.BaseModel `bun:"table:carrel_title_keys"`

	ImportKey string
	TitleID   int64
}

type copyKeyRow struct {
	bun.BaseModel `bun:"table:carrel_copy_keys"`

	CopyID    int64
	ImportKey string
}

type marcRow struct {
	bun.BaseModel `bun:"table:carrel_marc"`

	TitleID int64
	Record  string
}

func (t catalogTx) TitlesAfter(ctx context.Context, afterID int64, limit int) ([]catalog.Title, error) {
	return scanAll(ctx, t.newSelect().Where("id > ? AND deleted_at IS NULL", afterID).Order("id").Limit(int64(limit)), titleRow.record)
}

func (t catalogTx) PutOrigins(ctx context.Context, origins []catalog.Origin) error {
	keys := make([]titleKeyRow, len(origins))
	var records []marcRow
	for i, origin := range origins {
		if keys[i] = (titleKeyRow{ImportKey: origin.Key, TitleID: origin.TitleID}); origin.MARC != "" {
			records = append(records, marcRow{TitleID: origin.TitleID, Record: origin.MARC})
		}
	}
	if err := insertRows(ctx, t.tx, keys, "CONFLICT (import_key) DO UPDATE"); err != nil {
		return err
	}
	return insertRows(ctx, t.tx, records, "CONFLICT DO NOTHING")
}

// lookUp runs a query that has one list for its argument, and makes a map of its rows.
func lookUp[Row, Argument, Value any, Key comparable](ctx context.Context, t *tx, query string, list []Argument, pair func(Row) (Key, Value)) (map[Key]Value, error) {
	var rows []Row
	if len(list) > 0 {
		if err := t.raw(query, bun.List(list)).Scan(ctx, &rows); err != nil {
			return nil, err
		}
	}
	found := make(map[Key]Value, len(rows))
	for _, row := range rows {
		key, value := pair(row)
		found[key] = value
	}
	return found, nil
}

// ImportedTitles and TypedTitles use subqueries, which Postgres cannot turn into a scan of a table that has outgrown its statistics.
func (t catalogTx) ImportedTitles(ctx context.Context, keys []string) (map[string]int64, error) {
	return lookUp(ctx, t.tx, `SELECT import_key, title_id FROM carrel_title_keys k WHERE import_key IN (?)
		AND (SELECT deleted_at FROM carrel_titles WHERE id = k.title_id) IS NULL`,
		keys, func(r titleKeyRow) (string, int64) { return r.ImportKey, r.TitleID })
}

func (t catalogTx) TypedTitles(ctx context.Context, isbns []string) (ids []int64, err error) {
	if len(isbns) > 0 {
		err = t.raw(`SELECT DISTINCT title_id FROM carrel_isbns i WHERE isbn IN (?)
			AND (SELECT count(*) FROM carrel_title_keys WHERE title_id = i.title_id) = 0 ORDER BY title_id`, bun.List(isbns)).Scan(ctx, &ids)
	}
	return ids, err
}

func (t catalogTx) MARCRecords(ctx context.Context, titleIDs []int64) (map[int64]string, error) {
	return lookUp(ctx, t.tx, "SELECT title_id, record FROM carrel_marc WHERE title_id IN (?)",
		titleIDs, func(r marcRow) (int64, string) { return r.TitleID, r.Record })
}

func (t catalogTx) PutCopyKeys(ctx context.Context, keys map[int64]string) error {
	rows := make([]copyKeyRow, 0, len(keys))
	for _, id := range slices.Sorted(maps.Keys(keys)) {
		rows = append(rows, copyKeyRow{CopyID: id, ImportKey: keys[id]})
	}
	return insertRows(ctx, t.tx, rows, "")
}

func (t catalogTx) CopyKeys(ctx context.Context, titleIDs []int64) (map[int64]string, error) {
	return lookUp(ctx, t.tx, "SELECT copy_id, import_key FROM carrel_copy_keys WHERE copy_id IN (SELECT id FROM carrel_copies WHERE title_id IN (?))",
		titleIDs, func(r copyKeyRow) (int64, string) { return r.CopyID, r.ImportKey })
}

func (t membersTx) MembersAfter(ctx context.Context, afterID int64, limit int) ([]members.Member, error) {
	return scanAll(ctx, t.newSelect().Where("id > ? AND removed_at IS NULL", afterID).Order("id").Limit(int64(limit)), memberRow.record)
}

func (t membersTx) PutImportKey(ctx context.Context, key string, memberID int64) error {
	return t.exec(ctx, "INSERT INTO carrel_member_keys (import_key, member_id) VALUES (?, ?)", key, memberID)
}

func (t membersTx) ImportedMember(ctx context.Context, key string) (id int64, err error) {
	err = t.raw("SELECT member_id FROM carrel_member_keys WHERE import_key = ?", key).Scan(ctx, &id)
	return id, orNothing(err)
}
