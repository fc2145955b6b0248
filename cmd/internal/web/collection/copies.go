package collection

import (
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
)

func listCopies(v *web.Visit) error {
	found, err := v.Library.Copies(v.Context(), circulation.CopiesRequest{
		Status: catalog.Status(v.Field("status")), Branch: v.Field("branch"), Location: v.Field("location"), ItemType: v.Field("item_type"),
		Descending: true, Cursor: v.Field("cursor"),
	})
	if err != nil {
		return err
	}
	return v.Render(pages, "copies", found)
}

func showCopy(v *web.Visit) error {
	c, err := chosenCopy(v)
	if err != nil {
		return err
	}
	history, err := v.Library.Loans(v.Context(), circulation.LoansRequest{Barcode: c.Barcode, State: "all", Cursor: v.Field("cursor")})
	if err != nil {
		return err
	}
	return v.Render(pages, "copy", struct {
		circulation.CopyListing
		History circulation.List[circulation.Loan]
	}{c, history})
}

func markCopies(v *web.Visit) error {
	request := circulation.MarkRequest{Barcodes: v.Fields("copy"), Status: catalog.Status(v.Field("status"))}
	marked, err := v.Library.Mark(v.Context(), request)
	if err != nil {
		return err
	}
	return v.Done(web.Local(v.Field("back"), "/copies"), "%s marked as %s.", web.Count(len(marked.Items), "copy", "copies"), request.Status)
}

func showDeleteCopies(v *web.Visit) error {
	var chosen []circulation.CopyListing
	barcodes := v.Fields("copy")
	for _, barcode := range barcodes[:min(len(barcodes), circulation.MaxLimit)] {
		c, err := v.Library.Copy(v.Context(), circulation.CopyRequest{Barcode: barcode})
		if err != nil {
			return err
		}
		chosen = append(chosen, c)
	}
	return v.Render(pages, "delete_copies", chosen)
}

func deleteCopies(v *web.Visit) error {
	deleted, err := v.Library.DeleteCopies(v.Context(), circulation.DeleteCopiesRequest{Barcodes: v.Fields("copy")})
	if err != nil {
		return err
	}
	return v.Done("/copies/deleted", "%s deleted. If that was a mistake, restore it here.", web.Count(len(deleted.Items), "copy", "copies"))
}

// listDeleted shows the deleted copies or, if asked, the deleted titles.
func listDeleted(v *web.Visit) (err error) {
	var page struct {
		Titles circulation.List[catalog.Title]
		Copies circulation.List[circulation.CopyListing]
	}
	if v.Checked("titles") {
		page.Titles, err = v.Library.DeletedTitles(v.Context(), circulation.PageRequest{Cursor: v.Field("cursor")})
	} else {
		page.Copies, err = v.Library.Copies(v.Context(), circulation.CopiesRequest{Deleted: true, Descending: true, Cursor: v.Field("cursor")})
	}
	if err != nil {
		return err
	}
	return v.Render(pages, "deleted", page)
}

func restoreCopy(v *web.Visit) error {
	c, err := v.Library.RestoreCopy(v.Context(), circulation.RestoreCopyRequest{CopyID: int64(v.Int("copy_id")), NewBarcode: v.Field("new_barcode")})
	if err != nil {
		return err
	}
	return v.Done(copyPath(c.Barcode), "The copy is back in the catalogue.")
}
