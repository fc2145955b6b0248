package web

import (
	"fmt"
	"html/template"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/bojanz/currency"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
)

// printer finds translations in the default catalogue of package message.
var printer = message.NewPrinter(language.English)

// T words a sentence that is made in Go. The English format is the key of its translations. Numbers get their separators.
func T(format string, args ...any) string { return printer.Sprintf(format, args...) }

// Words turns a code such as on_loan into "On loan".
func Words[Code ~string](code Code) string {
	plain := []rune(strings.NewReplacer("_", " ", ".", ": ").Replace(string(code)))
	if len(plain) > 0 {
		plain[0] = unicode.ToUpper(plain[0])
	}
	return string(plain)
}

// Count returns a number with its noun, such as "1 copy" or "1,200 copies".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + T(one)
	}
	return T("%d %s", n, T(many))
}

// Day writes a calendar.Date, or a time in the library's zone. A zero one is empty.
func Day(day interface {
	Format(string) string
	IsZero() bool
}) string {
	if day.IsZero() {
		return ""
	}
	return day.Format(T("2 Jan 2006"))
}

// Due writes a due date, with the time of an hourly loan.
func Due(loan circulation.Loan) string {
	if loan.Hourly {
		return loan.Due.Format(T("2 Jan 2006, 15:04"))
	}
	return Day(loan.Due)
}

// Time writes an instant in the library's zone. A zero one is empty.
func (v *Visit) Time(at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return at.In(v.Policy.Zone()).Format(T("2 Jan 2006, 15:04"))
}

// Deadline is Time, without the time of day when that is the day's end.
func (v *Visit) Deadline(at time.Time) string {
	if local := at.In(v.Policy.Zone()); local.Equal(calendar.DateOf(local).End(v.Policy.Zone())) {
		return Day(local)
	}
	return v.Time(at)
}

var moneyFormatter = currency.NewFormatter(currency.NewLocale("en"))

// Money writes an amount in the library's currency.
func (v *Visit) Money(amount money.Amount) string {
	known, err := currency.NewAmount(amount.String(), string(v.Policy.Currency()))
	if err != nil {
		return amount.String()
	}
	return moneyFormatter.Format(known)
}

// initial returns the first letter or digit of a name or a title, after any article.
func initial(name string) string {
	if first, rest, found := strings.Cut(name, " "); found && slices.Contains(strings.Fields(T("The A An")), first) {
		name = rest
	}
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return string(unicode.ToUpper(r))
		}
	}
	return ""
}

// functions are those that every template has.
var functions = template.FuncMap{
	"day":     Day,
	"due":     Due,
	"count":   Count,
	"number":  func(n int) string { return T("%d", n) },
	"words":   func(code any) string { return Words(fmt.Sprint(code)) },
	"join":    strings.Join,
	"shade":   func(id int64) string { return fmt.Sprint("shade-", id%6) },
	"initial": initial,
	"list":    func(name string) catalog.List { return catalog.List(name) },
	"options": func(pairs ...string) (options []Option) {
		for pair := range slices.Chunk(pairs, 2) {
			options = append(options, Option{pair[0], pair[1]})
		}
		return options
	},
}
