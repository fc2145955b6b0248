package policy_test

import (
	"testing"

	"github.com/carrel-ils/carrel/policy"
)

func TestHistoryClosed(t *testing.T) {
	var history policy.History
	for _, v := range [][2]string{
		{"2027-01-04 09:00", "calendar: {closed_weekdays: [mon]}"},
		{"2027-01-04 10:00", "calendar: {closed_weekdays: [sun], closed_dates: [2027-01-06, 2027-01-13, 2027-01-20]}"},
		{"2027-01-13 22:00", "calendar: {closed_weekdays: [fri], closed_dates: [2027-01-07]}"},
		{"2027-01-25 12:00", "calendar: {closed_weekdays: [mon]}\nbranches: {east: {calendar: {closed_dates: [2027-01-12]}}}"},
	} {
		history = append(history, policy.Version{AppliedAt: at(v[0], chicago).UTC(), Policy: parse("timezone: America/Chicago\n" + v[1])})
	}
	for _, c := range []struct {
		name, branch, day string
		want              bool
	}{
		{"before the library began", "", "2026-12-27", true},
		{"a policy replaced at set-up", "", "2027-01-04", false},
		{"a holiday dropped afterwards", "", "2027-01-06", true},
		{"a closure entered afterwards, then dropped", "", "2027-01-07", true},
		{"a weekly closure begun afterwards", "", "2027-01-08", false},
		{"a weekly closure ended afterwards", "", "2027-01-10", true},
		{"a holiday dropped on the day", "", "2027-01-13", true},
		{"a holiday dropped beforehand", "", "2027-01-20", false},
		{"a weekly closure begun on the day", "", "2027-01-25", true},
		{"the branch's own closure", "EAST", "2027-01-12", true},
		{"another branch's closure", "west", "2027-01-12", false},
		{"the library's closure at a branch", "east", "2027-02-01", true},
	} {
		equal(t, c.name, history.Closed(c.branch, date(c.day)), c.want)
	}
}
