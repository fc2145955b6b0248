package policy_test

import (
	"cmp"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/policy"
)

// In 2027, 4 January is a Monday. Chicago's clocks go forward on 14 March and back on 7 November.
const (
	sundays  = "closed_weekdays: [sun]"
	weekends = "closed_weekdays: [sat, sun]"
	lunch    = sundays + `, hours: {daily: ["09:00-12:00", "13:00-18:00"], sat: ["10:00-14:00"]}`
)

var chicago = must(time.LoadLocation("America/Chicago"))

func factsAt(now, days string) policy.DueFacts {
	return policy.DueFacts{Now: at(now, chicago), Calendar: parse("calendar: {" + days + "}").Calendar("")}
}

// dueAt reads a date as a day loan's due time, and a date with a time as an hourly loan's.
func dueAt(text string) policy.Due {
	if len(text) == len(time.DateOnly) {
		return policy.DueOn(date(text), chicago, "")
	}
	return policy.Due{At: at(text, chicago)}
}

func checkDue(t *testing.T, name string, got policy.Due, want string) {
	t.Helper()
	shown := got.At.In(chicago).Format(minuteLayout)
	if !got.Hourly() {
		shown = got.Day.String()
		equal(t, name+": instant", got.At.In(chicago).Format(time.DateTime), shown+" 23:59:59")
	}
	equal(t, name, shown, want)
}

