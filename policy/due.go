package policy

import (
	"fmt"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/text"
)

// Due is when a loan must be back, and how that was worked out.
type Due struct {
	At time.Time `json:"at"`
	// Day is the local date of a day loan, which is due at that day's end. It is zero for an hourly loan.
	Day calendar.Date `json:"day,omitzero"`
	// ByHand is set when a person, not the terms, chose the date.
	ByHand bool `json:"by_hand,omitempty"`
	// Why is the calculation in plain words.
	Why string `json:"why,omitempty"`
}

// DueOn returns the end of a local date as a due time.
func DueOn(day calendar.Date, zone *time.Location, why string) Due {
	return Due{At: day.End(zone), Day: day, Why: why}
}

// Hourly reports whether the loan is due at an instant rather than on a day.
func (d Due) Hourly() bool { return d.Day.IsZero() }

// DueFacts are what a due date depends on, besides the terms.
type DueFacts struct {
	// Now is in the library's time zone.
	Now time.Time
	// Calendar is the lending branch's.
	Calendar calendar.Calendar
	// MembershipEnds is zero for a membership that never does.
	MembershipEnds calendar.Date
}

// FirstDue returns the due date of a loan made now.
func (t Terms) FirstDue(f DueFacts) Due {
	return t.dueAfter(f, t.LoanPeriod, f.Now, calendar.DateOf(f.Now), "lent")
}

// RenewedDue returns the due date of a loan renewed now. It need not be later than the present one.
func (t Terms) RenewedDue(f DueFacts, present Due) Due {
	length := t.RenewalPeriod
	if length.IsZero() {
		length = t.LoanPeriod
	}
	fromDue := t.RenewFrom == FromDueDate || t.RenewFrom == FromLater && present.At.After(f.Now)
	if stillLate := length.Hourly() && !present.At.Add(length.Length()).After(f.Now); !fromDue || stillLate {
		return t.dueAfter(f, length, f.Now, calendar.DateOf(f.Now), "renewed")
	}
	return t.dueAfter(f, length, present.At.In(f.Now.Location()), present.date(f.Now.Location()), "was due")
}

// RecalledDue returns the due date of a loan recalled now, which is never later than the present one.
func (t Terms) RecalledDue(f DueFacts, lentAt time.Time, present Due) Due {
	zone := f.Now.Location()
	length, from, label := t.RecallNotice, f.Now, "recalled"
	if lentAt = lentAt.In(zone); t.RecallGuaranteed.Deadline(lentAt).After(length.Deadline(from)) {
		length, from, label = t.RecallGuaranteed, lentAt, "recalled, but lent"
	}
	forward := Terms{ClosedDue: NextOpenDay, AfterHours: NextOpening}
	if recalled := forward.dueAfter(f, length, from, calendar.DateOf(from), label); recalled.At.Before(present.At) {
		return recalled
	}
	return present
}

func (d Due) date(zone *time.Location) calendar.Date {
	if d.Hourly() {
		return calendar.DateOf(d.At.In(zone))
	}
	return d.Day
}

// working gathers a calculation's steps in plain words.
type working []string

func (w *working) add(format string, args ...any) { *w = append(*w, fmt.Sprintf(format, args...)) }

func dayText(d calendar.Date) string { return d.Format("2 Jan") }
func instantText(t time.Time) string { return t.Format("2 Jan 15:04") }

func (t Terms) dueAfter(f DueFacts, length calendar.Period, from time.Time, fromDay calendar.Date, label string) Due {
	var (
		due   Due
		steps working
		zone  = f.Now.Location()
	)
	if length.Hourly() {
		due.At = from.Add(length.Length())
		steps.add("%s %s, plus %s is %s", label, instantText(from), length, instantText(due.At))
		due.At = t.withinHours(f, due.At, &steps)
	} else {
		due = DueOn(t.openDayAfter(f, length, fromDay, label, &steps), zone, "")
	}
	due = t.withinCap(f, due, &steps)
	if today := calendar.DateOf(f.Now); due.date(zone).Before(today) {
		if due.At = today.End(zone); !due.Hourly() {
			due.Day = today
		}
		steps.add("never before today, so %s", dayText(today))
	}
	due.Why = strings.Join(steps, "; ")
	return due
}

func (t Terms) openDayAfter(f DueFacts, length calendar.Period, from calendar.Date, label string, steps *working) calendar.Date {
	day := length.After(from)
	if t.ClosedDue == CountOpenDays && length.Unit != calendar.Months && length.Count > 0 {
		openDays := day.DaysAfter(from)
		day = from
		for range openDays {
			day = f.Calendar.OpenOnOrAfter(day.AddDays(1))
		}
		steps.add("%s %s, plus %s is %s", label, dayText(from), text.Count(openDays, "open day", "open days"), dayText(day))
		return day
	}
	steps.add("%s %s, plus %s is %s", label, dayText(from), length, dayText(day))
	switch {
	case !f.Calendar.Closed(day) || t.ClosedDue == Keep:
	case t.ClosedDue == PreviousOpenDay:
		day = f.Calendar.OpenOnOrBefore(day)
		steps.add("closed then, so back to %s", dayText(day))
	default:
		day = f.Calendar.OpenOnOrAfter(day)
		steps.add("closed then, so on to %s", dayText(day))
	}
	return day
}

func (t Terms) withinHours(f DueFacts, due time.Time, steps *working) time.Time {
	if t.AfterHours == Keep || f.Calendar.OpenAt(due) {
		return due
	}
	if closing := f.Calendar.LastClosing(due); t.AfterHours == CutAtClose && closing.After(f.Now) {
		steps.add("closed then, so cut to closing time, %s", instantText(closing))
		return closing
	}
	opening := f.Calendar.NextOpening(due)
	steps.add("closed then, so on to the next opening, %s", instantText(opening))
	return opening
}

func (t Terms) withinCap(f DueFacts, due Due, steps *working) Due {
	limit, reason := t.cap(f)
	if limit.IsZero() {
		return due
	}
	last := limit
	if t.ClosedDue != Keep {
		last = f.Calendar.OpenOnOrBefore(limit)
	}
	if day := due.date(f.Now.Location()); !day.After(last) || !day.After(calendar.DateOf(f.Now)) {
		return due
	}
	steps.add("cut to %s, %s", dayText(limit), reason)
	if last != limit {
		steps.add("closed then, so back to %s", dayText(last))
	}
	if due.At = last.End(f.Now.Location()); !due.Hourly() {
		due.Day = last
	}
	return due
}

// cap returns the earliest date that limits a loan, or zero.
func (t Terms) cap(f DueFacts) (limit calendar.Date, reason string) {
	today := calendar.DateOf(f.Now)
	for _, day := range t.DueBy {
		if day.After(today) && (limit.IsZero() || day.Before(limit)) {
			limit, reason = day, "when all loans are due"
		}
	}
	if t.CapAtMembershipEnd && !f.MembershipEnds.IsZero() && (limit.IsZero() || f.MembershipEnds.Before(limit)) {
		limit, reason = f.MembershipEnds, "when the membership ends"
	}
	return limit, reason
}

// LostAt returns the first instant at which a loan is lost, or the zero time if it never is.
func (t Terms) LostAt(due Due, zone *time.Location) time.Time {
	switch {
	case !t.LostAfter.Set:
		return time.Time{}
	case t.LostAfter.Value.Hourly():
		return due.At.Add(t.LostAfter.Value.Length() + time.Second).In(zone)
	}
	return t.LostAfter.Value.After(due.date(zone)).AddDays(1).Start(zone)
}
