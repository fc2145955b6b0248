package circulation_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestAVersionThatWouldStrandMembersOrMoneyIsRefused(t *testing.T) {
	each(t, plain, func(d *desk) {
		other := d.reopen(circulation.Options{Policy: policy.MustPreset("college")})
		d.want("a policy given to a second program", must(other.Policy(d.ctx)).Currency(), "USD")
		request := circulation.ApplyPolicyRequest{Draft: circulation.Draft{Preset: "college"}, Note: "new term"}
		d.charge("ann", "1")
		d.want("obstacles", codes(must(d.CheckPolicy(d.ctx, request.Draft)).Obstacles), "[class_in_use currency_in_use]")
		d.want("applying it", code(d.ApplyPolicy(d.ctx, request)), fault.ClassInUse)
		request.Draft = circulation.Draft{Preset: "university", Moves: []circulation.ClassMove{{From: "adult", To: "student"}}}
		must(d.ApplyPolicy(d.as(role.Admin, "cy"), request))
		d.want("the second program follows", must(other.Classes(d.ctx)).Items, "[{student 3} {faculty 0}]")
		d.want("versions", column(must(d.PolicyVersions(d.ctx, circulation.PageRequest{})).Items, func(v circulation.PolicyVersion) string { return v.AppliedBy + ": " + v.Note }), "[cy: new term system: The first policy]")
		request.Replaces = 1
		d.want("a stale draft", code(d.ApplyPolicy(d.ctx, request)), fault.PolicyChanged)
	})
}

func TestExplainNamesTheRuleBehindEachSetting(t *testing.T) {
	each(t, plain+"rules: [{name: short DVDs, when: {item_type: dvd}, set: {loan_period: 3 days}}]", func(d *desk) {
		e := must(d.Explain(d.ctx, circulation.ExplainRequest{Card: "ann", ItemType: "dvd"}))
		period := e.Settings[slices.IndexFunc(e.Settings, func(s policy.Setting) bool { return s.Name == "loan_period" })]
		d.want("the source names the rule", strings.Contains(period.Source, "short DVDs"), true)
		d.want("due", e.Dues[0].Due.Why, "lent 4 Jan, plus 3 days is 7 Jan")
	})
}

func TestASimulationComparesRealLoansAndChangesNothing(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "e1", "w1"))
		must(d.lend("bob", "e2"))
		d.at("01-12")
		d.back("e2")
		d.at("01-20")
		d.back("e1")
		before := len(d.audit(""))
		s := must(d.Simulate(d.ctx, circulation.SimulateRequest{Draft: circulation.Draft{Text: plain + "  loan_period: 7 days\n  max_loans: 1"}}))
		total := s.Total
		d.want("loans, fines, due earlier and refusals", fmt.Sprint(total.Loans, total.ActualFines, total.Current.Fines, total.Draft.Fines, total.DueEarlier, total.Draft.Refusals), "3 1.00 1.00 4.75 3 [{loan_limit 1}]")
		d.want("most affected", column(s.Members, func(m circulation.MemberEffect) string { return m.Card + " " + m.FineChange().String() }), "[ann 3.50 bob 0.25]")
		d.want("audit entries", len(d.audit("")), before)
	})
}

type flatFine struct{}

func (flatFine) Name() string                                 { return "flat" }
func (flatFine) Price(policy.Lateness) (money.Amount, string) { return amount("7"), "a flat fee" }

func TestAProgramWithoutALoansFineRuleSaysSo(t *testing.T) {
	each(t, plain, func(d *desk) {
		without := d.Library
		d.Library = d.reopen(circulation.Options{FineRules: []policy.FineRule{flatFine{}}, Rules: policy.RulesFunc(func(_ policy.Case, terms policy.Terms) policy.Terms {
			terms.FineRule = "flat"
			return terms
		})})
		must(d.lend("ann", "w1"))
		d.at("01-20")
		d.want("without it", code(without.CheckIn(d.ctx, circulation.CheckInRequest{Barcode: "w1"})), fault.FineRuleMissing)
		d.want("with it", d.back("w1").Fine, "7.00")
	})
}
