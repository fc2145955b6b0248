package policy_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
)

func pick(r *rand.Rand, from ...string) string { return from[r.IntN(len(from))] }

// randomLoans calls check for loans under random policies, in zones with awkward clock changes.
func randomLoans(t *testing.T, check func(*rand.Rand, policy.Terms, policy.DueFacts)) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		p := parse(fmt.Sprintf("timezone: %s\ncalendar: {%s}\ndefaults: {loan_period: %s, closed_due: %s, after_hours: %s, renew_from: %s,"+
			" due_by: [%s], grace: %s, grace_deducted: %s, fine_interval: %s, fine_rounding: %s, fine_cap: %s, %s}",
			pick(r, "UTC", "America/Santiago", "America/Havana", "Australia/Lord_Howe", "Asia/Beirut", "Pacific/Kiritimati"),
			pick(r, "", sundays, weekends, lunch, `hours: {daily: ["20:00-03:00"], wed: []}`),
			pick(r, "0 days", "1 day", "2 weeks", "1 month", "45 minutes", "30 hours"),
			pick(r, "next_open_day", "previous_open_day", "keep", "count_open_days"),
			pick(r, "cut_at_close", "next_opening", "keep"), pick(r, "later", "today", "due_date"),
			date("2027-01-01").AddDays(r.IntN(365)), pick(r, "0 days", "2 days", "90 minutes"), pick(r, "true", "false"),
			pick(r, "1 day", "1 hour", "1 week"), pick(r, "up", "down"), pick(r, "none", "3.00"), pick(r, "fine_rate: 0.35", rising)))
		now := at("2027-01-01", p.Zone()).Add(time.Duration(r.IntN(365*24*60)) * time.Minute)
		check(r, must(p.Resolve(policy.Case{}, nil)), policy.DueFacts{Now: now, Calendar: p.Calendar("")})
		if t.Failed() {
			t.Fatalf("lent at %s under\n%s", now, p.Text())
		}
	}
}

func upToTenDays(r *rand.Rand) time.Duration { return time.Duration(r.IntN(10*24*60)) * time.Minute }

func TestDueDatesKeepTheirPromises(t *testing.T) {
	randomLoans(t, func(r *rand.Rand, terms policy.Terms, facts policy.DueFacts) {
		lent, first := facts.Now, terms.FirstDue(facts)
		if !first.At.After(lent) {
			t.Errorf("due before it is lent: %+v", first)
		}
		if !first.Hourly() && terms.ClosedDue != policy.Keep && first.Day != calendar.DateOf(lent) && facts.Calendar.Closed(first.Day) {
			t.Errorf("due on a closed day: %+v", first)
		}
		if end := terms.DueBy[0]; end.After(calendar.DateOf(lent)) && calendar.DateOf(first.At).After(end) {
			t.Errorf("due after the cap: %+v", first)
		}
		facts.Now = lent.Add(upToTenDays(r))
		if renewed := terms.RenewedDue(facts, first); !renewed.At.After(facts.Now) {
			t.Errorf("renewed at %s into the past: %+v", facts.Now, renewed)
		}
		if recalled := terms.RecalledDue(facts, lent, first); recalled.At.After(first.At) || recalled != first && recalled.At.Before(facts.Now) {
			t.Errorf("recalled at %s to %+v", facts.Now, recalled)
		}
	})
}

func TestAFineNeverFallsNorPassesItsCap(t *testing.T) {
	randomLoans(t, func(r *rand.Rand, terms policy.Terms, facts policy.DueFacts) {
		due := terms.FirstDue(facts)
		loan := policy.FineFacts{Currency: "USD", Closed: facts.Calendar.Closed, Stretches: []policy.Stretch{{From: facts.Now, Due: due, Terms: terms}}}
		var before policy.Fine
		for range 12 {
			facts.Now = facts.Now.Add(upToTenDays(r))
			loan.Until = facts.Now
			fine := must(policy.PriceFine(loan))
			if fine.Amount.Cmp(before.Amount) < 0 || terms.FineCap.Set && fine.Amount.Cmp(terms.FineCap.Value) > 0 {
				t.Errorf("%v, then %v", before, fine)
			}
			before = fine
			if renewed := terms.RenewedDue(facts, due); r.IntN(4) == 0 && renewed.At.After(due.At) {
				due = renewed
				loan.Stretches = append(loan.Stretches, policy.Stretch{From: facts.Now, Due: due, Terms: terms})
				equal(t, "the fine at the moment of renewal", must(policy.PriceFine(loan)).Amount, fine.Amount)
			}
		}
	})
}