func TestFirstDue(t *testing.T) {
	for _, c := range []struct{ name, days, settings, now, want string }{
		{"late evening counts from the local date", "", "", "2027-01-04 23:30", "2027-01-18"},
		{"weeks", "", "loan_period: 3 weeks", "2027-01-04", "2027-01-25"},
		{"same day", "", "loan_period: 0 days", "2027-01-04", "2027-01-04"},
		{"a short month", "", "loan_period: 1 month", "2027-01-31", "2027-02-28"},
		{"a leap year", "", "loan_period: 6 months", "2027-08-31", "2028-02-29"},
		{"due as the clocks go forward", "", "", "2027-02-28 02:30", "2027-03-14"},
		{"across the clocks going back", "", "", "2027-11-01 00:30", "2027-11-15"},

		{"next open day", weekends, "loan_period: 5 days", "2027-01-04", "2027-01-11"},
		{"previous open day", weekends, "loan_period: 6 days, closed_due: previous_open_day", "2027-01-04", "2027-01-08"},
		{"previous open day is never before today", weekends, "loan_period: 1 day, closed_due: previous_open_day", "2027-01-09", "2027-01-09"},
		{"keep", weekends, "loan_period: 5 days, closed_due: keep", "2027-01-04", "2027-01-09"},
		{"open days", weekends, "loan_period: 7 days, closed_due: count_open_days", "2027-01-04", "2027-01-13"},
		{"a week is seven open days", weekends, "loan_period: 1 week, closed_due: count_open_days", "2027-01-04", "2027-01-13"},
		{"months are not counted in open days", weekends, "loan_period: 1 month, closed_due: count_open_days", "2027-01-06", "2027-02-08"},
		{"an open date beats a closure", sundays + ", closed_dates: [2027-01-17], open_dates: [2027-01-17]", "", "2027-01-03", "2027-01-17"},
		{"a yearly closure", sundays + `, closed_yearly: ["12-25"]`, "", "2027-12-11", "2027-12-27"},
		{"a day without hours is closed", "hours: {sun: []}", "", "2027-01-03", "2027-01-18"},
		{"hours do not move a day loan", lunch, "", "2027-01-04 17:00", "2027-01-18"},

		{"the first cap after today", "", "due_by: [2027-06-01, 2027-01-12, 2027-01-01]", "2027-01-04", "2027-01-12"},
		{"today's cap has passed", "", "due_by: [2027-01-04]", "2027-01-04", "2027-01-18"},
		{"a closed cap moves back", weekends, "due_by: [2027-01-10]", "2027-01-04", "2027-01-08"},
		{"a closed cap is kept", weekends, "due_by: [2027-01-10], closed_due: keep", "2027-01-04", "2027-01-10"},
		{"the cap follows the move", sundays, "due_by: [2027-01-17]", "2027-01-03", "2027-01-16"},
		{"a cap is never before today", weekends, "due_by: [2027-01-10]", "2027-01-09", "2027-01-09"},

		{"hours", lunch, "loan_period: 2 hours", "2027-01-04 09:15", "2027-01-04 11:15"},
		{"minutes over a closure", lunch, "loan_period: 150 minutes", "2027-01-04 11:00", "2027-01-04 13:30"},
		{"cut at lunch", lunch, "loan_period: 90 minutes", "2027-01-04 11:00", "2027-01-04 12:00"},
		{"cut at Saturday's closing", lunch, "loan_period: 24 hours", "2027-01-09 11:00", "2027-01-09 14:00"},
		{"lent at closing time", lunch, "loan_period: 2 hours", "2027-01-04 18:00", "2027-01-05 09:00"},
		{"due exactly at closing", lunch, "loan_period: 2 hours, after_hours: next_opening", "2027-01-04 16:00", "2027-01-04 18:00"},
		{"next opening", lunch, "loan_period: 2 hours, after_hours: next_opening", "2027-01-09 13:00", "2027-01-11 09:00"},
		{"after hours kept", lunch, "loan_period: 2 hours, after_hours: keep", "2027-01-04 17:00", "2027-01-04 19:00"},
		{"open all day closes at midnight", sundays, "loan_period: 2 hours", "2027-01-09 23:00", "2027-01-10 00:00"},
		{"open past midnight", `hours: {daily: ["18:00-02:00"]}`, "loan_period: 4 hours", "2027-01-04 23:00", "2027-01-05 02:00"},
		{"an open date takes the daily hours", `open_dates: [2027-01-10], hours: {daily: ["09:00-17:00"], sun: []}`, "loan_period: 3 hours", "2027-01-10 15:00", "2027-01-10 17:00"},
		{"hours as the clocks go forward", "", "loan_period: 2 hours", "2027-03-14 01:15", "2027-03-14 04:15"},
		{"hours as the clocks go back", "", "loan_period: 3 hours", "2027-11-07 00:30", "2027-11-07 02:30"},
		{"closing time is skipped by the clocks", `hours: {daily: ["00:00-02:30"]}`, "loan_period: 3 hours", "2027-03-14 01:00", "2027-03-14 03:00"},
		{"an hourly loan is capped", "", "loan_period: 72 hours, due_by: [2027-01-05]", "2027-01-04 10:00", "2027-01-05 23:59"},
		{"an hourly loan due on a closed cap", sundays, "loan_period: 48 hours, after_hours: keep, due_by: [2027-01-10]", "2027-01-08 10:00", "2027-01-09 23:59"},
	} {
		checkDue(t, c.name, termsOf("USD", c.settings).FirstDue(factsAt(c.now, c.days)), c.want)
	}
}

func TestMembershipCap(t *testing.T) {
	const capped = "cap_at_membership_end: true"
	for _, c := range []struct{ settings, now, ends, want string }{
		{"", "2027-01-04", "2027-01-12", "2027-01-18"},
		{capped, "2027-01-04", "2027-01-12", "2027-01-12"},
		{capped, "2027-01-04", "2027-01-10", "2027-01-09"},
		{capped, "2027-01-04", "2027-01-04", "2027-01-04"},
		{capped, "2027-01-04", "2026-12-01", "2027-01-04"},
		{capped + ", due_by: [2027-01-11]", "2027-01-04", "2027-01-12", "2027-01-11"},
		{capped + ", loan_period: 2 hours, after_hours: keep", "2027-01-10", "2027-01-10", "2027-01-10 14:00"},
	} {
		facts := factsAt(c.now, sundays)
		facts.MembershipEnds = date(c.ends)
		checkDue(t, c.settings+" to "+c.ends, termsOf("USD", c.settings).FirstDue(facts), c.want)
	}
}

