package policy

import (
	"slices"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
)

// Document is a policy file as data, with any "extends" resolved. Edit one and
// call Policy to have it checked.
type Document struct {
	Currency money.Currency
	// Timezone is an IANA name. Empty keeps the library's present zone.
	Timezone string
	Calendar calendar.Calendar
	Branches []Branch
	// Classes are the member classes. The first is the default.
	Classes   []string
	Members   MemberRules
	Passwords PasswordRules
	// KeepHistory is how long a finished loan or hold stays tied to its member.
	KeepHistory Limit[calendar.Period]
	Defaults    []Setting
	Rules       []Rule
}

// Branch gives a branch its own calendar, laid over the library's.
type Branch struct {
	Code     string
	Calendar calendar.Calendar
}

// MemberRules say what a member's record must hold.
type MemberRules struct {
	// Required names the fields that a new member must have: first_name,
	// last_name, email, phone, address, department or national_id.
	Required    []string
	UniqueEmail bool
}

var requirableFields = []Option{"first_name", "last_name", "email", "phone", "address", "department", "national_id"}

// PasswordRules say how strong a password must be.
type PasswordRules struct {
	MinLength, MinLetters, MinDigits int
}

// Rule changes settings for the cases that match When.
type Rule struct {
	Name string
	When Condition
	Set  []Setting

	line int
}

// Condition matches a case when every list that is not empty holds the case's
// value, whatever its capitals.
type Condition struct {
	Class, ItemType, Branch, Location []string
	Attributes                        []AttributeCondition
}

// AttributeCondition matches members whose attribute has one of the values.
type AttributeCondition struct {
	Name   string
	Values []string
}

// Policy checks the document and returns it as a policy.
func (d Document) Policy() (*Policy, error) { return Parse("", []byte(d.YAML())) }

// InCurrency returns the document in another currency. Its figures stay as they
// are, rounded where that currency has fewer decimals.
func (d Document) InCurrency(currency money.Currency) Document {
	round := func(set []Setting) []Setting {
		set = slices.Clone(set)
		for i, s := range set {
			terms := builtInTerms
			if terms.set(s.Name, s.Value, "") == nil {
				terms.roundTo(currency)
				set[i].Value = settings[settingIndex[s.Name]].get(&terms)
			}
		}
		return set
	}
	d.Currency, d.Defaults, d.Rules = currency, round(d.Defaults), slices.Clone(d.Rules)
	for i := range d.Rules {
		d.Rules[i].Set = round(d.Rules[i].Set)
	}
	return d
}

func (t *Terms) roundTo(currency money.Currency) {
	t.FineTiers = slices.Clone(t.FineTiers)
	for _, a := range t.amounts() {
		if !a.IsZero() { // Zero stays as it is written, so that a built-in default still reads as one.
			*a = currency.Round(*a)
		}
	}
}
