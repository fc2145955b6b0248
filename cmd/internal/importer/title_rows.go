package importer

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/bib"
	"github.com/carrel-ils/carrel/cmd/internal/loose"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/text"
)

// titleRows reads a table with a title, and any of its copies, in each row.
type titleRows struct {
	*titles
	authors loose.Names
	// rowPerCopy is set when a title's quantity is repeated beside each of its barcodes.
	rowPerCopy bool
	// assignedBarcodes is set when the file has barcodes of the form that Carrel assigns.
	assignedBarcodes bool
}

var assignedBarcode = regexp.MustCompile(`\bB\d{7}\b`)

func importTitleRows(s *sheet) error {
	t := &titleRows{titles: newTitles(s.run)}
	previous := ""
	err := s.survey([]string{"acquired", "last_lent"}, []string{"price"}, func(c *cells) {
		for _, value := range c.raw("authors") {
			t.authors.Observe(value)
		}
		if barcodes := c.raw("barcode"); len(barcodes) > 0 {
			current := strings.Join(c.raw("title", "isbn", "quantity"), "\x00")
			t.rowPerCopy, previous = t.rowPerCopy || current == previous, current
			t.assignedBarcodes = t.assignedBarcodes || assignedBarcode.MatchString(barcodes[0])
		}
	})
	if err != nil {
		return err
	}
	if !t.assignedBarcodes {
		return t.finish(s.eachOfData(1-surveyShare, t.read))
	}
	return t.finish(s.eachNumberedFirst(func(c *cells) bool { return c.has("barcode") || slices.Contains(c.raw("quantity"), "0") }, t.read))
}

func (t *titleRows) read(c *cells) error {
	title := circulation.PortableTitle{TitleDetails: t.details(c), Copies: t.copies(c)}
	if note := strings.Join(c.all("note"), "\n"); len(title.Copies) == 0 || c.layout.name == slimsTitles {
		title.Notes = strings.TrimSpace(title.Notes + "\n" + note)
	} else {
		for i := range title.Copies {
			title.Copies[i].Note = note
		}
	}
	if title.Name == "" {
		c.refuse("The title is missing.")
	}
	mendTitle(c.origin, &title.TitleDetails)
	record := c.text("record")
	if c.exact {
		title.ID, _ = strconv.ParseInt(record, 10, 64)
	} else if c.layout.name == slimsTitles {
		// Each row is a record of its own, even where two describe one book.
		record = strconv.Itoa(t.unlabelled.next(titleKey("", title.TitleDetails)))
	}
	title.Key = titleKey(record, title.TitleDetails)
	return t.add(c.origin, title)
}

// titleKey makes one title of the rows that agree in all that tells editions and volumes apart.
func titleKey(record string, d catalog.TitleDetails) string {
	// Without an ISBN the name keeps its signs, for "C" is not "C++".
	name, number := strings.ToLower(d.Name), strings.Join(d.OtherNumbers, " ")
	if len(d.ISBNs) > 0 {
		name, number = text.Fold(d.Name), slices.Min(d.ISBNs)
	}
	parts := []string{record, name, text.Fold(strings.Join(d.Authors, " ")), number, text.Fold(d.Publisher), strconv.Itoa(d.Year), text.Fold(d.Edition), text.Fold(d.Language), text.Fold(d.Series)}
	return strings.Join(parts, "\n")
}

func (t *titleRows) details(c *cells) catalog.TitleDetails {
	readYear := loose.Year
	if c.exact {
		readYear = loose.Count
	}
	d := catalog.TitleDetails{
		Name: c.text("title"), OtherNames: c.list("other_titles", loose.List), Authors: c.list("authors", t.authors.Read),
		Subjects: c.list("subjects", loose.List), OtherNumbers: c.list("other_numbers", loose.List),
		Publisher: c.text("publisher"), Year: parsed(c, "year", readYear), Pages: parsed(c, "pages", loose.Pages), Edition: c.text("edition"),
		Series: c.text("series"), Language: c.text("language"), CallNumber: c.text("call_number"), CoverURL: c.text("cover"), Notes: c.text("description"),
	}
	if c.exact {
		d.CallNumber = c.text("title_call_number")
	} else {
		d.Authors = loose.Distinct(append(d.Authors, strings.TrimSpace(c.text("author_first_name")+" "+c.text("author_last_name"))))
	}
	if subtitle := c.text("subtitle"); subtitle != "" && d.Name != "" && !strings.HasSuffix(d.Name, subtitle) {
		d.Name = strings.TrimRight(d.Name, " :") + ": " + subtitle
	}
	if volume := c.text("volume"); volume != "" && d.Name != "" {
		d.Name += " (" + volumeName(volume) + ")"
	}
	if d.Pages == 0 {
		d.Pages, _ = loose.Pages(c.text("extent")) // A description need not count pages.
	}
	if c.layout.name == libraryThing {
		d.Publisher = publicationDetails.ReplaceAllString(d.Publisher, "")
	}
	for _, warning := range bib.TakeISBNs(&d, c.all("isbn")) {
		c.warn("%s", warning)
	}
	return d
}

// publicationDetails follow the publisher in "Puffin (2005), Edition: Reissue, 160 pages".
var publicationDetails = regexp.MustCompile(` ?\(\d{4}\).*|, (Edition:|Paperback|Hardcover|\d+ pages).*`)

func volumeName(volume string) string {
	if _, err := strconv.Atoi(volume); err == nil {
		return "vol. " + volume
	}
	return volume
}

func (t *titleRows) copies(c *cells) []circulation.PortableCopy {
	barcodes := c.list("barcode", identifiers)
	if c.exact {
		barcodes = c.all("barcode")
	}
	count := len(barcodes)
	if quantity := parsed(c, "quantity", wholeNumber); quantity == nil && count == 0 {
		count = t.copiesOr(1)
	} else if quantity != nil && (count == 0 || !t.rowPerCopy) {
		count = max(count, *quantity)
	}
	if count > max(MaxQuantity, len(barcodes)) {
		c.refuse("The quantity %d is more than the %d that a row may give. Check it, or split the row.", count, MaxQuantity)
		return nil
	}
	copies := slices.Repeat([]circulation.PortableCopy{t.copy(c)}, count)
	for i, barcode := range barcodes {
		copies[i].Barcode = c.identifier("barcode", barcode)
	}
	return copies
}

func wholeNumber(written string) (*int, error) {
	n, err := loose.Count(written)
	return &n, err
}

// copy returns what the copies of a row have in common.
func (t *titleRows) copy(c *cells) circulation.PortableCopy {
	common := circulation.PortableCopy{
		CopyDetails: catalog.CopyDetails{
			ItemType: c.text("item_type"), Branch: c.text("branch"), Location: c.text("location"), Rack: c.text("rack"), CallNumber: c.text("call_number"),
			Acquired: c.date("acquired"), LoanPeriod: parsed(c, "loan_period", calendar.ParsePeriod),
			Price: parsed(c, "price", func(written string) (*money.Amount, error) {
				price, err := c.amounts.Read(written)
				return &price, err
			}),
		},
		Status: t.shelfStatus(c.origin, c.text("status")), ReferenceOnly: c.flag("not_for_loan"), LastLent: c.date("last_lent"),
	}
	switch {
	case c.flag("withdrawn"):
		common.Status = catalog.Withdrawn
	case c.flag("lost"):
		common.Status = catalog.Lost
	}
	return common
}
