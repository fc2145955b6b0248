package collection

import (
	"net/url"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
)

const mostNewCopies = 200

func readCopy(v *web.Visit) catalog.CopyDetails {
	return catalog.CopyDetails{
		ItemType: v.Field("item_type"), Branch: v.Field("branch"), Location: v.Field("location"), Rack: v.Field("rack"), CallNumber: v.Field("call_number"),
		Price: v.OptionalAmount("price"), LoanPeriod: v.Period("loan_period"), Acquired: v.Date("acquired"), Note: v.Field("note"),
	}
}

// readNewCopies gives a copy for each barcode, and makes the number up with copies that are assigned one.
func readNewCopies(v *web.Visit) []catalog.CopyDetails {
	barcodes, wanted, details := v.Lines("barcode"), v.Int("quantity"), readCopy(v)
	if wanted < 0 || max(wanted, len(barcodes)) > mostNewCopies {
		v.Mistake(fault.Invalid("quantity", "That many copies cannot be added at once.").Then("Use 0 to %d.", mostNewCopies))
		return nil
	}
	copies := slices.Repeat([]catalog.CopyDetails{details}, max(wanted, len(barcodes)))
	for i, barcode := range barcodes {
		copies[i].Barcode = barcode
	}
	return copies
}

func fillNewCopies(v *web.Visit) error {
	branch, err := v.Branch()
	v.Fill("branch", branch)
	v.Fill("quantity", "1")
	return err
}

func fillShelf(v *web.Visit, c catalog.CopyDetails) {
	for name, value := range map[string]string{"item_type": c.ItemType, "branch": c.Branch, "location": c.Location, "rack": c.Rack, "call_number": c.CallNumber} {
		v.Fill(name, value)
	}
	if c.Price != nil {
		v.Fill("price", c.Price.String())
	}
}

func showNewCopies(v *web.Visit) error {
	title, err := titleInPath(v)
	if err != nil {
		return err
	}
	if len(title.Copies) > 0 {
		fillShelf(v, title.Copies[len(title.Copies)-1].CopyDetails)
	}
	if err := fillNewCopies(v); err != nil {
		return err
	}
	return v.Render(pages, "new_copies", title)
}

func addCopies(v *web.Visit) error {
	request := circulation.AddCopiesRequest{TitleID: v.ID("id"), Copies: readNewCopies(v)}
	if err := v.Mistakes(); err != nil {
		return err
	}
	title, err := v.Library.AddCopies(v.Context(), request)
	if err != nil {
		return err
	}
	return v.Done(titlePath(title.ID), "%s added.", web.Count(len(request.Copies), "copy", "copies"))
}

// A barcode can hold any character, so it travels in the query, as "copy", and not in the path.
func copyPath(barcode string) string { return "/copies/view?copy=" + url.QueryEscape(barcode) }

func chosenCopy(v *web.Visit) (circulation.CopyListing, error) {
	return v.Library.Copy(v.Context(), circulation.CopyRequest{Barcode: v.Field("copy")})
}

func showEditCopy(v *web.Visit) error {
	c, err := chosenCopy(v)
	if err != nil {
		return err
	}
	fillShelf(v, c.CopyDetails)
	for name, value := range map[string]string{"barcode": c.Barcode, "loan_period": c.LoanPeriod.String(), "acquired": c.Acquired.String(), "note": c.Note} {
		v.Fill(name, value)
	}
	return v.Render(pages, "edit_copy", c)
}

func updateCopy(v *web.Visit) error {
	request := circulation.UpdateCopyRequest{Barcode: v.Field("copy"), Details: readCopy(v)}
	request.Details.Barcode = v.Field("barcode")
	if err := v.Mistakes(); err != nil {
		return err
	}
	c, err := v.Library.UpdateCopy(v.Context(), request)
	if err != nil {
		return err
	}
	return v.Done(copyPath(c.Barcode), "The copy is saved.")
}
