package policy_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
)

// everything uses each key of the file, and names that YAML could take for something else.
const everything = `
currency: KWD
timezone: Asia/Kuwait
calendar:
  closed_weekdays: [Friday]
  closed_yearly: ["02-29"]
  closed_dates: [2027-03-01]
  open_dates: [2027-03-05]
  hours: {daily: ["9:00-12:00", "18:00-02:00"], sat: ["00:00-24:00"], sun: []}
branches:
  "east: annex": {calendar: {closed_weekdays: [], hours: {}}}
  west:
classes: [007, "null", "a, b", 学生]
members: {required: [email], unique_email: true}
passwords: {min_length: 12, min_digits: 1}
keep_history: 6 months
defaults:
  due_by: [2027-05-01, 2027-12-01]
  fine_tiers: [{from_day: 1, rate: 0.125}, {from_day: 8, rate: 1.000}]
  max_renewals: none
rules:
  - name: "#1: \"films\" - {new}"
    when: {class: 007, item_type: [dvd, "*"], attributes: {"<<": "~", year: [1, 2]}}
    set: {due_by: [], fine_rule: by price, fine_cap: 0, renewal_period: 90 minutes}
  - when: {class: "a, b", branch: west, location: "“A”"}
`

func checkRoundTrip(t *testing.T, p *policy.Policy) {
	t.Helper()
	again, err := p.Document().Policy()
	if err != nil {
		t.Fatalf("%v\n%s", err, p.Document().YAML())
	}
	emptyRequired := cmp.Transformer("", func(m policy.MemberRules) []any { return []any{append([]string{}, m.Required...), m.UniqueEmail} })
	if diff := cmp.Diff(p.Document(), again.Document(), emptyRequired, cmpopts.IgnoreUnexported(policy.Rule{}, policy.Setting{})); diff != "" {
		t.Error(diff)
	}
}

func TestDocumentRoundTrip(t *testing.T) {
	checkRoundTrip(t, parse(everything))
	for _, name := range policy.PresetNames() {
		checkRoundTrip(t, policy.MustPreset(name))
	}
}

func TestEditingADocument(t *testing.T) {
	p := policy.MustPreset("community")
	doc := p.Document()
	doc.Defaults[0] = policy.Setting{Name: "max_loans", Value: "7"}
	equal(t, "the edit", must(must(doc.Policy()).Resolve(policy.Case{}, nil)).MaxLoans, policy.LimitOf(7))
	equal(t, "the original", must(p.Resolve(policy.Case{}, nil)).MaxLoans, policy.LimitOf(3))

	doc.Defaults[0].Value = "7\n  lendable: false"
	if _, err := doc.Policy(); !errors.Is(err, fault.InvalidPolicy) {
		t.Errorf("a value with a line break gave %v", err)
	}
}

func TestInCurrency(t *testing.T) {
	yen := values(must(must(policy.MustPreset("university").Document().InCurrency("JPY").Policy()).Resolve(policy.Case{}, nil)))
	equal(t, "yen", []string{yen["fine_rate"], yen["fine_cap"]}, []string{"1", "10"})
	euros := values(must(must(parse(everything).Document().InCurrency("EUR").Policy()).Resolve(policy.Case{}, nil)))
	equal(t, "euros", euros["fine_tiers"], "day 1: 0.13, day 8: 1.00")
}

func TestAnyNameSurvivesWriting(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	pieces := append(strings.Fields(`a é 学 0 1 . - -- --- : , # & * ! | > ' " \ % @ [ ] { } ? ~ << _ / null true “ ”`), " ", " ", "\u200d", "\U000e0041")
	for range 500 {
		name := ""
		for range 1 + r.IntN(5) {
			name += pick(r, pieces...)
		}
		if name = strings.Join(strings.Fields(name), " "); name == "" {
			continue
		}
		names := []string{name}
		doc := policy.Document{Currency: "USD", Classes: names, Branches: []policy.Branch{{Code: name}}, Rules: []policy.Rule{
			{Name: name, When: policy.Condition{Class: names, Attributes: []policy.AttributeCondition{{Name: name, Values: names}}}},
		}}
		p, err := doc.Policy()
		if err != nil {
			t.Fatalf("%q: %v", name, err)
		}
		back := p.Document()
		equal(t, name, []string{back.Classes[0], back.Branches[0].Code, back.Rules[0].Name}, []string{name, name, name})
		equal(t, name, back.Rules[0].When, doc.Rules[0].When)
	}
}
