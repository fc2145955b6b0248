package policy

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
)

// YAML writes the document as a policy file that needs no preset.
func (d Document) YAML() string {
	var w writer
	w.line(0, "currency: %s", scalar(string(d.Currency)))
	if d.Timezone != "" {
		w.line(0, "timezone: %s", scalar(d.Timezone))
	}
	w.calendar(0, d.Calendar)
	if len(d.Branches) > 0 {
		w.line(0, "branches:")
	}
	for _, branch := range d.Branches {
		w.line(1, "%s:", scalar(branch.Code))
		w.calendar(2, branch.Calendar)
	}
	w.line(0, "classes: %s", flowList(d.Classes, scalar))
	if len(d.Members.Required) > 0 || d.Members.UniqueEmail {
		w.line(0, "members: {required: %s, unique_email: %t}", flowList(d.Members.Required, scalar), d.Members.UniqueEmail)
	}
	if p := d.Passwords; p != defaultPasswords && p != (PasswordRules{}) {
		w.line(0, "passwords: {min_length: %d, min_letters: %d, min_digits: %d}", p.MinLength, p.MinLetters, p.MinDigits)
	}
	if d.KeepHistory.Set {
		w.line(0, "keep_history: %s", d.KeepHistory.Value)
	}
	w.settings(0, "defaults", d.Defaults)
	if len(d.Rules) > 0 {
		w.line(0, "rules:")
	}
	for _, rule := range d.Rules {
		w.line(1, "- name: %s", scalar(rule.Name))
		w.line(2, "when: %s", rule.When.flow())
		w.settings(2, "set", rule.Set)
	}
	return w.String()
}

type writer struct{ strings.Builder }

func (w *writer) line(depth int, format string, args ...any) {
	w.WriteString(strings.Repeat("  ", depth) + fmt.Sprintf(format, args...) + "\n")
}

func (w *writer) calendar(depth int, c calendar.Calendar) {
	var lines []string
	add := func(given bool, name, value string) {
		if given {
			lines = append(lines, name+": "+value)
		}
	}
	add(c.ClosedWeekdays != nil, "closed_weekdays", flowList(c.ClosedWeekdays, weekdayName))
	add(c.ClosedYearly != nil, "closed_yearly", flowList(c.ClosedYearly, func(d calendar.MonthDay) string {
		return fmt.Sprintf(`"%02d-%02d"`, d.Month, d.Day)
	}))
	add(c.ClosedDates != nil, "closed_dates", flowList(c.ClosedDates, calendar.Date.String))
	add(c.OpenDates != nil, "open_dates", flowList(c.OpenDates, calendar.Date.String))
	add(c.Hours != nil, "hours", flowMap(mapEach(c.Hours, func(h calendar.DayHours) string {
		day := weekdayName(h.Weekday)
		if h.Daily {
			day = "daily"
		}
		return day + ": " + flowList(h.Open, func(o calendar.Opening) string { return strconv.Quote(o.String()) })
	})))
	if len(lines) > 0 {
		w.line(depth, "calendar:")
	}
	for _, line := range lines {
		w.line(depth+1, "%s", line)
	}
}

func weekdayName(day time.Weekday) string { return strings.ToLower(day.String()[:3]) }

func (w *writer) settings(depth int, heading string, set []Setting) {
	if len(set) > 0 {
		w.line(depth, "%s:", heading)
	}
	for _, s := range set {
		w.line(depth+1, "%s: %s", scalar(s.Name), settingValue(s))
	}
}

func settingValue(s Setting) string {
	var terms Terms
	_ = terms.set(s.Name, s.Value, "") // A bad value is written as it is, for Parse to report.
	switch {
	case len(terms.DueBy) > 0:
		return flowList(terms.DueBy, calendar.Date.String)
	case len(terms.FineTiers) > 0:
		return flowList(terms.FineTiers, func(t Tier) string { return fmt.Sprintf("{from_day: %d, rate: %s}", t.FromDay, t.Rate) })
	}
	return scalar(s.Value)
}

func (w Condition) flow() string {
	var parts, attributes []string
	add := func(to *[]string, name string, values []string) {
		if len(values) == 1 {
			*to = append(*to, scalar(name)+": "+scalar(values[0]))
		} else if len(values) > 1 {
			*to = append(*to, scalar(name)+": "+flowList(values, scalar))
		}
	}
	add(&parts, "class", w.Class)
	add(&parts, "item_type", w.ItemType)
	add(&parts, "branch", w.Branch)
	add(&parts, "location", w.Location)
	for _, attribute := range w.Attributes {
		add(&attributes, attribute.Name, attribute.Values)
	}
	if len(attributes) > 0 {
		parts = append(parts, "attributes: "+flowMap(attributes))
	}
	return flowMap(parts)
}

func flowList[T any](list []T, format func(T) string) string {
	return "[" + strings.Join(mapEach(list, format), ", ") + "]"
}

func flowMap(pairs []string) string { return "{" + strings.Join(pairs, ", ") + "}" }

var plainScalar = regexp.MustCompile(`^[\pL\pN]([\pL\pN_./ -]*[\pL\pN])?$`)

// scalar quotes any text that YAML could take for something else.
func scalar(value string) string {
	if plainScalar.MatchString(value) && !strings.EqualFold(value, "null") && !strings.Contains(value, " -") {
		return value
	}
	return strconv.Quote(value)
}
