package policy_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"testing"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

const layered = `
classes: [student, faculty]
defaults: {max_loans: 5}
rules:
  - {name: faculty, when: {class: faculty}, set: {loan_period: 6 months, max_loans: none}}
  - {name: films, when: {item_type: [dvd, video]}, set: {loan_period: 3 days}}
  - {name: east stacks, when: {branch: east, location: stacks}, set: {max_loans: 0}}
  - {when: {attributes: {year: ["01", 2], campus: north}}, set: {loan_period: 1 week}}
`

// sourced returns a setting with the rule that it came from.
func sourced(terms policy.Terms, name string) string {
	for _, s := range terms.Settings() {
		if s.Name == name {
			return s.Value + " by " + s.Source
		}
	}
	return ""
}

func TestResolve(t *testing.T) {
	const usualPeriod, usualLimit = "14 days by built-in default", "5 by defaults"
	for _, c := range []struct {
		given         policy.Case
		period, limit string
	}{
		{policy.Case{Class: "student"}, usualPeriod, usualLimit},
		{policy.Case{Class: "faculty"}, "6 months by rule: faculty", "none by rule: faculty"},
		{policy.Case{Class: "faculty", ItemType: "DVD"}, "3 days by rule: films", "none by rule: faculty"},
		{policy.Case{Branch: "east"}, usualPeriod, usualLimit},
		{policy.Case{Branch: "east", Location: "stacks"}, usualPeriod, "0 by rule: east stacks"},
		{policy.Case{Attributes: map[string]string{"year": "01", "Campus": "North"}}, "1 week by rule: number 4", usualLimit},
		{policy.Case{Attributes: map[string]string{"year": "1", "campus": "north"}}, usualPeriod, usualLimit},
		{policy.Case{Attributes: map[string]string{"year": "2"}}, usualPeriod, usualLimit},
		{
			policy.Case{Class: "faculty", OwnMaxLoans: new(0), OwnLoanPeriod: calendar.Period{Count: 2, Unit: calendar.Hours}},
			"2 hours by the copy's own period", "0 by the member's own limit",
		},
	} {
		terms := must(parse(layered).Resolve(c.given, nil))
		equal(t, fmt.Sprint(c.given), []string{sourced(terms, "loan_period"), sourced(terms, "max_loans")}, []string{c.period, c.limit})
	}
}

func TestExtends(t *testing.T) {
	p := parse(`
calendar: {closed_weekdays: [mon]}
branches: {east: {calendar: {closed_yearly: []}}}
classes: [reader]
defaults: {max_owed: none, grace: 1 day}
extends: public`)
	equal(t, "defaults merge", values(must(p.Resolve(policy.Case{}, nil))), builtIn(`max_loans=20, max_renewals=2, fine_rate=0.25,
		max_holds=10, membership_period=12 months, stop_at_first_failure=true, self_checkout=true, grace=1 day`))
	equal(t, "classes are replaced", p.Classes(), []string{"reader"})
	for branch, want := range map[string][]bool{"": {false, true, true}, "east": {false, true, false}} {
		closed := p.Calendar(branch).Closed
		equal(t, "Sunday, Monday and New Year at "+branch, []bool{closed(date("2027-01-03")), closed(date("2027-01-04")), closed(date("2027-01-01"))}, want)
	}

	p = parse("extends: institute\ndefaults: {loan_period: 1 day}\nrules: [{name: ours, when: {class: faculty}, set: {max_loans: 12}}]")
	terms := must(p.Resolve(policy.Case{Class: "faculty"}, nil))
	equal(t, "rules are appended", sourced(terms, "max_loans"), "12 by rule: ours")
	equal(t, "the preset's rules beat new defaults", sourced(terms, "loan_period"), "6 months by rule: faculty")
	equal(t, "members are replaced", parse("extends: community\nmembers: {unique_email: true}").Members(), policy.MemberRules{UniqueEmail: true})
}

func changing(change func(*policy.Terms)) policy.Rules {
	return policy.RulesFunc(func(_ policy.Case, terms policy.Terms) policy.Terms {
		change(&terms)
		return terms
	})
}

func TestProgramRules(t *testing.T) {
	terms := must(parse(layered).Resolve(policy.Case{Class: "faculty", OwnMaxLoans: new(1)}, changing(func(t *policy.Terms) {
		t.FineRate, t.MaxLoans = money.MustParse("2"), policy.LimitOf(9)
	})))
	equal(t, "changed", sourced(terms, "fine_rate"), "2.00 by the program's rules")
	equal(t, "unchanged", sourced(terms, "loan_period"), "6 months by rule: faculty")
	equal(t, "the member's own", sourced(terms, "max_loans"), "1 by the member's own limit")

	for name, change := range map[string]func(*policy.Terms){
		"blank terms":       func(t *policy.Terms) { *t = policy.Terms{} },
		"a negative rate":   func(t *policy.Terms) { t.FineRate = money.MustParse("-1") },
		"part of a cent":    func(t *policy.Terms) { t.FineRate = money.MustParse("0.004") },
		"an empty interval": func(t *policy.Terms) { t.FineInterval.Count = 0 },
		"an unknown option": func(t *policy.Terms) { t.ClosedDue = "sometimes" },
	} {
		if _, err := parse(layered).Resolve(policy.Case{}, changing(change)); !errors.Is(err, fault.InvalidPolicy) {
			t.Errorf("%s gave %v", name, err)
		}
	}
}

func TestStoredTerms(t *testing.T) {
	terms := must(parse(everything).Resolve(policy.Case{Class: "007", ItemType: "dvd", OwnMaxLoans: new(0)}, nil))
	var back policy.Terms
	if err := json.Unmarshal(must(json.Marshal(terms)), &back); err != nil {
		t.Fatal(err)
	}
	equal(t, "round trip", fmt.Sprint(back.Settings()), fmt.Sprint(terms.Settings()))

	if err := json.Unmarshal([]byte(`{"v":1,"set":[["fine_rate","0.50","defaults"]]}`), &back); err != nil {
		t.Fatal(err)
	}
	equal(t, "version 1", values(back), builtIn("fine_rate=0.50"))
	if err := json.Unmarshal([]byte(`{"v":2}`), &back); !errors.Is(err, fault.NewerDatabase) {
		t.Errorf("a later version gave %v", err)
	}
}
