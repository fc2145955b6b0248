package policy_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

const rising = "fine_tiers: [{from_day: 3, rate: 0.50}, {from_day: 1, rate: 0.10}, {from_day: 2, rate: 0.20}]"

func stretch(from, due, settings string) policy.Stretch {
	return policy.Stretch{From: at(from, chicago).UTC(), Due: dueAt(due), Terms: termsOf("USD", settings)}
}

// backOn describes a loan of a copy worth 5.00, from a library that closes on Sundays.
func backOn(until string, stretches ...policy.Stretch) policy.FineFacts {
	return policy.FineFacts{
		Stretches: stretches, Until: at(until, chicago), UntilLabel: "back", Currency: "USD",
		Price: new(money.MustParse("5.00")), Closed: factsAt(until, sundays).Calendar.Closed,
	}
}

func TestFineOfADayLoan(t *testing.T) {
	for _, c := range []struct{ settings, back, want, why string }{ // Due on Monday 18 January.
		{"fine_rate: 0.25", "2027-01-18 23:59", "0.00", ""},
		{"fine_rate: 0.25", "2027-01-19 00:00", "0.25", "due 18 Jan, back 19 Jan: 1 day, at 0.25 is 0.25"},
		{"fine_rate: 0.25", "2027-01-25", "1.50", "due 18 Jan, back 25 Jan: 7 days, less 1 closed, at 0.25 is 1.50"},
		{"fine_rate: 0.25", "2027-01-24", "1.25", ""},
		{"fine_rate: 0.25, fine_closed_days: true", "2027-01-25", "1.75", ""},
		{"fine_rate: 1, fine_closed_days: true", "2027-03-15 00:00", "56.00", ""},
		{"", "2027-01-25", "0.00", ""},
		{"fine_rate: 1, grace: 3 days", "2027-01-21", "0.00", "due 18 Jan, back 21 Jan: 3 days, within the grace of 3 days, is 0.00"},
		{"fine_rate: 1, grace: 3 days", "2027-01-22", "4.00", "due 18 Jan, back 22 Jan: 4 days, past the grace of 3 days, at 1.00 is 4.00"},
		{"fine_rate: 1, grace: 3 days, grace_deducted: true", "2027-01-22", "1.00", "due 18 Jan, back 22 Jan: 4 days, less 3 days of grace, at 1.00 is 1.00"},
		{"fine_rate: 1, grace: 1 week", "2027-01-26", "0.00", ""},
		{"fine_rate: 1, grace: 2 hours", "2027-01-19 00:30", "1.00", ""},
		{"fine_rate: 1, fine_interval: 1 week", "2027-01-26", "1.00", ""},
		{"fine_rate: 1, fine_interval: 1 week", "2027-01-27", "2.00", "due 18 Jan, back 27 Jan: 9 days, less 1 closed, counted as 2 × 1 week, at 1.00 is 2.00"},
		{"fine_rate: 1, fine_interval: 1 week, fine_rounding: down", "2027-01-27", "1.00", ""},
		{"fine_rate: 0.10, fine_interval: 1 hour", "2027-01-19 01:00", "2.40", ""},
		{"fine_rate: 9, fine_interval: 1 week, " + rising, "2027-01-22", "1.30", "due 18 Jan, back 22 Jan: 4 days, 1 at 0.10 and 1 at 0.20 and 2 at 0.50 is 1.30"},
		{rising, "2027-01-19", "0.10", ""},
		{rising, "2027-01-25", "2.30", ""},
		{rising + ", grace: 2 days, grace_deducted: true", "2027-01-22", "0.30", ""},
		{"fine_tiers: [{from_day: 3, rate: 1}]", "2027-01-22", "2.00", "due 18 Jan, back 22 Jan: 4 days, 2 free and 2 at 1.00 is 2.00"},
		{"fine_rate: 1, fine_cap: 2.50", "2027-01-22", "2.50", "due 18 Jan, back 22 Jan: 4 days, at 1.00 is 4.00, capped at 2.50"},
		{"fine_rate: 1, fine_cap: 0", "2027-01-22", "0.00", ""},
		{"fine_rate: 2, fine_cap: none", "2027-01-22", "8.00", ""},
		{"fine_rate: 2, fine_cap: 6, fine_cap_at_price: true", "2027-01-22", "5.00", ""},
		{"fine_rate: 2, fine_cap: 4, fine_cap_at_price: true", "2027-01-22", "4.00", ""},
	} {
		fine := must(policy.PriceFine(backOn(c.back, stretch("2027-01-04", "2027-01-18", c.settings))))
		equal(t, c.settings+" on "+c.back, fine.Amount.String(), c.want)
		if c.why != "" {
			equal(t, c.settings, fine.Why, []string{c.why})
		}
	}
}

