package circulation

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// AddCopiesRequest gives new copies of a title.
type AddCopiesRequest struct {
	TitleID int64                 `json:"title_id"`
	Copies  []catalog.CopyDetails `json:"copies"`
}

// AddCopies puts copies on the shelf. The new ones are the last of the listing. For a clerk.
func (l *Library) AddCopies(ctx context.Context, request AddCopiesRequest) (Listing, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request AddCopiesRequest) (Listing, error) {
		if len(request.Copies) == 0 {
			return Listing{}, fault.Invalid("copies", "No copy was given.").Then("Give at least one; its details may be empty.")
		}
		s, err := u.openTitle(request.TitleID)
		if err != nil {
			return Listing{}, err
		}
		return u.addCopies(s, request.Copies)
	})
}

const mostNewCopies = 1000

func (u *unit) addCopies(s *shelf, details []catalog.CopyDetails) (Listing, error) {
	if len(details) > mostNewCopies {
		return Listing{}, fault.Invalid("copies", "There are %d copies.", len(details)).Then("Add up to %d at a time.", mostNewCopies)
	}
	lists, err := u.tx.Catalog().Lists(u.ctx)
	if err != nil {
		return Listing{}, err
	}
	copies := make([]*catalog.Copy, len(details))
	for i, d := range details {
		if err := d.Tidy(lists, u.policy.Currency()); err != nil {
			return Listing{}, err
		}
		if err := u.allowLoanPeriod(calendar.Period{}, d.LoanPeriod); err != nil {
			return Listing{}, err
		}
		copies[i] = u.newCopy(s.title, d)
	}
	if err := u.barcodesFree(copies...); err != nil {
		return Listing{}, err
	}
	if err := u.assignBarcodes(copies); err != nil {
		return Listing{}, err
	}
	if err := u.tx.Catalog().InsertCopies(u.ctx, copies); err != nil {
		return Listing{}, err
	}
	for _, c := range copies {
		s.addCopy(c)
		u.record(CopyAdded, s.about(c, ""))
	}
	if err := u.shelfChanged(s); err != nil {
		return Listing{}, err
	}
	return u.listing(s.title.ID)
}

// newCopy takes details that are tidy.
func (u *unit) newCopy(t catalog.Title, d catalog.CopyDetails) *catalog.Copy {
	d.CallNumber, d.Acquired = cmp.Or(d.CallNumber, t.CallNumber), cmp.Or(d.Acquired, u.today())
	return &catalog.Copy{TitleID: t.ID, CopyDetails: d, Status: catalog.Available, StatusSince: u.now(), At: d.Branch}
}

func (u *unit) shelfChanged(s *shelf) error {
	if err := u.reserveShelved(s); err != nil {
		return err
	}
	return u.reindex(s)
}

// barcodesFree refuses a barcode that another live copy has, or that comes twice.
func (u *unit) barcodesFree(copies ...*catalog.Copy) error {
	var barcodes []string
	for _, c := range copies {
		if c.Barcode != "" && slices.Contains(barcodes, c.Barcode) {
			return fault.New(fault.BarcodeTaken, "The barcode %s is given twice.", c.Barcode).Then("Give each copy its own.").On("barcode")
		}
		barcodes = append(barcodes, c.Barcode)
	}
	others, err := u.tx.Catalog().CopiesByBarcode(u.ctx, barcodes)
	for _, other := range others {
		if other.DeletedAt.IsZero() && other.ID != copies[slices.Index(barcodes, other.Barcode)].ID {
			return fault.New(fault.BarcodeTaken, "Another copy has the barcode %s.", other.Barcode).Then("Use a new one, or leave it empty to have one assigned.").On("barcode")
		}
	}
	return err
}

// UpdateCopyRequest gives all of a copy's details as they should now be.
type UpdateCopyRequest struct {
	Barcode string `json:"barcode"`
	// Details keep the barcode and the day acquired where they give none.
	Details catalog.CopyDetails `json:"details"`
}

// UpdateCopy replaces a copy's details. A loan that is running keeps its terms. For a clerk; the loan period is for a librarian.
func (l *Library) UpdateCopy(ctx context.Context, request UpdateCopyRequest) (CopyListing, error) {
	return write(ctx, l, role.Clerk, request, (*unit).updateCopy)
}

func (u *unit) updateCopy(request UpdateCopyRequest) (CopyListing, error) {
	s, c, err := u.openCopy(request.Barcode)
	if err != nil {
		return CopyListing{}, err
	}
	lists, err := u.tx.Catalog().Lists(u.ctx)
	if err != nil {
		return CopyListing{}, err
	}
	d := request.Details
	if err := d.Tidy(lists, u.policy.Currency()); err != nil {
		return CopyListing{}, err
	}
	if err := u.allowLoanPeriod(c.LoanPeriod, d.LoanPeriod); err != nil {
		return CopyListing{}, err
	}
	d.Barcode, d.Acquired, d.CallNumber = cmp.Or(d.Barcode, c.Barcode), cmp.Or(d.Acquired, c.Acquired), cmp.Or(d.CallNumber, s.title.CallNumber)
	u.record(CopyChanged, s.about(c, changedFields(c.CopyDetails, d)))
	// A hold that follows the copy's home stays where it was promised.
	if h := s.holdOn(c); h != nil {
		h.PickupBranch = h.pickup(c)
	} else if c.Status != catalog.OnLoan {
		c.At = d.Branch
	}
	c.BarcodeAssigned, c.CopyDetails = c.BarcodeAssigned && c.Barcode == d.Barcode, d
	if err := u.barcodesFree(c); err != nil {
		return CopyListing{}, err
	}
	if err := u.shelfChanged(s); err != nil {
		return CopyListing{}, err
	}
	return u.copyListing(s, c)
}

