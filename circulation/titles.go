package circulation

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// AddTitleRequest is a new title, with any copies of it.
type AddTitleRequest struct {
	catalog.TitleDetails
	Copies []catalog.CopyDetails `json:"copies,omitempty"`
}

// AddTitle adds a title to the catalogue. For a clerk.
func (l *Library) AddTitle(ctx context.Context, request AddTitleRequest) (Listing, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request AddTitleRequest) (Listing, error) {
		s := &shelf{title: catalog.Title{TitleDetails: request.TitleDetails, AddedAt: u.now()}, storedCopies: map[int64]catalog.Copy{}}
		if err := s.title.Tidy(); err != nil {
			return Listing{}, err
		}
		if err := u.tx.Catalog().InsertTitles(u.ctx, []*catalog.Title{&s.title}); err != nil {
			return Listing{}, err
		}
		u.shelves = append(u.shelves, s)
		u.record(TitleAdded, audit.Entry{TitleID: s.title.ID})
		return u.addCopies(s, request.Copies)
	})
}

// UpdateTitleRequest gives all of a title's details as they should now be.
type UpdateTitleRequest struct {
	TitleID int64 `json:"title_id"`
	catalog.TitleDetails
}

// UpdateTitle replaces a title's details. Copies that had its call number get the new one. For a clerk.
func (l *Library) UpdateTitle(ctx context.Context, request UpdateTitleRequest) (Listing, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request UpdateTitleRequest) (Listing, error) {
		if err := request.Tidy(); err != nil {
			return Listing{}, err
		}
		s, err := u.openTitle(request.TitleID)
		if err != nil {
			return Listing{}, err
		}
		for _, c := range s.copies {
			if c.CallNumber == s.title.CallNumber && request.CallNumber != "" {
				c.CallNumber = request.CallNumber
			}
		}
		detail := changedFields(s.title.TitleDetails, request.TitleDetails)
		s.title.TitleDetails = request.TitleDetails
		return u.saveTitle(s, TitleChanged, detail)
	})
}

func (u *unit) saveTitle(s *shelf, action EventType, detail string) (Listing, error) {
	if err := u.tx.Catalog().UpdateTitle(u.ctx, s.title); err != nil {
		return Listing{}, err
	}
	if err := u.reindex(s); err != nil {
		return Listing{}, err
	}
	u.record(action, audit.Entry{TitleID: s.title.ID, Detail: detail})
	return u.listing(s.title.ID)
}

// changedFields names the fields that differ, without their values, which may be personal.
func changedFields[Details any](before, after Details) string {
	var names []string
	old, now := reflect.ValueOf(before), reflect.ValueOf(after)
	for i := range old.NumField() {
		if !reflect.DeepEqual(old.Field(i).Interface(), now.Field(i).Interface()) {
			name, _, _ := strings.Cut(old.Type().Field(i).Tag.Get("json"), ",")
			names = append(names, strings.ReplaceAll(name, "_", " "))
		}
	}
	return strings.Join(names, ", ")
}

// DeleteTitleRequest names a title to delete.
type DeleteTitleRequest struct {
	TitleID int64 `json:"title_id"`
}

// DeleteTitle takes a title and its copies out of the catalogue, and declines its holds. It is refused
// while a copy is on loan. Past loans stay readable, and RestoreTitle undoes it. For a clerk.
func (l *Library) DeleteTitle(ctx context.Context, request DeleteTitleRequest) (Listing, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request DeleteTitleRequest) (Listing, error) {
		s, err := u.openTitle(request.TitleID)
		if err != nil {
			return Listing{}, err
		}
		// The title's time of deletion marks the copies that go with it, so it differs from that of any deleted before.
		s.title.DeletedAt = u.now()
		for _, c := range s.copies {
			if !c.DeletedAt.Before(s.title.DeletedAt) {
				s.title.DeletedAt = c.DeletedAt.Add(time.Second)
			}
		}
		for _, c := range s.liveCopies() {
			if err := u.deleteCopy(s, c, s.title.DeletedAt); err != nil {
				return Listing{}, err
			}
		}
		for _, h := range slices.DeleteFunc(slices.Clone(s.holds), func(h *HoldRecord) bool { return !h.active() }) {
			h.Reason = "The title has left the catalogue."
			if err := u.endHold(s, h, HoldDeclined, HoldWasDeclined, h.Reason); err != nil {
				return Listing{}, err
			}
		}
		return u.saveTitle(s, TitleDeleted, "")
	})
}

// RestoreTitleRequest names a deleted title.
type RestoreTitleRequest struct {
	TitleID int64 `json:"title_id"`
}

// RestoreTitle brings back a deleted title with the copies that went with it,
// except any whose barcode another copy now has. For a clerk.
func (l *Library) RestoreTitle(ctx context.Context, request RestoreTitleRequest) (Listing, error) {
	return write(ctx, l, role.Clerk, request, func(u *unit, request RestoreTitleRequest) (Listing, error) {
		if err := u.openShelves([]int64{request.TitleID}, nil); err != nil {
			return Listing{}, err
		}
		s := u.shelf(request.TitleID)
		if s == nil {
			return Listing{}, titleNotFound(request.TitleID)
		}
		if s.title.DeletedAt.IsZero() {
			return u.listing(s.title.ID)
		}
		for _, c := range s.copies {
			if !c.DeletedAt.Equal(s.title.DeletedAt) {
				continue
			}
			if err := u.barcodesFree(c); err == nil {
				c.DeletedAt = time.Time{}
			} else if !errors.Is(err, fault.BarcodeTaken) {
				return Listing{}, err
			}
		}
		s.title.DeletedAt = time.Time{}
		return u.saveTitle(s, TitleRestored, "")
	})
}

// PageRequest asks for a page of a list that needs no other choice.
type PageRequest struct {
	Limit  int    `json:"limit,omitempty"`
	Cursor string `json:"cursor,omitempty"`
}

// DeletedTitles lists the titles that can be restored, the latest deletion first. For a clerk.
func (l *Library) DeletedTitles(ctx context.Context, request PageRequest) (List[catalog.Title], error) {
	return read(ctx, l, role.Clerk, request, func(u *unit, request PageRequest) (list List[catalog.Title], err error) {
		p, err := pageAt(request.Cursor, request.Limit)
		if err != nil {
			return list, err
		}
		titles, total, err := u.tx.Catalog().DeletedTitles(u.ctx, p.offset, p.limit)
		return listOf(titles, total, p), err
	})
}
