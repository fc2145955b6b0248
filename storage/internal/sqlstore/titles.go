package sqlstore

import (
	"context"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/text"
)

type titleRow struct {
	bun.BaseModel `bun:"table:carrel_titles,alias:t"`

	ID                                          int64 `bun:",pk"`
	Name, SortName                              string
	OtherNames, Authors, Subjects, OtherNumbers string
	ISBNs                                       string `bun:"isbns"`
	Publisher, Edition, Series, Language        string
	Year, Pages                                 int
	CallNumber, CoverURL, Notes                 string
	AddedAt                                     int64
	DeletedAt                                   int64 `bun:",nullzero"`
}

func newTitleRow(t catalog.Title) titleRow {
	return titleRow{
		ID: t.ID, Name: t.Name, SortName: text.Fold(t.Name), OtherNames: jsonText(t.OtherNames), Authors: jsonText(t.Authors),
		Subjects: jsonText(t.Subjects), OtherNumbers: jsonText(t.OtherNumbers), ISBNs: jsonText(t.ISBNs),
		Publisher: t.Publisher, Edition: t.Edition, Series: t.Series, Language: t.Language, Year: t.Year, Pages: t.Pages,
		CallNumber: t.CallNumber, CoverURL: t.CoverURL, Notes: t.Notes, AddedAt: unix(t.AddedAt), DeletedAt: unix(t.DeletedAt),
	}
}

func (r titleRow) record() (catalog.Title, error) {
	var d decoder
	list := func(stored string) []string { return decodeJSON[[]string](&d, stored) }
	t := catalog.Title{ID: r.ID, AddedAt: instant(r.AddedAt), DeletedAt: instant(r.DeletedAt), TitleDetails: catalog.TitleDetails{
		Name: r.Name, OtherNames: list(r.OtherNames), Authors: list(r.Authors), Subjects: list(r.Subjects),
		ISBNs: list(r.ISBNs), OtherNumbers: list(r.OtherNumbers), Publisher: r.Publisher, Year: r.Year, Pages: r.Pages,
		Edition: r.Edition, Series: r.Series, Language: r.Language, CallNumber: r.CallNumber, CoverURL: r.CoverURL, Notes: r.Notes,
	}}
	return t, d.fault("title", r.ID)
}

type isbnRow struct {
	bun.BaseModel `bun:"table:carrel_isbns"`

	ISBN    string
	TitleID int64
}

func (t catalogTx) InsertTitles(ctx context.Context, titles []*catalog.Title) error {
	if err := insertAll(ctx, t.tx, titles, newTitleRow, func(title *catalog.Title) *int64 { return &title.ID }); err != nil || len(titles) == 0 {
		return err
	}
	if _, err := t.take(ctx, "titles", len(titles)); err != nil {
		return err
	}
	return t.insertISBNs(ctx, titles...)
}

func (t catalogTx) insertISBNs(ctx context.Context, titles ...*catalog.Title) error {
	var rows []isbnRow
	for _, title := range titles {
		for i := 0; i < len(title.ISBNs) && title.DeletedAt.IsZero(); i++ {
			rows = append(rows, isbnRow{ISBN: title.ISBNs[i], TitleID: title.ID})
		}
	}
	return insertRows(ctx, t.tx, rows, "CONFLICT DO NOTHING")
}

func (t catalogTx) UpdateTitle(ctx context.Context, title catalog.Title) error {
	stored, err := t.Titles(ctx, []int64{title.ID})
	if err == nil && len(stored) == 1 && len(stored[0].ISBNs) > 0 {
		err = t.exec(ctx, "DELETE FROM carrel_isbns WHERE isbn IN (?) AND title_id = ?", bun.List(stored[0].ISBNs), title.ID)
	}
	if err == nil {
		err = failure(t.newUpdate().Model(new(newTitleRow(title))).WherePK().Returning("NULL").Exec(ctx))
	}
	if err != nil {
		return err
	}
	return t.insertISBNs(ctx, &title)
}

func (t catalogTx) Titles(ctx context.Context, ids []int64) ([]catalog.Title, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	return scanAll(ctx, t.newSelect().Where("id IN (?)", bun.List(ids)).Order("id"), titleRow.record)
}

func (t catalogTx) LockTitles(ctx context.Context, ids []int64, barcodes []string) ([]catalog.Title, error) {
	const withBarcodes = "SELECT title_id FROM carrel_copies WHERE barcode IN (?) AND deleted_at IS NULL"
	q := t.locked(t.newSelect().Order("id"))
	switch {
	case len(ids)+len(barcodes) == 0:
		return nil, nil
	case len(ids) == 0 && len(barcodes) == 1:
		return queryAll(ctx, t.tx, t.desk.titleOfBarcode, barcodes[0], titleRow.record)
	case len(barcodes) == 0:
		q.Where("id IN (?)", bun.List(ids))
	case len(ids) == 0:
		q.Where("id IN ("+withBarcodes+")", bun.List(barcodes))
	default:
		q.Where("id IN ("+withBarcodes+" UNION ALL SELECT id FROM carrel_titles WHERE id IN (?))", bun.List(barcodes), bun.List(ids))
	}
	return scanAll(ctx, q, titleRow.record)
}

func (t catalogTx) TitlesWithISBN(ctx context.Context, isbn catalog.ISBN) (ids []int64, err error) {
	err = t.raw("SELECT title_id FROM carrel_isbns WHERE isbn = ? ORDER BY title_id", isbn).Scan(ctx, &ids)
	return ids, err
}

func (t catalogTx) DeletedTitles(ctx context.Context, offset, limit int) ([]catalog.Title, int, error) {
	deleted := func() *bun.SelectQuery { return t.newSelect().Where("deleted_at IS NOT NULL") }
	titles, err := scanAll(ctx, paged(ordered(deleted(), true, "deleted_at", "id"), offset, limit), titleRow.record)
	if err != nil {
		return nil, 0, err
	}
	total, err := totalOf[titleRow](ctx, deleted(), offset, limit, len(titles), 0)
	return titles, total, err
}