func TestFineOfAnHourlyLoan(t *testing.T) {
	const hourly = "fine_rate: 1, fine_interval: 1 hour"
	for _, c := range []struct{ settings, back, want string }{ // Due on the Saturday before the clocks go forward.
		{hourly, "2027-03-13 10:00", "0.00"},
		{hourly, "2027-03-13 10:01", "1.00"},
		{hourly, "2027-03-13 11:00", "1.00"},
		{hourly, "2027-03-14 10:00", "23.00"},
		{hourly + ", fine_rounding: down", "2027-03-13 11:59", "1.00"},
		{hourly + ", grace: 15 minutes", "2027-03-13 10:15", "0.00"},
		{hourly + ", grace: 15 minutes", "2027-03-13 11:10", "2.00"},
		{hourly + ", grace: 15 minutes, grace_deducted: true", "2027-03-13 11:10", "1.00"},
		{"fine_rate: 1", "2027-03-13 10:01", "1.00"},
		{rising, "2027-03-14 11:01", "0.30"},
	} {
		fine := must(policy.PriceFine(backOn(c.back, stretch("2027-03-13 08:00", "2027-03-13 10:00", c.settings))))
		equal(t, c.settings+" on "+c.back, fine.Amount.String(), c.want)
	}
}

func TestFineAcrossStretches(t *testing.T) {
	const rate = "fine_rate: 1, fine_closed_days: true"
	for _, c := range []struct{ name, before, after, due, back, want string }{ // Due on 18 January, changed on the 22nd.
		{"a late renewal keeps its fine", rate, rate, "2027-02-05", "2027-02-01", "4.00"},
		{"each stretch has its own price", rate, "fine_rate: 3", "2027-02-05", "2027-02-06", "7.00"},
		{"and its own grace", rate + ", grace: 2 days", rate + ", grace: 2 days", "2027-02-05", "2027-02-07", "4.00"},
		{"and starts the tiers again", rising, rising, "2027-02-05", "2027-02-06", "1.40"},
		{"the cap spans the loan", rate + ", fine_cap: 6", rate + ", fine_cap: 6", "2027-02-05", "2027-02-10", "6.00"},
		{"a lower cap takes nothing back", rate, rate + ", fine_cap: 1", "2027-02-05", "2027-02-10", "4.00"},
		{"a return dated before the renewal", rate, rate, "2027-02-05", "2027-01-19", "1.00"},
		{"recalling a late loan changes nothing", rising, "fine_rate: 9", "2027-01-18", "2027-01-23", "1.80"},
		{"a date in the past counts no day twice", rate, rate, "2027-01-20", "2027-01-25", "7.00"},
		{"nor does a time in the past", rate, rate, "2027-01-20 12:00", "2027-01-23", "5.00"},
	} {
		facts := backOn(c.back, stretch("2027-01-04", "2027-01-18", c.before), stretch("2027-01-22", c.due, c.after))
		equal(t, c.name, must(policy.PriceFine(facts)).Amount.String(), c.want)
	}
}

func TestFineInOtherCurrencies(t *testing.T) {
	for _, c := range []struct{ currency, rate, want string }{{"JPY", "100", "300"}, {"JPY", "100.00", "300"}, {"KWD", "0.125", "0.375"}, {"KWD", "1", "3.000"}} {
		facts := backOn("2027-01-21", policy.Stretch{Due: dueAt("2027-01-18"), Terms: termsOf(c.currency, "fine_cap_at_price: true, fine_rate: "+c.rate)})
		facts.Currency, facts.Price = money.Currency(c.currency), nil
		equal(t, c.currency, must(policy.PriceFine(facts)).Amount.String(), c.want)
	}
}

func TestAMistypedYearStillReachesTheCap(t *testing.T) {
	for _, due := range []string{"1727-01-18", "1727-01-18 10:00"} {
		facts := backOn("2027-01-21", stretch("1727-01-04", due, "fine_rate: 1, fine_cap: 10"))
		equal(t, due, must(policy.PriceFine(facts)).Amount.String(), "10.00")
	}
}

func TestSuspension(t *testing.T) {
	const two = "suspend_days_per_late_day: 2"
	for settings, want := range map[string]int{"": 0, two: 12, two + ", fine_closed_days: true": 14, two + ", max_suspend_days: 10": 10, two + ", max_suspend_days: 0": 0} {
		equal(t, settings, must(policy.PriceFine(backOn("2027-01-25", stretch("2027-01-04", "2027-01-18", settings)))).SuspendDays, want)
	}
}

// perDay is a fine rule that charges its own amount for each day.
type perDay string

func (perDay) Name() string { return "per day" }

func (r perDay) Price(late policy.Lateness) (money.Amount, string) {
	return money.MustParse(string(r)).Times(late.Days), fmt.Sprintf("%d by rule", late.Days)
}

func TestFineRule(t *testing.T) {
	facts := backOn("2027-01-22", stretch("2027-01-04", "2027-01-18", "fine_rule: per day, fine_rate: 9, grace: 1 day, grace_deducted: true, fine_cap: 4"))
	if _, err := policy.PriceFine(facts); !errors.Is(err, fault.FineRuleMissing) {
		t.Errorf("without the rule: %v", err)
	}
	for rule, want := range map[perDay]string{"1": "3.00", "0.125": "0.38", "2": "4.00", "-1": "0.00"} {
		facts.Rules = []policy.FineRule{rule}
		equal(t, string(rule), must(policy.PriceFine(facts)).Amount.String(), want)
	}
}
