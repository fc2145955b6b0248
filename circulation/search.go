package circulation

import (
	"cmp"
	"context"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/role"
)

// SearchRequest is a query and the page that is wanted.
type SearchRequest struct {
	catalog.Query
	Limit  int    `json:"limit,omitempty"`
	Cursor string `json:"cursor,omitempty"`
}

// Listing is a title with its copies.
type Listing struct {
	catalog.Title
	ISBN13 string    `json:"isbn13"`
	Copies []Holding `json:"copies"`
	// Available counts the copies on the shelf.
	Available    int `json:"available"`
	HoldsWaiting int `json:"holds_waiting"`
}

// Holding is a copy as it stands now. Only staff get its price, its note, its Loan and its Hold.
type Holding struct {
	catalog.Copy
	// Due, Overdue and Renewed are set while the copy is on loan.
	Due     time.Time `json:"due,omitzero"`
	Overdue bool      `json:"overdue,omitempty"`
	Renewed bool      `json:"renewed,omitempty"`
	Loan    *Loan     `json:"loan,omitempty"`
	Hold    *Hold     `json:"hold,omitempty"`
}

// Search finds titles, the best match first. Anyone may call it; only staff see who has a copy, or withdrawn ones.
func (l *Library) Search(ctx context.Context, request SearchRequest) (List[Listing], error) {
	return read(ctx, l, role.Public, request, func(u *unit, request SearchRequest) (list List[Listing], err error) {
		limit, err := pageLimit(request.Limit)
		if err != nil {
			return list, err
		}
		found, err := catalog.Search(u.ctx, u.tx.Catalog(), request.Query, request.Cursor, limit)
		if err != nil {
			return list, err
		}
		listings, err := u.listings(found.TitleIDs)
		return List[Listing]{listings, found.Total, found.AtLeast, found.Next}, err
	})
}

// TitleRequest names a title.
type TitleRequest struct {
	TitleID int64 `json:"title_id"`
}

// Title returns one title with its copies. Anyone may call it; only staff get one that is deleted.
func (l *Library) Title(ctx context.Context, request TitleRequest) (Listing, error) {
	return read(ctx, l, role.Public, request, func(u *unit, request TitleRequest) (Listing, error) {
		found, err := u.listing(request.TitleID)
		if err == nil && (found.ID == 0 || !found.DeletedAt.IsZero() && !u.staff()) {
			err = titleNotFound(request.TitleID)
		}
		return found, err
	})
}

// CopyRequest names a copy by barcode or, failing that, by id.
type CopyRequest struct {
	Barcode string `json:"barcode,omitempty"`
	CopyID  int64  `json:"copy_id,omitempty"`
}

// CopyListing is a copy with its title.
type CopyListing struct {
	Holding
	Title catalog.Title `json:"title"`
}

// Copy returns one copy. Anyone may call it; only staff get one that is deleted, by its id.
func (l *Library) Copy(ctx context.Context, request CopyRequest) (CopyListing, error) {
	return read(ctx, l, role.Public, request, func(u *unit, request CopyRequest) (CopyListing, error) {
		s, c, err := u.requestedCopy(request)
		if err != nil {
			return CopyListing{}, err
		}
		return u.copyListing(s, c)
	})
}

func (u *unit) requestedCopy(request CopyRequest) (*shelf, *catalog.Copy, error) {
	if request.Barcode != "" || request.CopyID == 0 {
		return u.openCopy(request.Barcode)
	}
	return u.openCopyByID(request.CopyID)
}

func (u *unit) copyListing(s *shelf, c *catalog.Copy) (CopyListing, error) {
	holdings, err := u.holdings([]*catalog.Copy{c})
	return CopyListing{holdings[c.ID], s.title}, err
}

func (u *unit) listing(id int64) (Listing, error) {
	found, err := u.listings([]int64{id})
	return only(found), err
}

func (u *unit) listings(ids []int64) ([]Listing, error) {
	if err := u.openShelves(ids, nil); err != nil {
		return nil, err
	}
	var copies []*catalog.Copy
	for _, s := range u.shelves {
		copies = append(copies, s.liveCopies()...)
	}
	holdings, err := u.holdings(copies)
	listings := []Listing{}
	for _, id := range ids {
		s := u.shelf(id)
		if s == nil {
			continue
		}
		listing := Listing{Title: s.title, ISBN13: only(s.title.ISBNs), Copies: []Holding{}}
		listing.Authors = append([]string{}, listing.Authors...)
		for _, c := range s.liveCopies() {
			if listing.Available += oneIf(c.Status == catalog.Available); u.staff() || c.Status != catalog.Withdrawn {
				listing.Copies = append(listing.Copies, holdings[c.ID])
			}
		}
		for _, h := range s.holds {
			listing.HoldsWaiting += oneIf(h.State == HoldWaiting)
		}
		listings = append(listings, listing)
	}
	return listings, err
}

// holdings describes copies of the open shelves, by id.
func (u *unit) holdings(copies []*catalog.Copy) (map[int64]Holding, error) {
	out := pluck(copies, func(c *catalog.Copy) int64 { return c.ID * int64(oneIf(c.Status != catalog.Available)) })
	var records []LoanRecord
	var err error
	if len(out) > 0 {
		records, err = u.tx.Loans(u.ctx, LoanFilter{CopyIDs: out, States: unreturned})
	}
	if err == nil && u.staff() {
		err = u.meet(pluck(records, func(r LoanRecord) int64 { return r.MemberID }))
	}
	loans, holdings := byID(pointers(records), func(r *LoanRecord) int64 { return r.CopyID }), map[int64]Holding{}
	for i := 0; i < len(copies) && err == nil; i++ {
		holdings[copies[i].ID], err = u.holding(copies[i], loans[copies[i].ID])
	}
	return holdings, err
}

func (u *unit) holding(c *catalog.Copy, r *LoanRecord) (Holding, error) {
	s, h := u.shelf(c.TitleID), Holding{Copy: *c}
	h.StatusSince, h.LastLentAt, h.CallNumber = u.local(c.StatusSince), u.local(c.LastLentAt), cmp.Or(c.CallNumber, s.title.CallNumber)
	if r != nil && r.State == LoanOpen {
		h.Due, h.Overdue, h.Renewed = u.local(r.Due().At), r.overdueAt(u.now()), r.Renewals > 0
	}
	if !u.staff() {
		h.Price, h.Note = nil, ""
		return h, nil
	}
	if hold := s.holdOn(c); hold != nil {
		h.Hold = new(u.describeShelfHold(s, hold))
	}
	if r == nil {
		return h, nil
	}
	loan, err := u.describeLoan(*r, u.people[r.MemberID], s.title, *c)
	h.Loan = &loan
	return h, err
}
