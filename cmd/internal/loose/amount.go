package loose

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/carrel-ils/carrel/policy/money"
)

// ErrAmbiguous marks a value that has two readings, with nothing in its file to choose between them.
var ErrAmbiguous = errors.New("can be read in two ways")

// Amounts reads the amounts of one file. Whether 1.250 is over a thousand is
// settled by Decimal, or else by the other amounts that were observed.
type Amounts struct {
	// Decimal is '.' or ',', or 0 when it is to be worked out.
	Decimal  byte
	Currency money.Currency

	points, commas bool
	// withPoint and withComma are the first amounts seen with that mark that have two readings by themselves.
	withPoint, withComma string
}

const currencySign = `(?:[A-Z]{3}|(?i:rs|rp|kr|fr|zł|kč|ft|lei|руб|грн|лв|euros?|eur|usd|dollars?)\.?|[A-Z]{0,2}\p{Sc}|円|元)`

var (
	amountForm = regexp.MustCompile(`^(-?) ?` + currencySign + `? ?(-?)([\d.,][\d.,' ’]*?(?:[eE][-+]?\d+)?)(?:[.,/]-)? ?` + currencySign + `?$`)
	grouped    = regexp.MustCompile(`^(\d*|[1-9]\d{0,2}(_\d{2,3})*_\d{3})$`)
	groupMarks = strings.NewReplacer(".", "_", ",", "_", " ", "_", "'", "_", "’", "_")
)

// readings gives the value with a decimal point and with a decimal comma; "" where there is none.
func readings(text string) (withPoint, withComma string) {
	text = strings.TrimPrefix(plain(text), "+")
	if inner, bracketed := strings.CutPrefix(text, "("); bracketed && strings.HasSuffix(inner, ")") {
		text = "-" + strings.TrimSuffix(inner, ")") // An accountant's negative.
	}
	match := amountForm.FindStringSubmatch(text)
	if match == nil {
		return "", ""
	}
	sign, number := match[1]+match[2], match[3]
	if digits, _, isExponent := expand(number); isExponent {
		return sign + digits, sign + digits
	}
	read := func(mark string) string {
		whole, fraction, _ := strings.Cut(number, mark)
		if whole = groupMarks.Replace(whole); !grouped.MatchString(whole) || nonDigits.MatchString(fraction) || whole+fraction == "" {
			return ""
		}
		return sign + "0" + strings.ReplaceAll(whole, "_", "") + "." + strings.TrimRight(fraction, "0")
	}
	return read("."), read(",")
}

// Observe notes which decimal mark a value proves.
func (a *Amounts) Observe(text string) {
	withPoint, withComma := readings(text)
	a.points = a.points || withPoint != "" && withComma == ""
	a.commas = a.commas || withComma != "" && withPoint == ""
	switch {
	case withPoint == "" || withComma == "" || withPoint == withComma:
	case strings.Contains(text, ","):
		a.withComma = cmp.Or(a.withComma, text)
	default:
		a.withPoint = cmp.Or(a.withPoint, text)
	}
}

// Open returns an observed amount that still has two readings, or "".
func (a *Amounts) Open() string {
	for _, text := range []string{a.withPoint, a.withComma} {
		if _, err := a.Read(text); errors.Is(err, ErrAmbiguous) {
			return text
		}
	}
	return ""
}

// Read returns an amount without its currency sign and thousands marks.
func (a *Amounts) Read(text string) (money.Amount, error) {
	withPoint, withComma := readings(text)
	chosen := withPoint
	switch mark := a.mark(text); {
	case withPoint == "" || withComma != "" && mark == ',':
		chosen = withComma
	case withComma != "" && withComma != withPoint && mark == 0:
		return money.Amount{}, fmt.Errorf("%q %w", text, ErrAmbiguous)
	}
	amount, err := money.Parse(chosen)
	if err != nil {
		return money.Amount{}, fmt.Errorf("%q is not an amount", text)
	}
	return amount, nil
}

// mark falls back on the currency: 1,250 has too many decimals to be dollars
// and cents, and 1.250 has just enough for dinars. Databases do write 1.250 for
// dollars, so that stays open.
func (a *Amounts) mark(text string) byte {
	switch hasComma, decimals := strings.Contains(text, ","), a.Currency.Decimals(); {
	case a.Decimal != 0:
		return a.Decimal
	case a.points && !a.commas:
		return '.'
	case a.commas && !a.points:
		return ','
	case a.points:
		return 0
	case hasComma == (decimals < 3):
		return '.'
	case decimals == 0:
		return ','
	}
	return 0
}
