package billing

import (
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// Limits are the amounts that a gateway takes. A zero field is no limit.
type Limits struct {
	Minimum money.Amount `json:"minimum,omitzero"`
	Maximum money.Amount `json:"maximum,omitzero"`
	// Step divides every amount: card networks take 1.250 KWD, but not 1.255.
	Step money.Amount `json:"step,omitzero"`
}

// Chargeable returns what to charge in order to pay an amount: the amount, raised to the next step.
// An amount below the minimum is refused, and never raised to it.
func (l Limits) Chargeable(amount money.Amount, currency money.Currency) (money.Amount, error) {
	if whole := l.RoundDown(amount, currency); !whole.Equal(amount) {
		amount = currency.Round(whole.Add(l.Step))
	}
	switch {
	case amount.Cmp(l.Minimum) < 0:
		return amount, fault.New(fault.BelowMinimum, "The least that can be paid by card is %s %s.", currency.Round(l.Minimum), currency).
			Then("Pay a smaller amount at the desk, or later with other charges.").On("amount")
	case !l.Maximum.IsZero() && amount.Cmp(l.Maximum) > 0:
		return amount, fault.Invalid("amount", "The most that can be paid by card at once is %s %s.", l.Maximum, currency).Then("Pay it in parts.")
	}
	return amount, nil
}

// RoundDown returns the most of an amount that is whole steps.
func (l Limits) RoundDown(amount money.Amount, currency money.Currency) money.Amount {
	minor, decimals := currency.Round(amount).Minor()
	step, _ := currency.Round(l.Step).Minor()
	return money.FromMinor(minor-minor%max(1, step), decimals)
}
