// Package scenario runs a policy author's scenarios through the real engine, each
// on a temporary database with a simulated clock.
package scenario

import (
	"strings"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// File is a scenario file that has been read without a mistake.
type File struct {
	name      string
	scenarios []*scenario
}

type scenario struct {
	name    string
	line    int
	policy  *policy.Policy
	members []member
	copies  []copyOf
	steps   []step
}

type member struct {
	line int
	card string
	members.Details
}

type copyOf struct {
	line  int
	title string
	catalog.CopyDetails
}

type step struct {
	line                  int
	action                *action
	at, due, returned     moment
	member, title, branch string
	copies                []string
	amount                money.Amount
	kind, status          string
	policy                *policy.Policy
	expected              []expectation
}

// moment is a local date, with a time of day if one was written.
type moment struct {
	day    calendar.Date
	minute int
	second time.Duration
	timed  bool
}

func parseMoment(written string) (m moment, err error) {
	day, clock, timed := strings.Cut(strings.Replace(written, "T", " ", 1), " ")
	if m.day, err = calendar.ParseDate(day); err != nil || !timed {
		return m, err
	}
	for _, layout := range []string{"15:04", time.TimeOnly} {
		if t, err := time.Parse(layout, strings.TrimSpace(clock)); err == nil {
			return moment{m.day, 60*t.Hour() + t.Minute(), time.Duration(t.Second()) * time.Second, true}, nil
		}
	}
	return m, fault.New(fault.InvalidInput, "%q is not a date and a time.", written).Then("Write it as 2027-03-01 14:30.")
}

// in takes a bare date for noon, and gives the zero time for no moment.
func (m moment) in(zone *time.Location) time.Time {
	const noon = 12 * 60
	switch {
	case m.day.IsZero():
		return time.Time{}
	case !m.timed:
		return m.day.At(noon, zone)
	}
	return m.day.At(m.minute, zone).Add(m.second)
}

// asDue gives a request's DueOn and DueAt.
func (m moment) asDue(zone *time.Location) (calendar.Date, time.Time) {
	if m.timed {
		return calendar.Date{}, m.in(zone)
	}
	return m.day, time.Time{}
}
