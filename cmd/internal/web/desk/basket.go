package desk

import (
	"cmp"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
)

// showBasket confirms the titles that were ticked in the catalogue, to be lent together or not at all.
func showBasket(v *web.Visit) error {
	var titles []circulation.Listing
	ids := v.IDs("title")
	for _, id := range ids[:min(len(ids), circulation.MaxLimit)] {
		title, err := v.Library.Title(v.Context(), circulation.TitleRequest{TitleID: id})
		if err != nil {
			return err
		}
		titles = append(titles, title)
	}
	return v.Render(pages, "basket", titles)
}

func lendBasket(v *web.Visit) error {
	m, err := v.PickMember("card")
	branch, branchErr := v.Branch()
	request := circulation.CheckOutRequest{
		Card: m.Card, TitleIDs: v.IDs("title"), Barcodes: v.Lines("barcodes"), Branch: branch,
		DueOn: v.Date("due_on"), Override: v.Checked("override"), Reason: reason(v, "due_on"),
	}
	if err := cmp.Or(err, branchErr, v.Mistakes()); err != nil {
		return err
	}
	result, err := v.Library.CheckOut(v.Context(), request)
	if err != nil {
		return err
	}
	var lent []int64
	for _, loan := range result.Loans {
		lent = append(lent, loan.ID)
	}
	for _, moved := range result.Released {
		if err := notifyRouting(v, moved); err != nil {
			return err
		}
	}
	return v.Done(addressFor(m.ID, lent...), "%s lent. Fetch the copies marked as new below.", web.Count(len(lent), "copy", "copies"))
}
