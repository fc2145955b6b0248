package collection

import (
	"errors"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// idleCopies returns the call that gives each page of the list.
func idleCopies(v *web.Visit) func(cursor string) (circulation.List[circulation.CopyListing], error) {
	v.Fill("idle_years", "5")
	request := circulation.CopiesRequest{
		IdleYears: v.Int("idle_years"), Branch: v.Field("branch"), Location: v.Field("location"),
		Sort: catalog.ByCallNumber, Limit: circulation.MaxLimit,
	}
	return func(cursor string) (circulation.List[circulation.CopyListing], error) {
		if request.IdleYears < 1 {
			return circulation.List[circulation.CopyListing]{}, fault.Invalid("idle_years", "That is not a number of years.").Then("Use 1 or more.")
		}
		request.Cursor = cursor
		return v.Library.Copies(v.Context(), request)
	}
}

func downloadWeeding(v *web.Visit) error {
	headings := []string{"Barcode", "Title", "Author", "Branch", "Location", "Rack", "Call number", "Arrived", "Last lent", "Status"}
	return web.SendCSV(v, "weeding", headings, idleCopies(v), func(c circulation.CopyListing) []string {
		lastLent := ""
		if !c.LastLentAt.IsZero() {
			lastLent = calendar.DateOf(c.LastLentAt).String()
		}
		return []string{c.Barcode, c.Title.Name, strings.Join(c.Title.Authors, "; "), c.Branch, c.Location, c.Rack, c.CallNumber, c.Acquired.String(), lastLent, string(c.Status)}
	})
}

func showWeeding(v *web.Visit) error {
	if v.WantsCSV() {
		return downloadWeeding(v)
	}
	idle, err := web.Printable(v, idleCopies(v))
	if errors.Is(err, fault.InvalidInput) {
		v.Refuse(err)
	} else if err != nil {
		return err
	}
	return v.Render(pages, "weeding", idle)
}

// weed withdraws the ticked copies, or every idle one, a batch at a time.
func weed(v *web.Visit) error {
	barcodes := v.Fields("copy")
	if v.Checked("every") {
		idle, err := web.All(idleCopies(v))
		if err != nil {
			return err
		}
		barcodes = nil
		for _, c := range idle {
			barcodes = append(barcodes, c.Barcode)
		}
	} else if len(barcodes) == 0 {
		return fault.Invalid("copy", "No copy was ticked.").Then("Tick those to withdraw.")
	}
	for batch := range slices.Chunk(barcodes, circulation.MaxLimit) {
		if _, err := v.Library.Mark(v.Step(strings.Join(batch, "\n")), circulation.MarkRequest{Barcodes: batch, Status: catalog.Withdrawn}); err != nil {
			return err
		}
	}
	return v.Done("/copies?status=withdrawn", "%s withdrawn. Delete them here once they are off the shelves.", web.Count(len(barcodes), "copy", "copies"))
}
