package policy

import (
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/text"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

var weekdayNames = []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}

func (r *reader) branches(n *yamldoc.Node) {
	r.doc.Branches = nil
	for _, field := range r.Fields(n) {
		branch := Branch{Code: r.keyName(field)}
		if slices.ContainsFunc(r.doc.Branches, func(b Branch) bool { return strings.EqualFold(b.Code, branch.Code) }) {
			r.Fail(field.Line, "The branch %q is listed twice.", branch.Code).Then("Remove one of them.")
		}
		r.Keys(field.Value, key("calendar", func(n *yamldoc.Node) { branch.Calendar = r.calendar(n) }))
		r.doc.Branches = append(r.doc.Branches, branch)
	}
}

func (r *reader) calendar(n *yamldoc.Node) (c calendar.Calendar) {
	r.Keys(n,
		listInto(r, "closed_weekdays", &c.ClosedWeekdays, parseWeekday),
		listInto(r, "closed_yearly", &c.ClosedYearly, parseMonthDay),
		listInto(r, "closed_dates", &c.ClosedDates, calendar.ParseDate),
		listInto(r, "open_dates", &c.OpenDates, calendar.ParseDate),
		key("hours", func(n *yamldoc.Node) { c.Hours = r.hours(n) }),
	)
	if len(slices.Compact(slices.Sorted(slices.Values(c.ClosedWeekdays)))) == len(weekdayNames) && len(c.OpenDates) == 0 {
		r.Fail(n.Line, "Every day of the week is closed.").Then("Take the days on which you open out of closed_weekdays.")
	}
	return c
}

func (r *reader) hours(n *yamldoc.Node) []calendar.DayHours {
	all := []calendar.DayHours{}
	for _, field := range r.Fields(n) {
		hours := calendar.DayHours{Daily: field.Key == "daily", Open: yamldoc.Values(&r.Reader, field.Value, calendar.ParseOpening)}
		if !hours.Daily {
			var err error
			if hours.Weekday, err = parseWeekday(field.Key); err != nil {
				r.Unknown(field.Line, "day", field.Key, append([]string{"daily"}, weekdayNames...))
				continue
			}
		}
		if slices.ContainsFunc(all, func(h calendar.DayHours) bool { return h.Daily == hours.Daily && h.Weekday == hours.Weekday }) {
			r.Fail(field.Line, "The hours of %s are given twice.", field.Key).Then("Keep one of them.")
		}
		all = append(all, hours)
	}
	return all
}

func parseWeekday(name string) (time.Weekday, error) {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if strings.EqualFold(name, weekdayNames[day]) || strings.EqualFold(name, day.String()) {
			return day, nil
		}
	}
	return 0, badValue("%q is not a day of the week.", name).Then("Did you mean %q?", text.Nearest(name, weekdayNames))
}

func parseMonthDay(value string) (calendar.MonthDay, error) {
	const leapYear = "2000-"
	day, err := time.Parse(time.DateOnly, leapYear+value)
	if err != nil {
		return calendar.MonthDay{}, badValue("%q is not a day of the year.", value).Then(`Write it as month-day, such as "12-25".`)
	}
	return calendar.MonthDay{Month: day.Month(), Day: day.Day()}, nil
}
