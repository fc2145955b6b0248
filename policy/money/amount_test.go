package money_test

import (
	"errors"
	"testing"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

func TestParse(t *testing.T) {
	for typed, want := range map[string]string{"12": "12", " 0.05 ": "0.05", ".5": "0.5", "007.10": "7.10", "-1.50": "-1.50", "-0": "0", "9999999999.9999": "9999999999.9999"} {
		if got, err := money.Parse(typed); err != nil || got.String() != want {
			t.Errorf("%q gave %s and %v, want %s", typed, got, err, want)
		}
	}
	for _, typed := range []string{"", ".", "-", "--1", "1,50", "1.2.3", "1 000", "1e3", "$1", "NaN", "١٢", "0.00001", "10000000000"} {
		if got, err := money.Parse(typed); !errors.Is(err, fault.InvalidInput) {
			t.Errorf("%q gave %s and %v", typed, got, err)
		}
	}
}

func TestArithmetic(t *testing.T) {
	a := money.MustParse
	for want, got := range map[string]money.Amount{
		"0.00":          a("1").Sub(a("0.90")).Sub(a("0.1")),
		"0.3":           a("0.1").Add(a("0.2")),
		"-0.05":         a("0.2").Sub(a("0.25")),
		"0.875":         a("0.125").Times(7),
		"9999999999.99": a("5000000000.00").Times(1 << 30),
		"2":             money.Max(a("1.99"), a("2")),
		"1.99":          money.Min(a("2"), a("1.99")),
		"0.13":          money.Currency("USD").Round(a("0.125")),
		"-0.13":         money.Currency("USD").Round(a("-0.125")),
		"12":            money.Currency("JPY").Round(a("12.49")),
		"1.500":         money.Currency("KWD").Round(a("1.5")),
	} {
		if got.String() != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestExact(t *testing.T) {
	for _, c := range []struct{ currency, amount, want string }{
		{"usd", "1.5", "1.50"}, {"JPY", "100.00", "100"}, {"IQD", "0.001", "0.001"},
		{"USD", "0.001", ""}, {"JPY", "0.5", ""}, {"USD", "-1", ""},
	} {
		currency, err := money.ParseCurrency(c.currency)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := currency.Exact(money.MustParse(c.amount)); (err != nil) != (c.want == "") || err == nil && got.String() != c.want {
			t.Errorf("%v gave %s and %v", c, got, err)
		}
	}
}
