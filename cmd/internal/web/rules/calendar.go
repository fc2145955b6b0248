package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

const yearlyLayout = "2 January"

func fillCalendar(v *web.Visit, c calendar.Calendar) (week []weekday) {
	for i := range 7 {
		day := (time.Monday + time.Weekday(i)) % 7
		closed := slices.Contains(c.ClosedWeekdays, day)
		if v.Posted() {
			closed = slices.Contains(v.Fields("closed_weekdays"), day.String())
		}
		week = append(week, weekday{day, closed})
	}
	var yearly, dates []string
	for _, d := range c.ClosedYearly {
		yearly = append(yearly, fmt.Sprint(d.Day, " ", d.Month))
	}
	for _, d := range c.ClosedDates {
		dates = append(dates, d.String())
	}
	v.Fill("closed_yearly", strings.Join(yearly, "\n"))
	v.Fill("closed_dates", strings.Join(dates, "\n"))
	return week
}

func readCalendar(v *web.Visit, c *calendar.Calendar) {
	var weekdays []time.Weekday
	for day := range time.Weekday(7) {
		if slices.Contains(v.Fields("closed_weekdays"), day.String()) {
			weekdays = append(weekdays, day)
		}
	}
	if !slices.Equal(weekdays, slices.Sorted(slices.Values(c.ClosedWeekdays))) {
		c.ClosedWeekdays = weekdays
	}
	c.ClosedYearly, c.ClosedDates = c.ClosedYearly[:0:0], c.ClosedDates[:0:0]
	for _, line := range v.Lines("closed_yearly") {
		c.ClosedYearly = append(c.ClosedYearly, readYearly(v, line))
	}
	for _, line := range v.Lines("closed_dates") {
		c.ClosedDates = append(c.ClosedDates, readDates(v, line)...)
	}
}

func readYearly(v *web.Visit, line string) calendar.MonthDay {
	for _, layout := range []string{yearlyLayout, "2 Jan", "January 2", "Jan 2"} {
		if day, err := time.Parse(layout, line); err == nil {
			return calendar.MonthDay{Month: day.Month(), Day: day.Day()}
		}
	}
	v.Mistake(fault.Invalid("closed_yearly", "%.40q is not a day of the year.", line).Then("Use one such as 25 December."))
	return calendar.MonthDay{}
}

// readDates reads a date, or a run of up to a year.
func readDates(v *web.Visit, line string) (dates []calendar.Date) {
	first, last, _ := strings.Cut(line, " to ")
	from, fromErr := calendar.ParseDate(strings.TrimSpace(first))
	to, toErr := calendar.ParseDate(strings.TrimSpace(cmp.Or(last, first)))
	if fromErr != nil || toErr != nil || to.Before(from) || to.DaysAfter(from) > 366 {
		v.Mistake(fault.Invalid("closed_dates", "%.40q is not a date.", line).Then("Use one such as 2027-08-02, or a run such as 2027-08-02 to 2027-08-13."))
		return nil
	}
	for day := from; !day.After(to); day = day.AddDays(1) {
		dates = append(dates, day)
	}
	return dates
}
