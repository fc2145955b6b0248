package circulation

import (
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
)

// shelf is one title with its copies and active holds. Operations change it in
// memory, and the unit saves what differs; a preview runs the same code and saves nothing.
type shelf struct {
	title catalog.Title
	// copies includes the deleted ones.
	copies []*catalog.Copy
	// holds are in the order of the queue. One that ends stays until the unit does.
	holds        []*HoldRecord
	storedCopies map[int64]catalog.Copy
	storedHolds  map[int64]HoldRecord
}

// openShelves locks titles by id or by a copy's barcode, and brings their holds up to the present.
func (u *unit) openShelves(titleIDs []int64, barcodes []string) error {
	before := len(u.shelves)
	err := u.loadShelves(titleIDs, barcodes)
	for _, s := range u.shelves[before:] {
		if err == nil && len(s.holds) > 0 {
			err = u.ageHolds(s, u.now())
		}
	}
	return err
}

// loadShelves locks titles, and leaves their holds as they are stored.
func (u *unit) loadShelves(titleIDs []int64, barcodes []string) error {
	titles, err := u.lockTitles(titleIDs, barcodes)
	titles = slices.DeleteFunc(titles, func(t catalog.Title) bool { return u.shelf(t.ID) != nil })
	if err != nil || len(titles) == 0 {
		return err
	}
	ids := pluck(titles, func(t catalog.Title) int64 { return t.ID })
	copies, holds, err := u.tx.Shelves(u.ctx, ids)
	if err != nil {
		return err
	}
	opened := map[int64]*shelf{}
	for _, title := range titles {
		opened[title.ID] = &shelf{title: title, storedCopies: map[int64]catalog.Copy{}, storedHolds: map[int64]HoldRecord{}}
		u.shelves = append(u.shelves, opened[title.ID])
	}
	for _, c := range copies {
		opened[c.TitleID].addCopy(&c)
	}
	for _, hold := range holds {
		opened[hold.TitleID].addHold(&hold)
	}
	return u.meet(pluck(holds, func(h HoldRecord) int64 { return h.MemberID }))
}

func (u *unit) lockTitles(ids []int64, barcodes []string) ([]catalog.Title, error) {
	if u.writing {
		return u.tx.Catalog().LockTitles(u.ctx, ids, barcodes)
	}
	copies, err := u.tx.Catalog().CopiesByBarcode(u.ctx, barcodes)
	if err != nil {
		return nil, err
	}
	return u.tx.Catalog().Titles(u.ctx, slices.Concat(ids, pluck(copies, func(c catalog.Copy) int64 { return c.TitleID })))
}

// addCopy and addHold take rows that the store has already.
func (s *shelf) addCopy(c *catalog.Copy) { s.copies, s.storedCopies[c.ID] = append(s.copies, c), *c }
func (s *shelf) addHold(h *HoldRecord)   { s.holds, s.storedHolds[h.ID] = append(s.holds, h), *h }

func find[T any](items []*T, match func(*T) bool) *T {
	if i := slices.IndexFunc(items, match); i >= 0 {
		return items[i]
	}
	return nil
}

// shelf returns an open shelf, or nil.
func (u *unit) shelf(titleID int64) *shelf {
	return find(u.shelves, func(s *shelf) bool { return s.title.ID == titleID })
}

// shelved finds a live copy on the open shelves.
func (u *unit) shelved(barcode string) (*shelf, *catalog.Copy, *fault.Error) {
	if barcode == "" {
		return nil, nil, fault.Invalid("barcode", "The barcode is missing.").Then("Scan or type the copy's barcode.")
	}
	for _, s := range u.shelves {
		if c := find(s.copies, func(c *catalog.Copy) bool { return c.Barcode == barcode && c.DeletedAt.IsZero() }); c != nil {
			return s, c, nil
		}
	}
	return nil, nil, fault.New(fault.CopyNotFound, "No copy has the barcode %s.", barcode).Then("Scan it again, or search for its title.").On("barcode")
}

func (u *unit) openCopy(barcode string) (*shelf, *catalog.Copy, error) {
	barcode = scanned(barcode)
	if err := u.openShelves(nil, []string{barcode}); err != nil {
		return nil, nil, err
	}
	s, c, missing := u.shelved(barcode)
	return s, c, fault.Join(missing)
}

