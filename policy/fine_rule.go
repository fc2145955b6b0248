package policy

import (
	"slices"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// FineRule prices lateness in Go. Terms choose it by name with fine_rule, and a
// loan records that name. Grace applies before it and the caps after it.
type FineRule interface {
	Name() string
	// Price returns the fine, and the reason in words that can follow "7 days, ".
	// It must give the same answer each time.
	Price(Lateness) (fine money.Amount, why string)
}

// Lateness is what a FineRule prices.
type Lateness struct {
	// Time counts each late day of a day loan as 24 hours.
	Time time.Duration
	// Days is Time in days, rounded by fine_rounding.
	Days  int
	Terms Terms
	// Price is the copy's, if it has one.
	Price *money.Amount
}

func (f FineFacts) priceByRule(late Lateness, steps *working) (money.Amount, error) {
	i := slices.IndexFunc(f.Rules, func(r FineRule) bool { return r.Name() == late.Terms.FineRule })
	if i < 0 {
		return money.Amount{}, fault.New(fault.FineRuleMissing, "This loan is fined by the rule %q, which this program does not have.", late.Terms.FineRule).
			Then("Use the program that made the loan, or add the rule to this one's FineRules.")
	}
	price, why := f.Rules[i].Price(late)
	price = money.Max(f.Currency.Zero(), f.Currency.Round(price))
	steps.add("%s is %s", why, price)
	return price, nil
}
