// Package money holds exact amounts and the currencies they are counted in.
package money

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
)

const (
	maxWholeDigits = 10
	maxDecimals    = 4
)

// Amount is a whole number of minor units, with the number of decimals that
// they stand for. The zero value is zero. Compare amounts with Cmp or Equal:
// 1.5 and 1.50 are equal but not ==.
type Amount struct {
	minor    int64
	decimals uint8
}

// FromMinor returns minor units as an amount: 150 with 2 decimals is 1.50.
func FromMinor(minor int64, decimals int) Amount { return Amount{minor, uint8(decimals)} }

// Parse reads decimal text such as "12", "0.25" or "-1.50", never through a float.
func Parse(text string) (Amount, error) {
	unsigned, negative := strings.CutPrefix(strings.TrimSpace(text), "-")
	whole, fraction, _ := strings.Cut(unsigned, ".")
	digits := whole + fraction
	if digits == "" || strings.Trim(digits, "0123456789") != "" {
		return Amount{}, fault.New(fault.InvalidInput, "%q is not an amount.", text).
			Then("Write it in digits with a decimal point, such as 1.50.")
	}
	if len(strings.TrimLeft(whole, "0")) > maxWholeDigits || len(fraction) > maxDecimals {
		return Amount{}, fault.New(fault.InvalidInput, "%q has too many digits for an amount.", text).
			Then("Use at most %d digits before the point and %d after it.", maxWholeDigits, maxDecimals)
	}
	minor, err := strconv.ParseInt(digits, 10, 64)
	if negative {
		minor = -minor
	}
	return FromMinor(minor, len(fraction)), err
}

// MustParse is Parse for amounts written in a program. It panics on bad text.
func MustParse(text string) Amount {
	amount, err := Parse(text)
	if err != nil {
		panic(err)
	}
	return amount
}

// Minor returns the number of minor units and the decimals that they stand for.
func (a Amount) Minor() (minor int64, decimals int) { return a.minor, int(a.decimals) }

// withDecimals rounds half away from zero when it has to drop digits.
func (a Amount) withDecimals(decimals uint8) Amount {
	if decimals >= a.decimals {
		return Amount{a.minor * powerOfTen(decimals-a.decimals), decimals}
	}
	unit := powerOfTen(a.decimals - decimals)
	return Amount{(a.minor + int64(a.Sign())*unit/2) / unit, decimals}
}

func powerOfTen(n uint8) int64 { return int64(math.Pow10(int(n))) }

// Add returns a + b, with the decimals of whichever has more.
func (a Amount) Add(b Amount) Amount {
	decimals := max(a.decimals, b.decimals)
	return Amount{a.withDecimals(decimals).minor + b.withDecimals(decimals).minor, decimals}
}

// Sub returns a - b.
func (a Amount) Sub(b Amount) Amount { return a.Add(b.Neg()) }

// Neg returns -a.
func (a Amount) Neg() Amount { return Amount{-a.minor, a.decimals} }

// Abs returns a without its sign.
func (a Amount) Abs() Amount { return Max(a, a.Neg()) }

// Times returns a × n. It stops at the largest amount that Parse reads,
// rather than overflow.
func (a Amount) Times(n int) Amount {
	largest := powerOfTen(maxWholeDigits+a.decimals) - 1
	if product := float64(a.minor) * float64(n); math.Abs(product) > float64(largest) {
		return Amount{int64(math.Copysign(float64(largest), product)), a.decimals}
	}
	return Amount{a.minor * int64(n), a.decimals}
}

// Sign returns -1, 0 or 1.
func (a Amount) Sign() int { return cmp.Compare(a.minor, 0) }

// Cmp returns -1, 0 or 1 as a is less than, equal to or more than b.
func (a Amount) Cmp(b Amount) int { return a.Sub(b).Sign() }

// Equal reports whether a and b have the same value.
func (a Amount) Equal(b Amount) bool { return a.Cmp(b) == 0 }

// IsZero reports whether a is zero.
func (a Amount) IsZero() bool { return a.minor == 0 }

// Min returns the smaller amount, or a when they are equal.
func Min(a, b Amount) Amount {
	if b.Cmp(a) < 0 {
		return b
	}
	return a
}

// Max returns the larger amount, or a when they are equal.
func Max(a, b Amount) Amount {
	if b.Cmp(a) > 0 {
		return b
	}
	return a
}

// String returns decimal text such as "1.50".
func (a Amount) String() string {
	if a.minor < 0 {
		return "-" + a.Neg().String()
	}
	digits := strconv.FormatInt(a.minor, 10)
	if a.decimals == 0 {
		return digits
	}
	digits = strings.Repeat("0", max(0, int(a.decimals)+1-len(digits))) + digits
	point := len(digits) - int(a.decimals)
	return digits[:point] + "." + digits[point:]
}

// MarshalText writes the amount as String does, so JSON holds it as a string.
func (a Amount) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads the amount as Parse does.
func (a *Amount) UnmarshalText(text []byte) (err error) {
	*a, err = Parse(string(text))
	return err
}
