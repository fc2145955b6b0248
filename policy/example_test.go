package policy_test

import (
	"fmt"
	"log"
	"time"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/money"
)

// A due date and a fine, each with its working.
func Example() {
	rules := policy.MustPreset("public")
	terms, err := rules.Resolve(policy.Case{Class: "adult", ItemType: "book"}, nil)
	if err != nil {
		log.Fatal(err)
	}
	days := rules.Calendar("main")
	lent := time.Date(2027, time.December, 11, 10, 0, 0, 0, rules.Zone())
	due := terms.FirstDue(policy.DueFacts{Now: lent, Calendar: days})
	fmt.Println(due.Why)

	fine, err := policy.PriceFine(policy.FineFacts{
		Stretches: []policy.Stretch{{From: lent, Cause: policy.Lent, Due: due, Terms: terms}},
		Until:     lent.AddDate(0, 0, 23), UntilLabel: "back",
		Currency: rules.Currency(), Closed: days.Closed,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fine.Why[0])
	// Output:
	// lent 11 Dec, plus 14 days is 25 Dec; closed then, so on to 27 Dec
	// due 27 Dec, back 3 Jan: 7 days, less 2 closed, at 0.25 is 1.25
}

func ExampleParse() {
	_, err := policy.Parse("ours.yaml", []byte(`extends: university
defaults:
  loan_peroid: 3 weeks
`))
	fmt.Println(err)
	// Output:
	// ours.yaml:3: There is no setting called "loan_peroid". Did you mean "loan_period"? [invalid_policy]
}

func ExampleRulesFunc() {
	noFinesForChildren := policy.RulesFunc(func(c policy.Case, terms policy.Terms) policy.Terms {
		if c.Class == "child" {
			terms.FineRate = money.Amount{}
		}
		return terms
	})
	terms, err := policy.MustPreset("public").Resolve(policy.Case{Class: "child"}, noFinesForChildren)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(terms.FineRate, terms.LoanPeriod)
	// Output: 0 14 days
}
