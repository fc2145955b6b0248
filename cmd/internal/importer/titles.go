package importer

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/text"
)

// titles takes titles from any kind of file.
type titles struct {
	batch[circulation.PortableTitle]
	// unlabelled numbers the copies without barcodes that are otherwise alike.
	unlabelled, barcodes seen
	// rehearsed holds the new titles of a dry run, which the library forgets after each batch.
	rehearsed seen
}

func newTitles(r *run) *titles {
	t := &titles{unlabelled: newSeen(), barcodes: newSeen(), rehearsed: newSeen()}
	r.report.Sample = [][]string{{"Title", "Authors", "ISBN", "Year", "Copies", "First barcode"}}
	t.batch = batch[circulation.PortableTitle]{
		run: r,
		send: func(rows []circulation.PortableTitle) (circulation.ImportResult, error) {
			return r.library.ImportTitles(r.ctx, circulation.ImportTitlesRequest{Titles: rows, DryRun: r.DryRun})
		},
		count: func(row circulation.PortableTitle, result circulation.ImportedRow) {
			if r.report.Copies += result.Copies; result.Outcome == circulation.RowAdded && (!r.DryRun || t.rehearsed.next(row.Key) == 0) {
				r.report.Titles++
			}
		},
	}
	return t
}

// add takes a title whose details are mended and whose key is set.
func (t *titles) add(from *origin, title circulation.PortableTitle) error {
	for i := 0; i < len(title.Copies) && from.refusal == ""; i++ {
		t.prepareCopy(from, title, &title.Copies[i])
	}
	if t.sampling() && from.refusal == "" {
		t.report.Sample = append(t.report.Sample, sampleOfTitle(title))
	}
	const bytesOfARow = 4096
	return t.batch.add(from, title, 1+len(title.Copies)/3+(len(title.MARC)+len(title.Notes))/bytesOfARow)
}

// prepareCopy refuses a row that only repeats a barcode. Among several copies, one with a repeated barcode is assigned another.
func (t *titles) prepareCopy(from *origin, title circulation.PortableTitle, c *circulation.PortableCopy) {
	c.ItemType, c.Branch, c.Location = t.mapping.translate("item_type", c.ItemType), t.mapping.translate("branch", c.Branch), t.mapping.translate("location", c.Location)
	if c.Status == catalog.OnLoan {
		t.note("Some copies are out on loan. They count as available until the loans are imported.")
	}
	mendCopy(from, &c.CopyDetails, t.policy.Currency())
	if c.Barcode != "" {
		earlier := t.barcodes.first(c.Barcode, cmp.Or(from.record, from.line))
		if earlier == 0 {
			return
		}
		place := Problem{Line: earlier}
		if from.record > 0 {
			place = Problem{Record: earlier}
		}
		if len(title.Copies) == 1 && from.record == 0 {
			from.refuse("The barcode %s is also on %s. Give each copy its own, or leave it empty to have one assigned.", c.Barcode, place.Place())
			return
		}
		from.warn("The barcode %s is also in %s. This copy was assigned a new one, and needs a new label.", c.Barcode, place.Place())
		c.Barcode, c.Note = "", strings.TrimSpace(c.Note+"\nImported with the barcode "+c.Barcode+", which another copy has.")
	}
	c.Key = text.Fold(strings.Join([]string{c.ItemType, c.Branch, c.Location}, " "))
	c.Key += " " + strconv.Itoa(t.unlabelled.next(title.Key+"\x00"+c.Key))
}

func sampleOfTitle(title circulation.PortableTitle) []string {
	year, barcode := "", ""
	if title.Year != 0 {
		year = strconv.Itoa(title.Year)
	}
	if len(title.Copies) > 0 {
		barcode = cmp.Or(title.Copies[0].Barcode, "to be assigned")
	}
	return []string{title.Name, strings.Join(title.Authors, "; "), strings.Join(title.ISBNs, ", "), year, strconv.Itoa(len(title.Copies)), barcode}
}

// copiesOr returns how many copies a title gets that names none.
func (r *run) copiesOr(usual int) int {
	if r.Copies != nil {
		return *r.Copies
	}
	return usual
}

// shelfStatus reads a word for where a copy is.
func (r *run) shelfStatus(from *origin, written string) catalog.Status {
	if written == "" {
		return ""
	}
	switch meant := word(r.mapping.translate("status", written)); meant {
	case "yes":
		return catalog.Available
	case "available", "on_loan", "reference", "missing", "lost", "withdrawn":
		return catalog.Status(meant)
	}
	r.unknownCode("status", written)
	from.warn("The status %.60q is not known, so the copy counts as available.%s", written, r.hint("Translate it with --map %.80q.", "status:"+written+"=reference"))
	return ""
}
