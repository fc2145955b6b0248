package sqlstore

import (
	"context"
	"slices"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/catalog"
)

type copyRow struct {
	bun.BaseModel `bun:"table:carrel_copies,alias:c"`

	ID                                           int64 `bun:",pk"`
	TitleID                                      int64
	Barcode                                      string
	ItemType, Branch, Location, Rack, CallNumber string
	Price, LoanPeriod, Acquired, Note            string
	Status                                       catalog.Status
	StatusSince                                  int64
	AtBranch                                     string
	BarcodeAssigned, ReferenceOnly               bool
	LastLentAt, DeletedAt                        int64 `bun:",nullzero"`
}

func newCopyRow(c catalog.Copy) copyRow {
	return copyRow{
		ID: c.ID, TitleID: c.TitleID, Barcode: c.Barcode, ItemType: c.ItemType, Branch: c.Branch, Location: c.Location, Rack: c.Rack,
		CallNumber: c.CallNumber, Price: priceText(c.Price), LoanPeriod: c.LoanPeriod.String(), Acquired: c.Acquired.String(), Note: c.Note,
		Status: c.Status, StatusSince: unix(c.StatusSince), AtBranch: c.At, BarcodeAssigned: c.BarcodeAssigned, ReferenceOnly: c.ReferenceOnly,
		LastLentAt: unix(c.LastLentAt), DeletedAt: unix(c.DeletedAt),
	}
}

func (r copyRow) record() (catalog.Copy, error) {
	var d decoder
	c := catalog.Copy{
		ID: r.ID, TitleID: r.TitleID, Status: r.Status, StatusSince: instant(r.StatusSince), ReferenceOnly: r.ReferenceOnly, At: r.AtBranch,
		LastLentAt: instant(r.LastLentAt), BarcodeAssigned: r.BarcodeAssigned, DeletedAt: instant(r.DeletedAt),
		CopyDetails: catalog.CopyDetails{
			Barcode: r.Barcode, ItemType: r.ItemType, Branch: r.Branch, Location: r.Location, Rack: r.Rack,
			CallNumber: r.CallNumber, Price: d.price(r.Price), Note: r.Note,
		},
	}
	d.text(r.LoanPeriod, &c.LoanPeriod)
	d.text(r.Acquired, &c.Acquired)
	return c, d.fault("copy", r.ID)
}

func (t catalogTx) InsertCopies(ctx context.Context, copies []*catalog.Copy) error {
	if err := insertAll(ctx, t.tx, copies, newCopyRow, func(c *catalog.Copy) *int64 { return &c.ID }); err != nil || len(copies) == 0 {
		return err
	}
	if _, err := t.take(ctx, "copies", len(copies)); err != nil || len(copies) == 1 {
		return err
	}
	return t.analyzeYoungCatalog(ctx, copies[0].ID-1, copies[len(copies)-1].ID)
}

// analyzeYoungCatalog tells Postgres what a first import holds, twice, before autovacuum would. Without that, each batch reads whole tables.
func (t catalogTx) analyzeYoungCatalog(ctx context.Context, before, after int64) error {
	if !t.postgres || !slices.ContainsFunc([]int64{1500, 12_000}, func(size int64) bool { return before < size && size <= after }) {
		return nil
	}
	return t.exec(ctx, "ANALYZE (SKIP_LOCKED) carrel_titles, carrel_copies, carrel_isbns, carrel_title_keys, carrel_copy_keys")
}

func (t catalogTx) UpdateCopy(ctx context.Context, c catalog.Copy) error {
	return failure(t.newUpdate().Model(new(newCopyRow(c))).ExcludeColumn("title_id").WherePK().Returning("NULL").Exec(ctx))
}

func (t catalogTx) UpdateStatus(ctx context.Context, c catalog.Copy) error {
	return failure(t.run(ctx, t.desk.updateStatus, argumentsOf(t.desk.updateStatus, newCopyRow(c))...))
}

func copiesWhere[T any](ctx context.Context, t catalogTx, condition string, values []T) ([]catalog.Copy, error) {
	if len(values) == 0 {
		return nil, nil
	}
	return scanAll(ctx, t.newSelect().Where(condition, bun.List(values)).Order("id"), copyRow.record)
}

func (t catalogTx) Copies(ctx context.Context, ids []int64) ([]catalog.Copy, error) {
	return copiesWhere(ctx, t, "id IN (?)", ids)
}

func (t catalogTx) CopiesOf(ctx context.Context, titleIDs []int64) ([]catalog.Copy, error) {
	return copiesWhere(ctx, t, "title_id IN (?)", titleIDs)
}

// CopiesByBarcode asks twice, because live and deleted copies have an index each.
func (t catalogTx) CopiesByBarcode(ctx context.Context, barcodes []string) ([]catalog.Copy, error) {
	return copiesWhere(ctx, t, `id IN (SELECT id FROM carrel_copies WHERE barcode IN (?0) AND deleted_at IS NULL
		UNION ALL SELECT id FROM carrel_copies WHERE barcode IN (?0) AND deleted_at IS NOT NULL)`, barcodes)
}

func (t catalogTx) FindCopies(ctx context.Context, f catalog.CopyFilter) ([]catalog.Copy, int, error) {
	total, err := count[copyRow](ctx, t.matchingCopies(f), f.CountTo)
	if err != nil || total == 0 {
		return nil, 0, err
	}
	const ofTitle = " FROM carrel_titles t WHERE t.id = c.title_id)"
	order := []string{"id"}
	switch f.Sort {
	case catalog.ByBarcode:
		order = []string{"barcode", "id"}
	case catalog.ByTitle:
		order = []string{"(SELECT sort_name" + ofTitle, "id"}
	case catalog.ByISBN:
		order = []string{"(SELECT isbns" + ofTitle, "id"}
	case catalog.ByCallNumber:
		// Walking the index fills a page soonest only when many copies match.
		const many = 10_000
		if order = []string{"call_number", "id"}; total < many {
			order[0] += " || ''"
		}
	case catalog.ByLastLent:
		order = []string{"coalesce(last_lent_at, 0)", "acquired", "id"}
	case catalog.ByStatusDate:
		order = []string{"status_since", "id"}
	}
	copies, err := scanAll(ctx, paged(ordered(t.matchingCopies(f), f.Descending, order...), f.Offset, f.Limit), copyRow.record)
	return copies, total, err
}

func (t catalogTx) matchingCopies(f catalog.CopyFilter) *bun.SelectQuery {
	q := t.newSelect()
	if f.Deleted {
		q.Where("deleted_at IS NOT NULL")
	} else {
		q.Where("deleted_at IS NULL")
	}
	whereIn(q, "status IN (?)", f.Statuses)
	if len(f.Statuses) > 0 && !slices.Contains(f.Statuses, catalog.Available) && !slices.Contains(f.Statuses, catalog.OnLoan) {
		q.Where("aside AND aside = TRUE") // SQLite uses a partial index only for a query that repeats its condition.
	}
	whereSet(q, "branch = ?", f.Branch)
	whereSet(q, "location = ?", f.Location)
	whereSet(q, "item_type = ?", f.ItemType)
	if !f.IdleSince.IsZero() {
		q.Where("last_lent_at < ? OR last_lent_at IS NULL AND acquired < ?", unix(f.IdleBefore), f.IdleSince.String())
	}
	return q
}

func (t catalogTx) TakeBarcodeNumbers(ctx context.Context, n int) (int64, error) {
	return t.take(ctx, "barcode", n)
}
