// Package calendar holds local dates, periods of time, and the days and hours
// on which a library is open.
package calendar

import (
	"time"
	_ "time/tzdata" // Time zones must work on machines that have no zone files.

	"github.com/carrel-ils/carrel/policy/fault"
)

const secondsPerDay = 24 * 60 * 60

// Date is a day with no time or zone. The zero value means no date, and is
// before every other. Dates can be compared with ==.
type Date struct{ day int32 }

// Days are counted from 1 January of year 1, which is day 1.
const unixEpochDay = 719163

// DateOf returns the date that t shows in its own location.
func DateOf(t time.Time) Date {
	year, month, day := t.Date()
	return NewDate(year, month, day)
}

// NewDate returns a date, normalising an out-of-range month or day as time.Date does.
func NewDate(year int, month time.Month, day int) Date {
	return Date{int32(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()/secondsPerDay + unixEpochDay)}
}

// ParseDate reads YYYY-MM-DD.
func ParseDate(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil || t.Year() < 1000 {
		return Date{}, fault.New(fault.InvalidInput, "%q is not a date.", text).Then("Write it as year-month-day, such as 2027-03-01.")
	}
	return DateOf(t), nil
}

func (d Date) utc() time.Time {
	return time.Unix((int64(d.day)-unixEpochDay)*secondsPerDay, 0).UTC()
}

// IsZero reports whether d is no date.
func (d Date) IsZero() bool { return d.day == 0 }

// Before reports whether d is earlier than other.
func (d Date) Before(other Date) bool { return d.day < other.day }

// After reports whether d is later than other.
func (d Date) After(other Date) bool { return d.day > other.day }

// Equal reports whether d is the same day as other.
func (d Date) Equal(other Date) bool { return d == other }

// DaysAfter returns how many days d is later than other.
func (d Date) DaysAfter(other Date) int { return int(d.day - other.day) }

// AddDays returns the date n days later.
func (d Date) AddDays(n int) Date { return Date{d.day + int32(n)} }

// AddMonths returns the same day n months later, or that month's last day if it is shorter.
func (d Date) AddMonths(n int) Date {
	year, month, day := d.utc().Date()
	month += time.Month(n)
	return Date{min(NewDate(year, month, day).day, NewDate(year, month+1, 0).day)}
}

// Weekday returns the day of the week.
func (d Date) Weekday() time.Weekday { return time.Weekday(d.day % 7) }

// At returns the instant at which clocks in zone show the given minute of d.
// A time that the clocks skip gives the instant at which they jump, and one
// that they repeat gives the first of the two.
func (d Date) At(minute int, zone *time.Location) time.Time {
	wanted := d.utc().Add(time.Duration(minute) * time.Minute)
	t := time.Date(wanted.Year(), wanted.Month(), wanted.Day(), wanted.Hour(), wanted.Minute(), 0, 0, zone)
	_, offset := t.Zone()
	start, end := t.ZoneBounds()
	switch shown := t.Unix() + int64(offset); {
	case shown < wanted.Unix():
		return end
	case shown > wanted.Unix():
		return start
	}
	_, offsetBefore := start.Add(-time.Second).Zone()
	if first := t.Add(time.Duration(offset-offsetBefore) * time.Second); first.Before(start) {
		return first
	}
	return t
}

// Start returns the first instant of d in zone.
func (d Date) Start(zone *time.Location) time.Time { return d.At(0, zone) }

// End returns the last second of d in zone, normally 23:59:59.
func (d Date) End(zone *time.Location) time.Time {
	return d.AddDays(1).Start(zone).Add(-time.Second)
}

// Format writes d by a layout of package time.
func (d Date) Format(layout string) string { return d.utc().Format(layout) }

// String returns YYYY-MM-DD, or "" for no date.
func (d Date) String() string {
	if d.IsZero() {
		return ""
	}
	return d.Format(time.DateOnly)
}

// MarshalText writes the date as String does.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads YYYY-MM-DD, or "" for no date.
func (d *Date) UnmarshalText(text []byte) (err error) {
	if *d = (Date{}); len(text) > 0 {
		*d, err = ParseDate(string(text))
	}
	return err
}
