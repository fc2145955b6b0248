package money

import (
	"strings"

	"github.com/bojanz/currency"

	"github.com/carrel-ils/carrel/policy/fault"
)

// Currency is an ISO 4217 code, such as "USD".
type Currency string

// ParseCurrency reads an ISO 4217 code in either case.
func ParseCurrency(code string) (Currency, error) {
	upper := strings.ToUpper(strings.TrimSpace(code))
	if _, known := currency.GetDigits(upper); !known {
		return "", fault.New(fault.InvalidInput, "%q is not a currency.", code).
			Then("Use a three-letter ISO 4217 code, such as USD, EUR or JPY.")
	}
	return Currency(upper), nil
}

// Decimals returns the digits after the point: 2 for USD, 0 for JPY, 3 for KWD.
func (c Currency) Decimals() int {
	digits, _ := currency.GetDigits(string(c))
	return int(digits)
}

// Zero returns nothing, written with the currency's decimals.
func (c Currency) Zero() Amount { return FromMinor(0, c.Decimals()) }

// Round returns a with the currency's decimals, rounding half away from zero.
func (c Currency) Round(a Amount) Amount { return a.withDecimals(uint8(c.Decimals())) }

// Exact returns a with the currency's decimals, and refuses an amount that is
// negative or would have to be rounded.
func (c Currency) Exact(a Amount) (Amount, error) {
	rounded := c.Round(a)
	switch {
	case a.Sign() < 0:
		return Amount{}, fault.New(fault.InvalidInput, "The amount %s is negative.", a).
			Then("Give it without the minus sign.")
	case !rounded.Equal(a):
		return Amount{}, fault.New(fault.InvalidInput, "%s has more decimals than %s, which has %d.", a, c, c.Decimals()).
			Then("Use an amount such as %s.", rounded)
	}
	return rounded, nil
}