func (u *unit) allowLoanPeriod(before, after calendar.Period) error {
	if before == after {
		return nil
	}
	return require(u.actor, role.Librarian, "give a copy its own loan period")
}

// DeleteCopiesRequest names copies to delete, all or none.
type DeleteCopiesRequest struct {
	Barcodes []string `json:"barcodes"`
}

// DeleteCopies takes copies out of the catalogue, unless one is on loan. Past loans
// stay readable, and RestoreCopy undoes it. For a clerk.
func (l *Library) DeleteCopies(ctx context.Context, request DeleteCopiesRequest) (List[CopyListing], error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request DeleteCopiesRequest) (List[CopyListing], error) {
		return u.changeCopies(request.Barcodes, func(s *shelf, c *catalog.Copy) error {
			if err := u.deleteCopy(s, c, u.now()); err != nil {
				return err
			}
			return u.reindex(s)
		})
	})
}

func (u *unit) changeCopies(typed []string, change func(*shelf, *catalog.Copy) error) (list List[CopyListing], err error) {
	if len(typed) == 0 || len(typed) > mostNewCopies {
		return list, fault.Invalid("barcodes", "%d copies were chosen.", len(typed)).Then("Choose 1 to %d.", mostNewCopies)
	}
	var barcodes []string
	for _, barcode := range typed {
		if barcode = scanned(barcode); !slices.Contains(barcodes, barcode) {
			barcodes = append(barcodes, barcode)
		}
	}
	if err := u.openShelves(nil, barcodes); err != nil {
		return list, err
	}
	var copies []*catalog.Copy
	for _, barcode := range barcodes {
		s, c, missing := u.shelved(barcode)
		if missing != nil {
			return list, missing
		}
		if err := change(s, c); err != nil {
			return list, err
		}
		copies = append(copies, c)
	}
	// Holds are served only now, or one could be given a copy that is about to go.
	for _, s := range u.shelves {
		if err := u.reserveShelved(s); err != nil {
			return list, err
		}
	}
	return u.copyListings(copies, len(copies), page{limit: len(copies)})
}

func (u *unit) copyListings(copies []*catalog.Copy, total int, p page) (List[CopyListing], error) {
	holdings, err := u.holdings(copies)
	listings := make([]CopyListing, len(copies))
	for i, c := range copies {
		listings[i] = CopyListing{holdings[c.ID], u.shelf(c.TitleID).title}
	}
	return listOf(listings, total, p), err
}

func (u *unit) deleteCopy(s *shelf, c *catalog.Copy, at time.Time) error {
	if c.Status == catalog.OnLoan {
		return stillOnLoan(s, c)
	}
	if c.Status == catalog.Held || c.Status == catalog.InTransit {
		u.setStatus(c, catalog.Available, c.Branch)
	}
	u.releaseHolds(s, c, true)
	c.DeletedAt = at
	u.record(CopyDeleted, s.about(c, ""))
	return nil
}

func stillOnLoan(s *shelf, c *catalog.Copy) *fault.Error {
	return fault.New(fault.CopyOnLoan, "Copy %s of “%s” is on loan.", c.Barcode, s.title.Name).Then("Check it in, or declare it lost, first.")
}

// RestoreCopyRequest names a deleted copy by its id, for its barcode may have been used again.
type RestoreCopyRequest struct {
	CopyID int64 `json:"copy_id"`
	// NewBarcode is needed if another copy now has the old one.
	NewBarcode string `json:"new_barcode,omitempty"`
}

// RestoreCopy brings back a deleted copy, and its title if that was deleted too. For a clerk.
func (l *Library) RestoreCopy(ctx context.Context, request RestoreCopyRequest) (CopyListing, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request RestoreCopyRequest) (CopyListing, error) {
		s, c, err := u.openCopyByID(request.CopyID)
		if err != nil {
			return CopyListing{}, err
		}
		if c.DeletedAt.IsZero() {
			return u.copyListing(s, c)
		}
		c.DeletedAt, c.Barcode = time.Time{}, cmp.Or(scanned(request.NewBarcode), c.Barcode)
		if err := u.barcodesFree(c); err != nil {
			return CopyListing{}, err
		}
		if !s.title.DeletedAt.IsZero() {
			s.title.DeletedAt = time.Time{}
			if _, err := u.saveTitle(s, TitleRestored, ""); err != nil {
				return CopyListing{}, err
			}
		}
		u.record(CopyRestored, s.about(c, ""))
		if err := u.shelfChanged(s); err != nil {
			return CopyListing{}, err
		}
		return u.copyListing(s, c)
	})
}
