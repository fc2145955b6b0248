package calendar

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
)

const minutesPerDay = 24 * 60

// DayHours gives the opening hours of one weekday, or of every day that has
// none of its own.
type DayHours struct {
	Daily   bool
	Weekday time.Weekday
	Open    []Opening
}

// Opening is a stretch of a day, in minutes after midnight. To is beyond 24
// hours when the library stays open past midnight.
type Opening struct{ From, To int }

var openingForm = regexp.MustCompile(`^(\d\d?):([0-5]\d) *[-–] *(\d\d?):([0-5]\d)$`)

// ParseOpening reads "09:00-12:00". A closing time before the opening is on the next day.
func ParseOpening(text string) (Opening, error) {
	if parts := openingForm.FindStringSubmatch(text); parts != nil {
		opening := Opening{minuteOfDay(parts[1], parts[2]), minuteOfDay(parts[3], parts[4])}
		if opening.From < minutesPerDay && opening.To <= minutesPerDay && opening.From != opening.To {
			if opening.To < opening.From {
				opening.To += minutesPerDay
			}
			return opening, nil
		}
	}
	return Opening{}, fault.New(fault.InvalidInput, "%q is not a stretch of opening hours.", text).
		Then("Write it by the 24-hour clock, such as 09:00-17:30.")
}

func minuteOfDay(hours, minutes string) int {
	h, _ := strconv.Atoi(hours)
	m, _ := strconv.Atoi(minutes)
	return h*60 + m
}

// String returns text such as "09:00-12:00".
func (o Opening) String() string {
	to := o.To
	if to > minutesPerDay {
		to -= minutesPerDay
	}
	return fmt.Sprintf("%02d:%02d-%02d:%02d", o.From/60, o.From%60, to/60, to%60)
}

var allDay = []Opening{{0, minutesPerDay}}

func (c Calendar) openingsOn(d Date) []Opening {
	if c.Closed(d) {
		return nil
	}
	if openings := c.hoursOf(d.Weekday()); len(openings) > 0 {
		return openings
	}
	// An open date has opened a weekday that has no hours.
	if openings := c.dailyHours(); len(openings) > 0 {
		return openings
	}
	return allDay
}

func (c Calendar) hoursOf(day time.Weekday) []Opening {
	if i := slices.IndexFunc(c.Hours, func(h DayHours) bool { return !h.Daily && h.Weekday == day }); i >= 0 {
		return c.Hours[i].Open
	}
	return c.dailyHours()
}

func (c Calendar) dailyHours() []Opening {
	if i := slices.IndexFunc(c.Hours, func(h DayHours) bool { return h.Daily }); i >= 0 {
		return c.Hours[i].Open
	}
	return allDay
}

// OpenAt reports whether the library is open at t, in t's location. The
// instants of opening and closing both count as open.
func (c Calendar) OpenAt(t time.Time) bool {
	today := DateOf(t)
	for _, d := range []Date{today, today.AddDays(-1)} {
		for _, o := range c.openingsOn(d) {
			if !t.Before(d.At(o.From, t.Location())) && !t.After(d.At(o.To, t.Location())) {
				return true
			}
		}
	}
	return false
}

// LastClosing returns the last closing time before t, or the zero time.
func (c Calendar) LastClosing(t time.Time) time.Time {
	for n := range searchDays {
		d := DateOf(t).AddDays(-n)
		var closings []time.Time
		for _, o := range c.openingsOn(d) {
			if closing := d.At(o.To, t.Location()); closing.Before(t) {
				closings = append(closings, closing)
			}
		}
		if len(closings) > 0 {
			return slices.MaxFunc(closings, time.Time.Compare)
		}
	}
	return time.Time{}
}

// NextOpening returns the first opening time after t, or t if there is none within three years.
func (c Calendar) NextOpening(t time.Time) time.Time {
	for n := range searchDays {
		d := DateOf(t).AddDays(n)
		var openings []time.Time
		for _, o := range c.openingsOn(d) {
			if opening := d.At(o.From, t.Location()); opening.After(t) {
				openings = append(openings, opening)
			}
		}
		if len(openings) > 0 {
			return slices.MinFunc(openings, time.Time.Compare)
		}
	}
	return t
}
