package policy

import (
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// Case is what rules are matched against. For a member alone, as when a title
// hold is placed, the copy's fields and Branch are empty.
type Case struct {
	Class      string
	Attributes map[string]string
	ItemType   string
	Location   string
	// Branch is the lending branch.
	Branch string
	// OwnMaxLoans is the member's own limit, and OwnLoanPeriod the copy's own
	// period. Where they are set they beat every rule.
	OwnMaxLoans   *int
	OwnLoanPeriod calendar.Period
}

// Rules lets a Go program adjust or replace the terms that the policy file
// gives. Terms is called inside a transaction, perhaps more than once: it must
// be quick, and give the same answer each time.
type Rules interface {
	Terms(c Case, fromFile Terms) Terms
}

// RulesFunc makes a function into Rules.
type RulesFunc func(c Case, fromFile Terms) Terms

// Terms calls f.
func (f RulesFunc) Terms(c Case, fromFile Terms) Terms { return f(c, fromFile) }

// Resolve returns the terms for a case. Each setting is resolved on its own:
// built-in default, the file's defaults, each matching rule from the top, the
// program's rules (which may be nil), then the member's and the copy's own.
// It fails only if the program's rules give a value that a file could not.
func (p *Policy) Resolve(c Case, program Rules) (Terms, error) {
	terms := builtInTerms
	apply := func(set []Setting, source string) {
		for _, s := range set {
			_ = terms.set(s.Name, s.Value, source) // Parse has checked every value.
		}
	}
	apply(p.doc.Defaults, "defaults")
	for _, rule := range p.doc.Rules {
		if rule.When.matches(c) {
			apply(rule.Set, "rule: "+rule.Name)
		}
	}
	if program != nil {
		if err := terms.adopt(program, c, p.doc.Currency); err != nil {
			return Terms{}, err
		}
	}
	if c.OwnMaxLoans != nil {
		terms.MaxLoans, terms.sources[settingIndex["max_loans"]] = LimitOf(*c.OwnMaxLoans), "the member's own limit"
	}
	if !c.OwnLoanPeriod.IsZero() {
		terms.LoanPeriod, terms.sources[settingIndex["loan_period"]] = c.OwnLoanPeriod, "the copy's own period"
	}
	terms.roundTo(p.doc.Currency)
	return terms, nil
}

// adopt takes over the program's changes through their text, which checks them.
func (t *Terms) adopt(program Rules, c Case, currency money.Currency) error {
	before := t.Settings()
	changed := program.Terms(c, *t)
	for i, s := range settings {
		if value := s.get(&changed); value != before[i].Value {
			if err := t.set(s.Name, value, "the program's rules"); err != nil {
				return fault.New(fault.InvalidPolicy, "The program's rules gave a bad %s. %s", s.Name, fault.From(err).Message).
					Then("Start from the terms passed in, and change only what should differ.")
			}
		}
	}
	for _, a := range t.amounts() {
		if _, err := currency.Exact(*a); err != nil {
			why := fault.From(err)
			return fault.New(fault.InvalidPolicy, "The program's rules gave a bad amount. %s", why.Message).Then("%s", why.Next)
		}
	}
	return nil
}

func (w Condition) matches(c Case) bool {
	for _, wanted := range w.Attributes {
		if !hasAttribute(c.Attributes, wanted) {
			return false
		}
	}
	return allows(w.Class, c.Class) && allows(w.ItemType, c.ItemType) && allows(w.Branch, c.Branch) && allows(w.Location, c.Location)
}

func hasAttribute(attributes map[string]string, wanted AttributeCondition) bool {
	for name, value := range attributes {
		if strings.EqualFold(name, wanted.Name) && allows(wanted.Values, value) {
			return true
		}
	}
	return false
}

func allows(values []string, value string) bool {
	return len(values) == 0 || slices.ContainsFunc(values, func(v string) bool { return strings.EqualFold(v, value) })
}
