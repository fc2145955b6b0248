package calendar

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
)

// Unit is what a Period counts.
type Unit string

// The units of a period.
const (
	Minutes Unit = "minute"
	Hours   Unit = "hour"
	Days    Unit = "day"
	Weeks   Unit = "week"
	Months  Unit = "month"
)

// Day is the length of a day where lateness is measured.
const Day = 24 * time.Hour

const longestPeriod = 100 * 366 * Day

// Period is a length of time such as 14 days. Minutes and hours are added to
// an instant; days, weeks and months to a local date. The zero value means no period.
type Period struct {
	Count int
	Unit  Unit
}

var periodForm = regexp.MustCompile(`^(\d{1,8}) *(minute|hour|day|week|month)s?$`)

// ParsePeriod reads "N minutes|hours|days|weeks|months", singular or plural. A bare 0 is 0 days.
func ParsePeriod(text string) (Period, error) {
	tidy := strings.ToLower(strings.TrimSpace(text))
	if tidy == "0" {
		return Period{0, Days}, nil
	}
	parts := periodForm.FindStringSubmatch(tidy)
	if parts == nil {
		return Period{}, fault.New(fault.InvalidInput, "%q is not a period.", text).
			Then("Write a number of minutes, hours, days, weeks or months, such as 14 days.")
	}
	count, _ := strconv.Atoi(parts[1])
	period := Period{count, Unit(parts[2])}
	if count > int(longestPeriod/period.Unit.length()) {
		return Period{}, fault.New(fault.InvalidInput, "%q is longer than a hundred years.", text).Then("Use a shorter period.")
	}
	return period, nil
}

func (u Unit) length() time.Duration {
	switch u {
	case Minutes:
		return time.Minute
	case Hours:
		return time.Hour
	case Weeks:
		return 7 * Day
	case Months:
		return 30 * Day
	}
	return Day
}

// IsZero reports whether p is no period. "0 days" is a period.
func (p Period) IsZero() bool { return p.Unit == "" }

// Hourly reports whether p is in hours or minutes.
func (p Period) Hourly() bool { return p.Unit == Minutes || p.Unit == Hours }

// Length returns p as a duration, counting a day as 24 hours and a month as 30 days.
func (p Period) Length() time.Duration { return time.Duration(p.Count) * p.Unit.length() }

// After returns the date p after d. Hours and minutes count only in whole days.
func (p Period) After(d Date) Date {
	if p.Unit == Months {
		return d.AddMonths(p.Count)
	}
	return d.AddDays(int(p.Length() / Day))
}

// Before returns the date p before d.
func (p Period) Before(d Date) Date { return Period{-p.Count, p.Unit}.After(d) }

// Deadline returns the end of a period that starts at t: the instant for hours
// and minutes, or else the end of that day in t's location.
func (p Period) Deadline(t time.Time) time.Time {
	if p.Hourly() {
		return t.Add(p.Length())
	}
	return p.After(DateOf(t)).End(t.Location())
}

// String returns text such as "1 day" or "14 days", or "" for no period.
func (p Period) String() string {
	switch {
	case p.IsZero():
		return ""
	case p.Count == 1:
		return "1 " + string(p.Unit)
	}
	return fmt.Sprintf("%d %ss", p.Count, p.Unit)
}

// MarshalText writes the period as String does.
func (p Period) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads the period as ParsePeriod does, or "" for no period.
func (p *Period) UnmarshalText(text []byte) (err error) {
	if *p = (Period{}); len(text) > 0 {
		*p, err = ParsePeriod(string(text))
	}
	return err
}