func TestRenewedDue(t *testing.T) {
	for _, c := range []struct{ settings, present, now, want string }{
		{"", "2027-01-18", "2027-01-11", "2027-02-01"},
		{"", "2027-01-18", "2027-01-18 23:59", "2027-02-01"},
		{"", "2027-01-18", "2027-01-20", "2027-02-03"},
		{"renew_from: today", "2027-01-18", "2027-01-11", "2027-01-25"},
		{"renew_from: due_date", "2027-01-18", "2027-01-20", "2027-02-01"},
		{"renew_from: due_date", "2027-01-18", "2027-03-01", "2027-03-01"},
		{"renewal_period: 6 days", "2027-01-18", "2027-01-11", "2027-01-25"},
		{"due_by: [2027-01-18]", "2027-01-18", "2027-01-11", "2027-01-18"},
		{"loan_period: 2 hours", "2027-01-04 11:00", "2027-01-04 10:00", "2027-01-04 13:00"},
		{"loan_period: 2 hours", "2027-01-04 11:00", "2027-01-04 11:30", "2027-01-04 13:30"},
		{"loan_period: 2 hours, renew_from: due_date", "2027-01-04 11:00", "2027-01-04 11:30", "2027-01-04 13:00"},
		{"loan_period: 2 hours, renew_from: due_date", "2027-01-04 11:00", "2027-01-04 15:00", "2027-01-04 17:00"},
		{"loan_period: 2 hours, renewal_period: 1 day", "2027-01-04 23:00", "2027-01-04 22:00", "2027-01-05"},
	} {
		checkDue(t, c.settings+" on "+c.now, termsOf("USD", c.settings).RenewedDue(factsAt(c.now, sundays), dueAt(c.present)), c.want)
	}
}

func TestRecalledDue(t *testing.T) {
	for _, c := range []struct{ name, settings, now, want string }{
		{"the guarantee is later", "", "2027-01-05", "2027-01-18"},
		{"the notice is later", "", "2027-01-14", "2027-01-21"},
		{"on an open day", "closed_due: keep", "2027-01-17", "2027-01-25"},
		{"never later than before", "", "2027-01-29", "2027-02-01"},
		{"already late", "", "2027-02-10", "2027-02-01"},
		{"at once", "recall_guaranteed: 0 days, recall_notice: 0 days", "2027-01-06", "2027-01-06"},
		{"notice in hours", "recall_guaranteed: 1 day, recall_notice: 4 hours", "2027-01-06", "2027-01-06 16:00"},
	} {
		lent := at("2027-01-04 22:00", chicago).UTC()
		checkDue(t, c.name, termsOf("USD", c.settings).RecalledDue(factsAt(c.now, sundays), lent, dueAt("2027-02-01")), c.want)
	}
}

func TestLostAt(t *testing.T) {
	for _, c := range []struct{ after, due, want string }{
		{"60 days", "2027-01-18", "2027-03-20 00:00:00"},
		{"0 days", "2027-01-18", "2027-01-19 00:00:00"},
		{"1 month", "2027-01-31", "2027-03-01 00:00:00"},
		{"2 days", "2027-01-18 22:00", "2027-01-21 00:00:00"},
		{"6 hours", "2027-01-18 10:00", "2027-01-18 16:00:01"},
		{"none", "2027-01-18", ""},
	} {
		got := termsOf("USD", "lost_after: "+c.after).LostAt(dueAt(c.due), chicago)
		equal(t, c.after, got.Format(time.DateTime), cmp.Or(c.want, time.Time{}.Format(time.DateTime)))
	}
}

func TestDueInWords(t *testing.T) {
	for settings, want := range map[string]string{
		"":                     "lent 4 Jan, plus 14 days is 18 Jan",
		"loan_period: 6 days":  "lent 4 Jan, plus 6 days is 10 Jan; closed then, so on to 11 Jan",
		"due_by: [2027-01-10]": "lent 4 Jan, plus 14 days is 18 Jan; cut to 10 Jan, when all loans are due; closed then, so back to 9 Jan",
		"loan_period: 2 hours": "lent 4 Jan 17:00, plus 2 hours is 4 Jan 19:00; closed then, so cut to closing time, 4 Jan 18:00",
		"loan_period: 1 week, closed_due: count_open_days": "lent 4 Jan, plus 7 open days is 12 Jan",
	} {
		equal(t, settings, termsOf("USD", settings).FirstDue(factsAt("2027-01-04 17:00", lunch)).Why, want)
	}
}
