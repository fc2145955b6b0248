package calendar_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
)

func TestEveryDayHasExactBounds(t *testing.T) {
	// These zones have skipped or repeated midnight, or moved by half an hour.
	for _, name := range []string{"America/Havana", "America/Santiago", "Asia/Amman", "Asia/Beirut", "Atlantic/Azores", "Australia/Lord_Howe", "UTC"} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}
		for n := range 3000 {
			day := calendar.NewDate(2020, time.January, 1+n)
			start, end := day.Start(zone), day.End(zone)
			if calendar.DateOf(start) != day || calendar.DateOf(start.Add(-time.Second)) != day.AddDays(-1) ||
				calendar.DateOf(end) != day || day.Weekday() != start.Weekday() {
				t.Errorf("%s in %s runs from %s to %s", day, name, start, end)
			}
		}
	}
}

func TestPeriods(t *testing.T) {
	from := calendar.NewDate(2028, time.January, 31)
	for typed, want := range map[string]string{
		"0":          "0 days 2028-01-31 2028-01-31",
		"1 days":     "1 day 2028-02-01 2028-01-30",
		" 2 Week ":   "2 weeks 2028-02-14 2028-01-17",
		"1month":     "1 month 2028-02-29 2027-12-31",
		"14 months":  "14 months 2029-03-31 2026-11-30",
		"47 hours":   "47 hours 2028-02-01 2028-01-30",
		"1.5 days":   "",
		"-1 day":     "",
		"1 year":     "",
		"14":         "",
		"99999 days": "",
	} {
		got := ""
		if p, err := calendar.ParsePeriod(typed); err == nil {
			got = p.String() + " " + p.After(from).String() + " " + p.Before(from).String()
		}
		if got != want {
			t.Errorf("%q gave %q, want %q", typed, got, want)
		}
	}
}

func TestDeadline(t *testing.T) {
	from := time.Date(2027, time.January, 4, 23, 30, 0, 0, time.FixedZone("", -6*3600))
	for period, want := range map[calendar.Period]string{
		{Count: 24, Unit: calendar.Hours}: "2027-01-05T23:30:00-06:00",
		{Count: 1, Unit: calendar.Days}:   "2027-01-05T23:59:59-06:00",
	} {
		if got := period.Deadline(from).Format(time.RFC3339); got != want {
			t.Errorf("%s gave %s, want %s", period, got, want)
		}
	}
}

func TestJSONRoundTrip(t *testing.T) {
	for _, want := range []string{`{"Day":"2027-03-01","For":"3 weeks"}`, `{"Day":"","For":""}`} {
		var value struct {
			Day calendar.Date
			For calendar.Period
		}
		if err := json.Unmarshal([]byte(want), &value); err != nil {
			t.Fatal(err)
		}
		if got, err := json.Marshal(value); err != nil || string(got) != want {
			t.Errorf("got %s and %v, want %s", got, err, want)
		}
	}
}

func TestACalendarThatNeverOpensMovesNothing(t *testing.T) {
	never := calendar.Calendar{ClosedWeekdays: []time.Weekday{0, 1, 2, 3, 4, 5, 6}}
	now := time.Date(2027, time.January, 4, 12, 0, 0, 0, time.UTC)
	day := calendar.DateOf(now)
	if never.OpenOnOrAfter(day) != day || never.OpenOnOrBefore(day) != day || !never.NextOpening(now).Equal(now) || !never.LastClosing(now).IsZero() {
		t.Error("it found an opening")
	}
}
