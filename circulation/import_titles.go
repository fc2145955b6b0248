package circulation

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// ImportTitlesRequest is a batch of up to [MaxImport] titles.
type ImportTitlesRequest struct {
	Titles []PortableTitle `json:"titles"`
	DryRun bool            `json:"dry_run,omitempty"`
}

// PortableTitle is a title with its copies, on its way into or out of a library.
type PortableTitle struct {
	// ID is set by an export. An import takes the row for that title if the two agree.
	ID int64 `json:"id,omitempty"`
	// Key tells the title from the others of its source. It defaults to the name, authors, ISBNs, publisher, year and edition.
	Key string `json:"key,omitempty"`
	catalog.TitleDetails
	// MARC is the record that the title came from, as marc.Record.MarshalBinary gives it.
	MARC   string         `json:"marc,omitempty"`
	Copies []PortableCopy `json:"copies,omitempty"`
}

// PortableCopy is a copy of a PortableTitle.
type PortableCopy struct {
	// Key tells a copy without a barcode from the title's others. It defaults to its place in the row.
	Key string `json:"key,omitempty"`
	catalog.CopyDetails
	// Status is imported as available unless it is reference, missing, lost or withdrawn.
	Status        catalog.Status `json:"status,omitempty"`
	ReferenceOnly bool           `json:"reference_only,omitempty"`
	LastLent      calendar.Date  `json:"last_lent,omitzero"`
}

// ImportTitles adds the titles and copies that the catalogue lacks, with any item types, locations and
// branches that they name. It changes no title or copy that is there, so a repeat adds nothing.
//
// A row is a title that is there if that was imported under the same key, or has the same name and
// one of the row's barcodes, or was typed in with the same name and ISBN. An ISBN alone joins nothing.
// A row whose barcodes all belong to other titles is rejected. For a librarian.
func (l *Library) ImportTitles(ctx context.Context, request ImportTitlesRequest) (ImportResult, error) {
	return importRows(ctx, l, request, len(request.Titles), request.DryRun, (*unit).importTitles)
}

// titleBatch gathers what a call adds, so that it can be stored in a few statements.
type titleBatch struct {
	*unit
	*knownTitles
	result *ImportResult
	lists  catalog.Lists
	// added are the new titles, and grown the stored ones that get copies.
	added, grown []*shelf
	origins      []newOrigin
	copies       []newCopy
}

type newOrigin struct {
	shelf     *shelf
	key, marc string
}

type newCopy struct {
	shelf *shelf
	copy  *catalog.Copy
	key   string
}

func (u *unit) importTitles(request ImportTitlesRequest, result *ImportResult) (err error) {
	// The counter's lock makes imports take turns, so two of one file cannot both find a title missing.
	if _, err := u.tx.Catalog().TakeBarcodeNumbers(u.ctx, 0); err != nil {
		return err
	}
	rows := slices.Clone(request.Titles)
	for i := range rows {
		if err := result.Rows[i].reject(rows[i].tidy()); err != nil {
			return err
		}
	}
	b := &titleBatch{unit: u, result: result}
	if b.lists, err = u.tx.Catalog().Lists(u.ctx); err != nil {
		return err
	}
	if b.knownTitles, err = u.findImported(rows); err != nil {
		return err
	}
	for i, row := range rows {
		if outcome := &result.Rows[i]; outcome.Outcome != RowRejected {
			err = cmp.Or(err, outcome.reject(b.take(row, outcome)))
		}
	}
	if err != nil {
		return err
	}
	u.recordImport(TitlesImported, *result)
	return b.store()
}

// tidy also turns the keys into their stored form.
func (t *PortableTitle) tidy() error {
	const mostCopies = 20_000
	if len(t.Copies) > mostCopies {
		return fault.Invalid("copies", "There are %d copies.", len(t.Copies)).Then("Give up to %d in a row.", mostCopies)
	}
	err := t.Tidy()
	if t.Key == "" {
		t.Key = text.Fold(fmt.Sprint(t.Name, t.Authors, t.ISBNs, t.Publisher, t.Year, t.Edition))
	}
	t.Key, t.Copies = importKey(t.Key), slices.Clone(t.Copies)
	for i := range t.Copies {
		c := &t.Copies[i]
		if c.Barcode = scanned(c.Barcode); c.Barcode != "" {
			c.Key = ""
		} else if c.Key == "" {
			c.Key = strconv.Itoa(i)
		}
		c.Key = importKey(c.Barcode, c.Key)
	}
	return err
}

// take adds one row to the batch, or leaves the batch as it was.
func (b *titleBatch) take(row PortableTitle, outcome *ImportedRow) error {
	s, keyed := b.byKey[row.Key]
	if !keyed {
		s = b.sameTitle(row)
	}
	outcome.Outcome = RowUnchanged
	if s == nil {
		s, outcome.Outcome = &shelf{title: catalog.Title{TitleDetails: row.TitleDetails, AddedAt: b.now()}}, RowAdded
	}
	copies, lists, err := b.lackingCopies(s, row, outcome)
	if err != nil {
		return err
	}
	b.result.NewChoices, b.lists = append(b.result.NewChoices, lists[len(b.lists):]...), lists
	if !keyed {
		b.byKey[row.Key], b.origins = s, append(b.origins, newOrigin{s, row.Key, row.MARC})
	}
	for _, c := range copies {
		s.copies, b.copies = append(s.copies, c.copy), append(b.copies, c)
		b.remember(s, c.copy, c.key)
	}
	switch outcome.Copies = len(copies); {
	case outcome.Outcome == RowAdded:
		b.added = append(b.added, s)
	case len(copies) > 0:
		if outcome.Outcome = RowUpdated; s.title.ID != 0 && !slices.Contains(b.grown, s) {
			b.grown = append(b.grown, s)
		}
	}
	return nil
}

func (b *titleBatch) store() error {
	tx := b.tx.Catalog()
	for _, choice := range b.result.NewChoices {
		if _, err := b.putChoice(choice); err != nil {
			return err
		}
	}
	titles := make([]*catalog.Title, len(b.added))
	for i, s := range b.added {
		titles[i] = &s.title
	}
	if err := tx.InsertTitles(b.ctx, titles); err != nil {
		return err
	}
	origins := make([]catalog.Origin, len(b.origins))
	for i, origin := range b.origins {
		origins[i] = catalog.Origin{TitleID: origin.shelf.title.ID, Key: origin.key, MARC: origin.marc}
	}
	if err := tx.PutOrigins(b.ctx, origins); err != nil {
		return err
	}
	if err := b.storeCopies(); err != nil {
		return err
	}
	for _, s := range b.grown {
		if err := b.reserveShelved(s); err != nil {
			return err
		}
	}
	var entries []catalog.IndexEntry
	for _, s := range slices.Concat(b.grown, b.added) {
		copies := make([]catalog.Copy, len(s.copies))
		for i, c := range s.copies {
			copies[i] = *c
		}
		entries = append(entries, catalog.Index(s.title, copies))
	}
	return tx.PutIndex(b.ctx, entries)
}
