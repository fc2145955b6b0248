package circulation

import (
	"cmp"
	"context"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// MarkRequest gives copies a status, all or none.
type MarkRequest struct {
	Barcodes []string `json:"barcodes"`
	// Status is available, reference, missing or withdrawn.
	Status catalog.Status `json:"status"`
}

// Mark sets or clears reference, missing and withdrawn, on copies that are not on loan. A hold that loses its copy
// waits again in its old place. Marking a lost copy as available or reference records that it was found.
// For a clerk; withdrawing, and undoing that, is for a librarian.
func (l *Library) Mark(ctx context.Context, request MarkRequest) (List[CopyListing], error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request MarkRequest) (List[CopyListing], error) {
		if bad := oneOf("status", cmp.Or(request.Status, " "), catalog.Available, catalog.Reference, catalog.Missing, catalog.Withdrawn); bad != nil {
			return List[CopyListing]{}, bad
		}
		return u.changeCopies(request.Barcodes, func(s *shelf, c *catalog.Copy) error {
			if c.Status == catalog.OnLoan {
				return stillOnLoan(s, c)
			}
			out, err := u.lendingOf(s, c)
			if err == nil && out.loan != nil && (request.Status == catalog.Available || request.Status == catalog.Reference) {
				_, err = u.takeBack(out, u.now())
			}
			if err != nil {
				return err
			}
			return u.mark(out, request.Status)
		})
	})
}

func (u *unit) mark(out lending, status catalog.Status) error {
	s, c := out.shelf, out.copy
	if status == catalog.Withdrawn || c.Status == catalog.Withdrawn {
		if err := require(u.actor, role.Librarian, "withdraw a copy, or bring one back"); err != nil {
			return err
		}
	}
	promised := s.holdOn(c) != nil
	if c.Status == status || status == catalog.Available && promised || status == catalog.Missing && out.loan != nil && out.loan.State == LoanLost {
		return nil
	}
	u.record(CopyMarked, s.about(c, string(status)+", was "+string(c.Status)))
	if status == catalog.Available || status == catalog.Reference {
		c.ReferenceOnly = status == catalog.Reference
	}
	u.releaseHolds(s, c, status == catalog.Withdrawn || status == catalog.Reference)
	u.setStatus(c, status, c.Branch)
	return nil
}

// releaseHolds takes a copy from the hold that has it. If it is gone for good, holds that asked for it will take any copy.
func (u *unit) releaseHolds(s *shelf, c *catalog.Copy, forGood bool) {
	if h := s.holdOn(c); h != nil {
		u.record(HoldChanged, h.about("waiting again: its copy is no longer available"))
		requeue(h)
	}
	for _, h := range s.holds {
		if forGood && h.active() && h.WantedCopyID == c.ID {
			h.WantedCopyID = 0
		}
	}
}

// CopiesRequest selects copies, for the missing report, weeding, a stocktake and the like.
type CopiesRequest struct {
	Status catalog.Status `json:"status,omitempty"`
	// Branch is the home branch.
	Branch   string `json:"branch,omitempty"`
	Location string `json:"location,omitempty"`
	ItemType string `json:"item_type,omitempty"`
	// IdleYears keeps copies on the shelf that have not been lent for so long. One never lent counts from its arrival.
	IdleYears int `json:"idle_years,omitempty"`
	// Deleted selects the copies that can be restored.
	Deleted    bool             `json:"deleted,omitempty"`
	Sort       catalog.CopySort `json:"sort,omitempty"`
	Descending bool             `json:"descending,omitempty"`
	Limit      int              `json:"limit,omitempty"`
	Cursor     string           `json:"cursor,omitempty"`
}

// Copies lists copies with their titles. For a clerk.
func (l *Library) Copies(ctx context.Context, request CopiesRequest) (List[CopyListing], error) {
	return read(ctx, l, role.Clerk, request, func(u *unit, request CopiesRequest) (list List[CopyListing], err error) {
		p, err := longPageAt(request.Cursor, request.Limit)
		if err != nil {
			return list, err
		}
		filter, err := u.copyFilter(request, p)
		if err != nil {
			return list, err
		}
		copies, total, err := u.tx.Catalog().FindCopies(u.ctx, filter)
		if err == nil {
			err = u.openShelves(pluck(copies, func(c catalog.Copy) int64 { return c.TitleID }), nil)
		}
		if err != nil {
			return list, err
		}
		return u.copyListings(pointers(copies), total, p)
	})
}

func (u *unit) copyFilter(request CopiesRequest, p page) (catalog.CopyFilter, error) {
	filter := catalog.CopyFilter{
		Branch: request.Branch, Location: request.Location, ItemType: request.ItemType, Deleted: request.Deleted,
		Sort: request.Sort, Descending: request.Descending, Offset: p.offset, Limit: p.limit, CountTo: p.countTo,
	}
	if request.IdleYears < 0 || request.IdleYears > 500 {
		return filter, fault.Invalid("idle_years", "%d is not a number of years.", request.IdleYears).Then("Use one such as 5.")
	}
	if request.IdleYears > 0 {
		filter.IdleSince, filter.Statuses = u.today().AddMonths(-12*request.IdleYears).AddDays(1), []catalog.Status{catalog.Available}
		filter.IdleBefore = filter.IdleSince.Start(u.policy.Zone())
	}
	if request.Status != "" {
		filter.Statuses = []catalog.Status{request.Status}
	}
	return filter, fault.Join(
		oneOf("status", request.Status, catalog.Available, catalog.OnLoan, catalog.Held, catalog.InTransit, catalog.Reference, catalog.Missing, catalog.Lost, catalog.Withdrawn),
		oneOf("sort", request.Sort, catalog.ByBarcode, catalog.ByTitle, catalog.ByCallNumber, catalog.ByISBN, catalog.ByLastLent, catalog.ByStatusDate))
}
