package loose

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/policy/money"
)

func outcome[T any](value T, err error) string {
	switch {
	case errors.Is(err, ErrAmbiguous):
		return "ambiguous"
	case err != nil:
		return "refused"
	}
	return fmt.Sprint(value)
}

func expect(t *testing.T, read func(string) string, cases map[string][]string) {
	t.Helper()
	for want, values := range cases {
		for _, value := range values {
			if got := read(value); got != want {
				t.Errorf("%q gave %s, want %s", value, got, want)
			}
		}
	}
}

// In these cases, what follows " with " is another value in the same file.
func TestDates(t *testing.T) {
	expect(t, func(value string) string {
		dates := Dates{Zone: time.FixedZone("", 3600)}
		value, other, _ := strings.Cut(value, " with ")
		dates.Observe(other)
		moment, err := dates.Read(value)
		if !moment.Instant.IsZero() {
			return moment.Instant.UTC().Format(time.DateTime)
		}
		return outcome(moment.Date, err)
	}, map[string][]string{
		"2027-04-03": {
			"2027-04-03", "2027/4/3", "20270403", "03.04.2027", "3. 4. 27", "3 Apr 2027", "April 3rd, 2027", "Sat, 03-Apr-27", "3 de abril de 2027",
			"3 апреля 2027 г.", "2027年4月3日", "46480", "2027-04-03 00:00:00", "03/04/2027 with 25/12/2026", "4/3/2027 with 12/25/2026 10:00",
		},
		"2027-04-03 13:30:00": {"2027-04-03 14:30", "2027-04-03T08:30:00-05:00", "2027-04-03T13:30:00.000Z", "3 Apr 2027 2:30 PM", "46480.604166667"},
		"1999-12-25":          {"25/12/99", "12/25/1999"},
		"2027-04-04":          {"04/04/2027"},
		"ambiguous":           {"03/04/2027", "3-4-27"},
		"refused":             {"2027-02-30", "soon", "2027", "13/13/2027", "Apr 2027", "3 jui 2027", "2027-04-03 25:00", "12/25/2026 with 25/12/2026"},
	})
}

func TestAmounts(t *testing.T) {
	expect(t, func(value string) string {
		amounts := Amounts{Currency: money.Currency("USD")}
		value, other, _ := strings.Cut(value, " with ")
		amounts.Observe(other)
		return outcome(amounts.Read(value))
	}, map[string][]string{
		"1234.5":    {"1234.50", "1234,5", "1,234.50", "1.234,50 €", "1\u00A0234,5", "CHF 1'234.50", "$1,234.5", "1.2345E+3", "１２３４.５", "1234.500000"},
		"1250":      {"1,250", "1.250 with 0,99", "Rs. 1250/-", "1250,-"},
		"1.25":      {"1.250 with 0.99", "1,250 with 2,5"},
		"125000":    {"1,25,000"},
		"-0.5":      {"-0.50", "(0.50)", "-$.50", "$-0.5"},
		"ambiguous": {"1.250"},
		"refused":   {"about 12", "NaN", "1,2,3", "12-15", ".", "1 2"},
	})
}

func TestNumbers(t *testing.T) {
	expect(t, func(value string) string { return outcome(Code(value)) }, map[string][]string{
		"000123": {"000123"}, "123": {"123.0", "1.23E+2"}, "12E45": {"12E45"}, "1E5": {"1E5"}, "12.10": {"12.10"}, "refused": {"3.0007E+13", "3E+13"},
	})
	expect(t, func(value string) string { return outcome(Pages(value)) }, map[string][]string{
		"321": {"321", "321.0", "321 pp.", "xxiv, 321 p. ; 24 cm", "321, [4] p.", "vi + 321 hlm; 21 cm"}, "1200": {"1,200 pages"}, "refused": {"-3", "2.5", "thick"},
	})
	expect(t, func(value string) string { return outcome(Year(value)) }, map[string][]string{
		"1999": {"1999", "1999.0", "c1999.", "[1999?]", "1999-03-01", "3/1/1999", "1,999"}, "0": {"0"}, "refused": {"n.d.", "99", "36500"},
	})
}

func TestISBNs(t *testing.T) {
	valid := func(digits string) bool {
		return slices.Contains([]string{"0002005018", "9780743273565", "184533213X"}, digits)
	}
	expect(t, func(value string) string { return fmt.Sprint(ReadISBNs(value, valid)) }, map[string][]string{
		"{[0002005018] [] false false}":               {"2005018", "2005018.0", "0-00-200501-8", "0 00 200501 8", "[0002005018]", "ISBN-10: 0002005018 (v. 1) :"},
		"{[9780743273565] [] false false}":            {"9.780743273565E12", "978–0–7432–7356–5", "'9780743273565", "9780743273565pbk."},
		"{[9780743273565 184533213X] [] false false}": {"9780743273565, 184533213x"},
		"{[] [9780743273566] false false}":            {"9780743273566"},
		"{[] [] true false}":                          {"9.78E+12", "9,78074E+12", "9780740000000"},
		"{[] [] false true}":                          {"HL00361126", "2005019", "B000FC1PJI", "978-602-427-042"},
		"{[] [] false false}":                         {"", "0", "[]"},
	})
}

func TestNames(t *testing.T) {
	expect(t, func(value string) string {
		var names Names
		value, other, _ := strings.Cut(value, " with ")
		names.Observe(other)
		return strings.Join(names.Read(Text(value)), "|")
	}, map[string][]string{
		"Ann Lee|Bo Day":               {"Ann Lee,Bo Day", "Ann Lee, Bo Day", "Ann Lee; Bo Day", "Ann Lee and Bo Day", "Ann Lee &amp; Bo Day", "<Ann Lee><Bo Day>", "['Ann Lee', 'Bo Day']", "Ann Lee/Bo Day", "Ann Lee,Bo Day,ANN LEE"},
		"Lee, Ann|Day, Bo":             {"Lee, Ann; Day, Bo", "Lee, Ann and Day, Bo"},
		"Le Guin, Ursula K.":           {"Le Guin, Ursula K."},
		"García Márquez, Gabriel José": {"García Márquez, Gabriel José with Austen, Jane"},
		"Martin Luther King, Jr.":      {"Martin Luther King, Jr."},
		"Simon & Schuster":             {"Simon &amp;amp; Schuster"},
		"R&D;x=1&copy=2":               {"<R&D;x=1&copy=2>"},
	})
	expect(t, func(value string) string {
		first, middle, last := PersonName(value)
		return first + "|" + middle + "|" + last
	}, map[string][]string{
		"Ann|May|Lee": {"Ann May Lee", "Lee, Ann May"}, "Jan||van der Berg": {"Jan van der Berg"}, "Sukarno||": {"Sukarno"}, "Bo||Day, Jr.": {"Bo Day, Jr."},
	})
}
