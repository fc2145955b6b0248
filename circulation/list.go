package circulation

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// List is one page of a longer list. A request's Limit is 50 unless given, and at most [MaxLimit].
type List[T any] struct {
	Items []T `json:"items"`
	Total int `json:"total"`
	// TotalAtLeast reports that Total is a lower bound. Search counts only the matches that it ranks,
	// and lists of loans, copies, ledger entries and audit entries count 50,000 past the page.
	TotalAtLeast bool `json:"total_at_least,omitempty"`
	// NextCursor asks for the next page. It is empty on the last.
	NextCursor string `json:"next_cursor,omitempty"`
}

// MaxLimit is the most items on a page.
const MaxLimit = 200

// page has countTo set if its list may be too long to count.
type page struct{ offset, limit, countTo int }

// longPageAt is pageAt for a list that may run to millions.
func longPageAt(cursor string, limit int) (page, error) {
	const countedAhead = 50_000
	p, err := pageAt(cursor, limit)
	p.countTo = p.offset + countedAhead
	return p, err
}

func pageLimit(limit int) (int, error) {
	if limit < 0 || limit > MaxLimit {
		return 0, fault.Invalid("limit", "%d is not a page size.", limit).Then("Use 1 to %d.", MaxLimit)
	}
	return cmp.Or(limit, 50), nil
}

func pageAt(cursor string, limit int) (page, error) {
	offset, err := strconv.ParseUint(cmp.Or(cursor, "0"), 10, 31)
	if err != nil {
		return page{}, fault.Invalid("cursor", "%q is not a cursor of this list.", cursor).Then("Use the next_cursor of the page before.")
	}
	limit, err = pageLimit(limit)
	return page{offset: int(offset), limit: limit}, err
}

func listOf[T any](items []T, total int, p page) List[T] {
	list := List[T]{Items: append([]T{}, items...), Total: total, TotalAtLeast: p.countTo > 0 && total == p.countTo}
	if next := p.offset + p.limit; next < total {
		list.NextCursor = strconv.Itoa(next)
	}
	return list
}

// cut returns one page of all.
func cut[T any](all []T, p page) []T {
	return all[min(p.offset, len(all)):min(p.offset+p.limit, len(all))]
}

// oneOf refuses a value that is neither empty nor among the valid ones.
func oneOf[T ~string](field string, value T, valid ...T) *fault.Error {
	if value == "" || slices.Contains(valid, value) {
		return nil
	}
	names := make([]string, len(valid))
	for i, name := range valid {
		names[i] = string(name)
	}
	return fault.Invalid(field, "%q is not a valid %s.", value, field).Then("Use one of %s.", strings.Join(names, ", "))
}

// span returns the instants that bound the local days from and to, either of which may be zero.
func (u *unit) span(from, to calendar.Date) (start, end time.Time, err error) {
	if !from.IsZero() {
		start = from.Start(u.policy.Zone())
	}
	if !to.IsZero() {
		end = to.AddDays(1).Start(u.policy.Zone())
	}
	if !to.IsZero() && to.Before(from) {
		err = fault.Invalid("to", "The period ends before it begins.").Then("Swap the two dates.")
	}
	return start, end, err
}
