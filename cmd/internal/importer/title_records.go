package importer

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/carrel-ils/carrel/catalog/marc"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/bib"
	"github.com/carrel-ils/carrel/cmd/internal/loose"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// importMARC reads a file of records in one pass, since its standard leaves no spelling to settle.
func (r *run) importMARC(file *io.SectionReader) error {
	if len(r.mapping.columns) > 0 {
		return fault.Invalid("map", "A MARC file has no columns to map.").Then("Use --map only to translate codes, such as item_type:BK=book.")
	}
	reader, t := marc.NewReader(file), newTitles(r)
	if r.report.Format, r.rejects.xml = "MARC 21", reader.IsXML(); reader.IsXML() {
		r.report.Format = "MARCXML"
	}
	for {
		record, err := reader.Read()
		source := reader.Source()
		from := &origin{line: source.Line, record: source.Number, raw: slices.Clone(source.Raw), warnings: source.Warnings}
		var title circulation.PortableTitle
		switch damaged, isDamaged := errors.AsType[*marc.DamagedError](err); {
		case errors.Is(err, io.EOF):
			return t.finish(nil)
		case isDamaged:
			from.refuse("%s", damaged.Reason)
		case err != nil:
			return t.finish(err)
		default:
			title = t.fromRecord(from, record)
		}
		if err := cmp.Or(r.ctx.Err(), t.add(from, title)); err != nil {
			return t.finish(err)
		}
		offset, _ := file.Seek(0, io.SeekCurrent) // A section can always say where it is.
		r.progress(float64(offset) / float64(file.Size()))
	}
}

func (t *titles) fromRecord(from *origin, record marc.Record) circulation.PortableTitle {
	if !bib.DescribesTitle(record) {
		from.refuse("This is a record of holdings or of an authority, not of a title. Export bibliographic records, with their items.")
	}
	details, warnings := bib.Details(record)
	from.warnings = append(from.warnings, warnings...)
	mendTitle(from, &details)
	stored, err := record.MarshalBinary()
	if err != nil {
		from.refuse("The record cannot be kept: %v.", err)
	}
	title := circulation.PortableTitle{ID: bib.OwnID(record), Key: bib.Identity(record), TitleDetails: details, MARC: string(stored)}
	for _, item := range bib.Items(record) {
		title.Copies = append(title.Copies, t.fromItem(from, item))
	}
	if len(title.Copies) == 0 {
		title.Copies = make([]circulation.PortableCopy, t.copiesOr(0))
	}
	return title
}

func (t *titles) fromItem(from *origin, item bib.Item) circulation.PortableCopy {
	c := item.PortableCopy
	date := func(field, written string) calendar.Date {
		moment, err := t.dates.Read(written)
		if err != nil && !loose.Absent(written) {
			from.leaveOut(field, withRemedy(err, "--date-order"))
		}
		return moment.Date
	}
	c.Acquired, c.LastLent = date("day acquired", item.AcquiredText), date("day last lent", item.LastLentText)
	if item.PriceText != "" {
		if price, err := t.amounts.Read(item.PriceText); err != nil {
			from.leaveOut("price", withRemedy(err, "--decimal"))
		} else {
			c.Price = &price
		}
	}
	return c
}

func withRemedy(err error, flag string) error {
	if errors.Is(err, loose.ErrAmbiguous) {
		return fmt.Errorf("%w, which %s settles", err, flag)
	}
	return err
}
