package stripepay

import (
	"cmp"
	"slices"
	"strings"

	stripe "github.com/stripe/stripe-go/v85"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// Stripe counts in hundredths, whatever the currency's own decimals, except in these.
var (
	wholeUnits  = strings.Fields("BIF CLP DJF GNF JPY KMF KRW MGA PYG RWF VND VUV XAF XOF XPF")
	thousandths = strings.Fields("BHD JOD KWD OMR TND")
)

// minimums hold for an account that is paid out in the same currency. Stripe judges every other case itself.
var minimums = map[money.Currency]string{
	"AED": "2", "AUD": "0.50", "BRL": "0.50", "CAD": "0.50", "CHF": "0.50", "CZK": "15", "DKK": "2.50", "EUR": "0.50",
	"GBP": "0.30", "HKD": "4", "HUF": "175", "INR": "0.50", "JPY": "50", "MXN": "10", "MYR": "2", "NOK": "3",
	"NZD": "0.50", "PLN": "2", "RON": "2", "SEK": "3", "SGD": "0.50", "THB": "10", "USD": "0.50",
}

func decimals(currency money.Currency) int {
	switch {
	case slices.Contains(wholeUnits, string(currency)):
		return 0
	case slices.Contains(thousandths, string(currency)):
		return 3
	}
	return 2
}

// Limits implements billing.Gateway. No card takes a third decimal.
func (*Gateway) Limits(currency money.Currency) billing.Limits {
	return billing.Limits{
		Minimum: currency.Round(money.MustParse(cmp.Or(minimums[currency], "0"))),
		Step:    currency.Round(money.FromMinor(1, min(2, decimals(currency), currency.Decimals()))),
	}
}

// toStripe never rounds.
func toStripe(amount money.Amount, currency money.Currency) (int64, error) {
	minor, has := amount.Minor()
	for ; has < decimals(currency); has++ {
		minor *= 10
	}
	for ; has > decimals(currency); has-- {
		minor /= 10
	}
	if minor <= 0 || !money.FromMinor(minor, has).Equal(amount) {
		return 0, fault.New(fault.GatewayRefused, "Stripe cannot move %s %s.", amount, currency).Then("Use the desk instead.")
	}
	return minor, nil
}

func fromStripe(amount int64, code stripe.Currency) (money.Amount, money.Currency) {
	currency := money.Currency(strings.ToUpper(string(code)))
	return money.FromMinor(amount, decimals(currency)), currency
}
