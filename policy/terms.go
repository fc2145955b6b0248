package policy

import (
	"encoding/json"
	"fmt"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// Terms are the settings that apply to one member and copy. Each field is the
// setting of the same name in the policy file, where docs/policy.md gives its meaning.
type Terms struct {
	Lendable           bool
	SelfCheckout       bool
	MaxLoans           Limit[int]
	MaxLoansOfType     Limit[int]
	MaxOwed            Limit[money.Amount]
	BlockWhenOverdue   bool
	StopAtFirstFailure bool
	MembershipPeriod   Limit[calendar.Period]

	LoanPeriod         calendar.Period
	ClosedDue          Option
	AfterHours         Option
	DueBy              []calendar.Date
	CapAtMembershipEnd bool

	MaxRenewals Limit[int]
	// RenewalPeriod is zero when renewals last the loan period.
	RenewalPeriod calendar.Period
	RenewFrom     Option
	AutoRenew     bool

	FineRate     money.Amount
	FineInterval calendar.Period
	FineRounding Option
	FineTiers    []Tier
	// FineRule names a FineRule that prices lateness in place of the rate and tiers.
	FineRule         string
	Grace            calendar.Period
	GraceDeducted    bool
	FineClosedDays   bool
	FineCap          Limit[money.Amount]
	FineCapAtPrice   bool
	FinesAccrue      bool
	PayAccruingFines bool

	SuspendDaysPerLateDay int
	MaxSuspendDays        Limit[int]
	LostAfter             Limit[calendar.Period]
	LostChargePrice       bool
	LostProcessingFee     money.Amount

	HoldWhen         Option
	ShelfHold        Option
	MaxHolds         Limit[int]
	PickupWindow     Limit[calendar.Period]
	RecallGuaranteed calendar.Period
	RecallNotice     calendar.Period

	// sources holds where each setting came from, by its place in the settings table.
	sources [settingCount]string
}

// Limit is a bound that may be absent. The zero value is no limit.
type Limit[T any] struct {
	Value T
	Set   bool
}

// LimitOf returns a limit of value.
func LimitOf[T any](value T) Limit[T] { return Limit[T]{value, true} }

// Tier prices each late day from FromDay on, until the next tier.
type Tier struct {
	FromDay int
	Rate    money.Amount
}

// Option is the value of a setting that is chosen from a list.
type Option string

// The options, each with the settings that take it.
const (
	NextOpenDay     Option = "next_open_day"     // closed_due
	PreviousOpenDay Option = "previous_open_day" // closed_due
	CountOpenDays   Option = "count_open_days"   // closed_due
	Keep            Option = "keep"              // closed_due, after_hours
	CutAtClose      Option = "cut_at_close"      // after_hours
	NextOpening     Option = "next_opening"      // after_hours
	FromDueDate     Option = "due_date"          // renew_from
	FromToday       Option = "today"             // renew_from
	FromLater       Option = "later"             // renew_from
	RoundUp         Option = "up"                // fine_rounding
	RoundDown       Option = "down"              // fine_rounding
	Always          Option = "always"            // hold_when
	WhenUnavailable Option = "unavailable"       // hold_when
	WhenAvailable   Option = "available"         // hold_when
	Never           Option = "never"             // hold_when
	Pull            Option = "pull"              // shelf_hold
	Reserve         Option = "reserve"           // shelf_hold
)

// BuiltIn is the source of a setting that nothing has changed.
const BuiltIn = "built-in default"

// Setting is one setting as text.
type Setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	// Source says which rule gave the value, in resolved terms.
	Source string `json:"source,omitempty"`

	line int
}

// Settings lists every setting with its value and the rule that it came from.
func (t Terms) Settings() []Setting {
	all := make([]Setting, len(settings))
	for i, s := range settings {
		all[i] = Setting{Name: s.Name, Value: s.get(&t), Source: t.sources[i]}
		if t.sources[i] == "" {
			all[i].Source = BuiltIn
		}
	}
	return all
}

func (t *Terms) set(name, value, source string) error {
	i, known := settingIndex[name]
	if !known {
		return fault.New(fault.InvalidPolicy, "There is no setting called %q.", name)
	}
	t.sources[i] = source
	return settings[i].set(t, value)
}

// amounts returns the place of every amount in t.
func (t *Terms) amounts() []*money.Amount {
	all := []*money.Amount{&t.MaxOwed.Value, &t.FineRate, &t.FineCap.Value, &t.LostProcessingFee}
	for i := range t.FineTiers {
		all = append(all, &t.FineTiers[i].Rate)
	}
	return all
}

// storedTerms leaves out the built-in defaults, so those are part of its version.
type storedTerms struct {
	Version int `json:"v"`
	// Set holds name, value and source.
	Set [][3]string `json:"set"`
}

const termsVersion = 1

// MarshalJSON writes the versioned form in which a loan keeps its terms.
func (t Terms) MarshalJSON() ([]byte, error) {
	stored := storedTerms{Version: termsVersion}
	for i, s := range settings {
		if value := s.get(&t); t.sources[i] != "" || value != s.Default {
			stored.Set = append(stored.Set, [3]string{s.Name, value, t.sources[i]})
		}
	}
	return json.Marshal(stored)
}

// UnmarshalJSON reads what MarshalJSON wrote, and refuses terms from a later release.
func (t *Terms) UnmarshalJSON(data []byte) error {
	var stored storedTerms
	if err := json.Unmarshal(data, &stored); err != nil {
		return fmt.Errorf("read a loan's terms: %w", err)
	}
	if stored.Version != termsVersion {
		return fault.New(fault.NewerDatabase, "A loan's terms are in format %d, which this release cannot read.", stored.Version).Then("Upgrade Carrel.")
	}
	*t = builtInTerms
	for _, s := range stored.Set {
		if err := t.set(s[0], s[1], s[2]); err != nil {
			return err
		}
	}
	return nil
}
