package policy_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

const minuteLayout = "2006-01-02 15:04"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(source string) *policy.Policy { return must(policy.Parse("test.yaml", []byte(source))) }

func date(text string) calendar.Date { return must(calendar.ParseDate(text)) }

// at reads a local time. A bare date means noon.
func at(text string, zone *time.Location) time.Time {
	if len(text) == len(time.DateOnly) {
		text += " 12:00"
	}
	return must(time.ParseInLocation(minuteLayout, text, zone))
}

// termsOf returns the terms that a list of settings gives.
func termsOf(currency, settings string) policy.Terms {
	return must(parse("currency: "+currency+"\ndefaults: {"+settings+"}").Resolve(policy.Case{}, nil))
}

// values returns the value of every setting by name.
func values(terms policy.Terms) map[string]string {
	all := map[string]string{}
	for _, s := range terms.Settings() {
		all[s.Name] = s.Value
	}
	return all
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// builtIn returns the built-in defaults with changes, each written as name=value.
// Stored terms leave the defaults out, so changing one needs a new terms version.
func builtIn(changes string) map[string]string {
	const defaults = `lendable=true, self_checkout=false, max_loans=none, max_loans_of_type=none, max_owed=none,
		block_when_overdue=false, stop_at_first_failure=false, membership_period=none, loan_period=14 days,
		closed_due=next_open_day, after_hours=cut_at_close, due_by=none, cap_at_membership_end=false, max_renewals=1,
		renewal_period=loan_period, renew_from=later, auto_renew=false, fine_rate=0, fine_interval=1 day, fine_rounding=up,
		fine_tiers=none, fine_rule=none, grace=0 days, grace_deducted=false, fine_closed_days=false, fine_cap=none,
		fine_cap_at_price=false, fines_accrue=true, pay_accruing_fines=true, suspend_days_per_late_day=0,
		max_suspend_days=none, lost_after=none, lost_charge_price=true, lost_processing_fee=0, hold_when=always,
		shelf_hold=pull, max_holds=none, pickup_window=7 days, recall_guaranteed=14 days, recall_notice=7 days,`
	all := map[string]string{}
	for pair := range strings.SplitSeq(defaults+changes, ",") {
		if name, value, ok := strings.Cut(strings.TrimSpace(pair), "="); ok {
			all[name] = value
		}
	}
	return all
}

func TestBuiltInDefaults(t *testing.T) {
	equal(t, "settings", values(termsOf("USD", "")), builtIn(""))
}

func TestPresetSettings(t *testing.T) {
	const (
		public = `max_loans=20, max_renewals=2, fine_rate=0.25, max_owed=10.00, max_holds=10,
			membership_period=12 months, stop_at_first_failure=true, self_checkout=true`
		university = "max_loans=5, fine_rate=0.50, fine_cap=10.00, hold_when=unavailable, block_when_overdue=true, lost_after=60 days"
		institute  = "max_renewals=0, fine_rate=1.00, hold_when=unavailable, max_holds=1, self_checkout=true, "
	)
	for _, c := range []struct{ preset, class, want string }{
		{"public", "adult", public},
		{"public", "child", public},
		{"community", "borrower", "max_loans=3, max_renewals=0, fine_rate=0.25, hold_when=never, pay_accruing_fines=false"},
		{"university", "student", university},
		{"university", "faculty", university},
		{"college", "student", `loan_period=6 months, max_renewals=0, fine_rate=2.00, hold_when=available,
			pickup_window=24 hours, membership_period=6 months, shelf_hold=reserve, fines_accrue=false`},
		{"institute", "undergraduate", institute + "max_loans=2, loan_period=1 month"},
		{"institute", "postgraduate", institute + "max_loans=4, loan_period=1 month"},
		{"institute", "research_scholar", institute + "max_loans=6, loan_period=3 months"},
		{"institute", "faculty", institute + "max_loans=10, loan_period=6 months"},
	} {
		terms := must(policy.MustPreset(c.preset).Resolve(policy.Case{Class: c.class, ItemType: "book"}, nil))
		equal(t, c.preset+" "+c.class, values(terms), builtIn(c.want))
	}
}

func TestPresetLibraries(t *testing.T) {
	want := map[string]string{ // Currency, classes, members, passwords, and closed days in 2027.
		"public":     "USD [adult child] {[] false} {8 0 0} 54",
		"community":  "USD [borrower] {[first_name last_name address national_id] false} {8 0 0} 0",
		"university": "USD [student faculty] {[] false} {6 2 2} 0",
		"college":    "NPR [student] {[] true} {8 0 0} 0",
		"institute":  "INR [undergraduate postgraduate research_scholar faculty] {[] false} {8 0 0} 0",
	}
	got := map[string]string{}
	for _, name := range policy.PresetNames() {
		p, closed := policy.MustPreset(name), 0
		for n := range 365 {
			if p.Calendar("").Closed(date("2027-01-01").AddDays(n)) {
				closed++
			}
		}
		got[name] = fmt.Sprintf("%s %v %v %v %d", p.Currency(), p.Classes(), p.Members(), p.Passwords(), closed)
		equal(t, name+" warnings", p.Warnings(policy.Known{}), nil)
	}
	equal(t, "presets", got, want)
	if _, err := policy.Preset("../policy"); !errors.Is(err, fault.InvalidPolicy) {
		t.Errorf("an unknown preset gave %v", err)
	}
}

func TestWithDefaultZone(t *testing.T) {
	for source, want := range map[string]string{
		"currency: EUR # ours":   "Asia/Kathmandu",
		"{currency: EUR}":        "Asia/Kathmandu",
		"  currency: EUR":        "Asia/Kathmandu",
		"currency: EUR\n...\n":   "Asia/Kathmandu",
		"extends: college":       "Asia/Kathmandu",
		"timezone: Europe/Paris": "Europe/Paris",
	} {
		stored := must(parse(source).WithDefaultZone("Asia/Kathmandu")).Text()
		equal(t, source, parse(stored).Zone().String(), want)
		equal(t, source+" keeps its comment", strings.Contains(stored, "# ours"), strings.Contains(source, "# ours"))
	}
	if _, err := parse("currency: EUR").WithDefaultZone("Nowhere"); !errors.Is(err, fault.InvalidPolicy) {
		t.Errorf("an unknown zone gave %v", err)
	}
}