// openCopyByID gives staff a deleted copy too.
func (u *unit) openCopyByID(id int64) (*shelf, *catalog.Copy, error) {
	seen, err := u.tx.Catalog().Copies(u.ctx, []int64{id})
	if err == nil && (len(seen) == 0 || !seen[0].DeletedAt.IsZero() && !u.staff()) {
		err = fault.New(fault.CopyNotFound, "There is no copy numbered %d.", id).Then("Search for its title, or look among the deleted copies.").On("copy_id")
	}
	if err == nil {
		err = u.openShelves([]int64{seen[0].TitleID}, nil)
	}
	if err != nil {
		return nil, nil, err
	}
	s := u.shelf(seen[0].TitleID)
	return s, s.copy(id), nil
}

func (u *unit) openTitle(id int64) (*shelf, error) {
	if err := u.openShelves([]int64{id}, nil); err != nil {
		return nil, err
	}
	if s := u.shelf(id); s != nil && s.title.DeletedAt.IsZero() {
		return s, nil
	}
	return nil, titleNotFound(id)
}

func titleNotFound(id int64) *fault.Error {
	return fault.New(fault.TitleNotFound, "The catalogue has no title numbered %d.", id).Then("Search for it again.").On("title_id")
}

func (s *shelf) copy(id int64) *catalog.Copy {
	return find(s.copies, func(c *catalog.Copy) bool { return c.ID == id })
}

func (s *shelf) liveCopies() []*catalog.Copy {
	return slices.DeleteFunc(slices.Clone(s.copies), func(c *catalog.Copy) bool { return !c.DeletedAt.IsZero() })
}

// holdOn returns the hold for which a copy is set aside or travelling, or nil.
func (s *shelf) holdOn(c *catalog.Copy) *HoldRecord {
	return find(s.holds, func(h *HoldRecord) bool { return h.active() && h.CopyID == c.ID })
}

func (s *shelf) holdOf(memberID int64) *HoldRecord {
	return find(s.holds, func(h *HoldRecord) bool { return h.active() && h.MemberID == memberID })
}

func (s *shelf) about(c *catalog.Copy, detail string) audit.Entry {
	return audit.Entry{TitleID: s.title.ID, CopyID: c.ID, Detail: detail}
}

func (u *unit) setStatus(c *catalog.Copy, status catalog.Status, at string) {
	if c.Status != status || c.At != at {
		c.Status, c.At, c.StatusSince = status, at, u.now()
	}
}

// saveShelves may be called again after further changes.
func (u *unit) saveShelves() error {
	for _, s := range u.shelves {
		for _, c := range s.copies {
			if err := u.saveCopy(s.storedCopies[c.ID], *c); err != nil {
				return err
			}
			s.storedCopies[c.ID] = *c
		}
		if err := u.saveHolds(s); err != nil {
			return err
		}
	}
	return nil
}

func (u *unit) saveCopy(stored, c catalog.Copy) error {
	switch {
	case c == stored:
		return nil
	case c.CopyDetails == stored.CopyDetails && c.BarcodeAssigned == stored.BarcodeAssigned && c.DeletedAt.IsZero() && stored.DeletedAt.IsZero():
		return u.tx.Catalog().UpdateStatus(u.ctx, c)
	}
	return u.tx.Catalog().UpdateCopy(u.ctx, c)
}

// saveHolds lets holds give up their copies before others take them, as the store's unique index needs.
func (u *unit) saveHolds(s *shelf) error {
	for _, h := range s.holds {
		if stored := s.storedHolds[h.ID]; stored.active() && stored.CopyID != 0 && (!h.active() || h.CopyID != stored.CopyID) {
			released := *h
			if h.active() {
				released.State, released.CopyID = HoldWaiting, 0
			}
			if err := u.tx.UpdateHold(u.ctx, released); err != nil {
				return err
			}
			s.storedHolds[h.ID] = released
		}
	}
	for _, h := range s.holds {
		if *h != s.storedHolds[h.ID] {
			if err := u.tx.UpdateHold(u.ctx, *h); err != nil {
				return err
			}
			s.storedHolds[h.ID] = *h
		}
	}
	return nil
}

func (u *unit) reindex(s *shelf) error {
	if !s.title.DeletedAt.IsZero() {
		return u.tx.Catalog().DropIndex(u.ctx, s.title.ID)
	}
	copies := make([]catalog.Copy, len(s.copies))
	for i, c := range s.copies {
		copies[i] = *c
	}
	return u.tx.Catalog().PutIndex(u.ctx, []catalog.IndexEntry{catalog.Index(s.title, copies)})
}
