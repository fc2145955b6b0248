package sqlstore

import (
	"context"

	"github.com/carrel-ils/carrel/catalog"
)

func (t catalogTx) Lists(ctx context.Context) (lists catalog.Lists, err error) {
	err = t.raw("SELECT list, code, name FROM carrel_choices ORDER BY id").Scan(ctx, &lists)
	return lists, err
}

func (t catalogTx) PutChoice(ctx context.Context, c catalog.Choice) error {
	return t.exec(ctx, "INSERT INTO carrel_choices (list, code, name) VALUES (?, ?, ?) ON CONFLICT (list, code) DO UPDATE SET name = excluded.name", c.List, c.Code, c.Name)
}

func (t catalogTx) DeleteChoice(ctx context.Context, c catalog.Choice) (bool, error) {
	uses := `SELECT 1 FROM carrel_copies WHERE branch = ?1 OR at_branch = ?1
		UNION ALL SELECT 1 FROM carrel_members WHERE branch = ?1
		UNION ALL SELECT 1 FROM carrel_holds WHERE pickup_branch = ?1 AND ended_at IS NULL
		UNION ALL SELECT 1 FROM carrel_loans WHERE branch = ?1 AND state <> 'returned'`
	switch c.List {
	case catalog.ItemTypes:
		uses = "SELECT 1 FROM carrel_copies WHERE item_type = ?1"
	case catalog.Locations:
		uses = "SELECT 1 FROM carrel_copies WHERE location = ?1"
	}
	var deleted []int64
	err := t.raw("DELETE FROM carrel_choices WHERE list = ?0 AND code = ?1 AND NOT EXISTS ("+uses+") RETURNING id", c.List, c.Code).Scan(ctx, &deleted)
	return len(deleted) > 0, err
}
