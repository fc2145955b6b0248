package calendar

import (
	"slices"
	"time"
)

// searchDays bounds the search for an open day, so that a calendar that never
// opens cannot hang a desk.
const searchDays = 3 * 366

// Calendar says when a library is open. The zero value is always open. A nil
// list is one that was not given, which matters to Over.
type Calendar struct {
	ClosedWeekdays []time.Weekday
	ClosedYearly   []MonthDay
	ClosedDates    []Date
	// OpenDates beat every closure.
	OpenDates []Date
	Hours     []DayHours
}

// MonthDay is a day that comes every year.
type MonthDay struct {
	Month time.Month
	Day   int
}

// Over returns base with each list that c gives put in place of base's own.
func (c Calendar) Over(base Calendar) Calendar {
	return Calendar{
		ClosedWeekdays: givenOr(c.ClosedWeekdays, base.ClosedWeekdays),
		ClosedYearly:   givenOr(c.ClosedYearly, base.ClosedYearly),
		ClosedDates:    givenOr(c.ClosedDates, base.ClosedDates),
		OpenDates:      givenOr(c.OpenDates, base.OpenDates),
		Hours:          givenOr(c.Hours, base.Hours),
	}
}

func givenOr[T any](given, base []T) []T {
	if given != nil {
		return given
	}
	return base
}

// Closed reports whether the library is closed for the whole of d. A day whose
// list of hours is empty is closed.
func (c Calendar) Closed(d Date) bool {
	if slices.Contains(c.OpenDates, d) {
		return false
	}
	_, month, day := d.utc().Date()
	return slices.Contains(c.ClosedWeekdays, d.Weekday()) ||
		slices.Contains(c.ClosedYearly, MonthDay{month, day}) ||
		slices.Contains(c.ClosedDates, d) ||
		len(c.Hours) > 0 && len(c.hoursOf(d.Weekday())) == 0
}

// OpenOnOrAfter returns the first open day from d on, or d if there is none within three years.
func (c Calendar) OpenOnOrAfter(d Date) Date { return c.nearestOpen(d, 1) }

// OpenOnOrBefore returns the last open day up to d, or d if there is none within three years.
func (c Calendar) OpenOnOrBefore(d Date) Date { return c.nearestOpen(d, -1) }

func (c Calendar) nearestOpen(d Date, step int) Date {
	for n := range searchDays {
		if day := d.AddDays(n * step); !c.Closed(day) {
			return day
		}
	}
	return d
}
