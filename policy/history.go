package policy

import (
	"slices"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
)

// Version is a policy with the time from which it applied.
type Version struct {
	Number    int
	AppliedAt time.Time
	Policy    *Policy
}

// History is every version of a library's policy, oldest first. It is never empty.
type History []Version

// Current returns the latest version.
func (h History) Current() Version { return h[len(h)-1] }

// Closed reports whether a branch was closed on a day: by a policy in force at
// some time that day, or by the closed_dates of any version since. So no edit
// opens a day that has begun. The library's first day is its set-up: that day
// and earlier ones follow the last version applied on it.
func (h History) Closed(branch string, day calendar.Date) bool {
	firstDay := h[0].appliedOn()
	for _, version := range slices.Backward(h) {
		days, applied := version.Policy.Calendar(branch), version.appliedOn()
		if applied.Before(day) || !applied.After(firstDay) {
			return days.Closed(day)
		}
		if (applied == day || slices.Contains(days.ClosedDates, day)) && days.Closed(day) {
			return true
		}
	}
	return false
}

func (v Version) appliedOn() calendar.Date { return calendar.DateOf(v.AppliedAt.In(v.Policy.zone)) }
