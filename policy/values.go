package policy

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/text"
)

const (
	none          = "none"
	listSeparator = ", "
	largestCount  = 1_000_000
)

// valueForm reads and writes one kind of value. What format writes, parse reads back.
type valueForm[T any] struct {
	parse   func(string) (T, error)
	format  func(T) string
	options []string
}

// standard returns a value's text in the form that format writes.
func (f valueForm[T]) standard(value string) (string, error) {
	parsed, err := f.parse(value)
	return f.format(parsed), err
}

func badValue(format string, args ...any) *fault.Error {
	return fault.New(fault.InvalidPolicy, format, args...)
}

var (
	yesOrNo    = valueForm[bool]{parseYesOrNo, strconv.FormatBool, []string{"true", "false"}}
	count      = valueForm[int]{parse: parseCount, format: strconv.Itoa}
	amount     = valueForm[money.Amount]{parse: parseAmount, format: money.Amount.String}
	period     = valueForm[calendar.Period]{parse: calendar.ParsePeriod, format: calendar.Period.String}
	loanPeriod = valueForm[calendar.Period]{parse: parseLoanPeriod, format: calendar.Period.String}
	interval   = valueForm[calendar.Period]{parse: parseInterval, format: calendar.Period.String}
	date       = valueForm[calendar.Date]{parse: calendar.ParseDate, format: calendar.Date.String}
	name       = valueForm[string]{parse: parseName, format: strings.Clone}
	tierList   = listOf(valueForm[Tier]{parse: parseTier, format: func(t Tier) string { return fmt.Sprintf("day %d: %s", t.FromDay, t.Rate) }})
	tiers      = valueForm[[]Tier]{parse: parseTiers, format: tierList.format}
)

func parseYesOrNo(value string) (bool, error) {
	switch strings.ToLower(value) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, badValue("%q is neither true nor false.", value).Then("Write true or false.")
}

func parseCount(value string) (int, error) {
	n, err := strconv.Atoi(value)
	if err != nil || n < 0 || n > largestCount {
		return 0, badValue("%q is not a count.", value).Then("Write a whole number from 0 to %d.", largestCount)
	}
	return n, nil
}

func parseAmount(value string) (money.Amount, error) {
	parsed, err := money.Parse(value)
	if err == nil && parsed.Sign() < 0 {
		err = badValue("The amount %s is negative.", value).Then("Write 0 or more.")
	}
	return parsed, err
}

// parseLoanPeriod allows 0 days, which is due at the end of today.
func parseLoanPeriod(value string) (calendar.Period, error) {
	if parsed, err := calendar.ParsePeriod(value); err != nil || !parsed.Hourly() {
		return parsed, err
	}
	return parseInterval(value)
}

func parseInterval(value string) (calendar.Period, error) {
	parsed, err := calendar.ParsePeriod(value)
	if err == nil && parsed.Count == 0 {
		err = badValue("%q is no time at all.", value).Then("Write a period such as 1 day or 2 hours.")
	}
	return parsed, err
}

func parseName(value string) (string, error) {
	err := fault.Join(text.Line("name", &value, 200))
	if err == nil && value == "" {
		err = badValue("The name is blank.").Then("Give one, or remove it.")
	}
	return value, err
}

func parseTier(value string) (Tier, error) {
	day, rate, _ := strings.Cut(strings.TrimPrefix(value, "day "), ":")
	from, err := strconv.Atoi(day)
	if err != nil || from < 1 || from > largestCount {
		return Tier{}, badValue("A tier must start on day 1 or later.").Then("Write it as {from_day: 1, rate: 0.10}.")
	}
	price, err := parseAmount(strings.TrimSpace(rate))
	return Tier{from, price}, err
}

func parseTiers(value string) ([]Tier, error) {
	list, err := tierList.parse(value)
	slices.SortStableFunc(list, func(a, b Tier) int { return a.FromDay - b.FromDay })
	for i := 1; i < len(list) && err == nil; i++ {
		if list[i].FromDay == list[i-1].FromDay {
			err = badValue("Two tiers start on day %d.", list[i].FromDay).Then("Remove one of them.")
		}
	}
	return list, err
}

func oneOf(options ...Option) valueForm[Option] {
	form := valueForm[Option]{format: func(o Option) string { return string(o) }}
	for _, option := range options {
		form.options = append(form.options, string(option))
	}
	form.parse = func(value string) (Option, error) {
		if option := Option(strings.ToLower(value)); slices.Contains(options, option) {
			return option, nil
		}
		return "", badValue("%q is not one of %s.", value, strings.Join(form.options, ", ")).
			Then("Did you mean %q?", text.Nearest(value, form.options))
	}
	return form
}

func orNone[T any](form valueForm[T]) valueForm[Limit[T]] {
	return valueForm[Limit[T]]{
		parse: func(value string) (Limit[T], error) {
			if strings.EqualFold(value, none) {
				return Limit[T]{}, nil
			}
			parsed, err := form.parse(value)
			return LimitOf(parsed), err
		},
		format: func(limit Limit[T]) string {
			if !limit.Set {
				return none
			}
			return form.format(limit.Value)
		},
	}
}

// orZero writes the zero value as a word.
func orZero[T comparable](word string, form valueForm[T]) valueForm[T] {
	var zero T
	return valueForm[T]{
		parse: func(value string) (T, error) {
			if strings.EqualFold(value, word) {
				return zero, nil
			}
			return form.parse(value)
		},
		format: func(value T) string {
			if value == zero {
				return word
			}
			return form.format(value)
		},
	}
}

func listOf[T any](form valueForm[T]) valueForm[[]T] {
	return valueForm[[]T]{
		parse: func(value string) ([]T, error) {
			if strings.EqualFold(value, none) {
				return nil, nil
			}
			var list []T
			for item := range strings.SplitSeq(value, ",") {
				parsed, err := form.parse(strings.TrimSpace(item))
				if err != nil {
					return nil, err
				}
				list = append(list, parsed)
			}
			return list, nil
		},
		format: func(list []T) string {
			if len(list) == 0 {
				return none
			}
			return strings.Join(mapEach(list, form.format), listSeparator)
		},
	}
}

func mapEach[T any](list []T, format func(T) string) []string {
	texts := make([]string, len(list))
	for i, item := range list {
		texts[i] = format(item)
	}
	return texts
}
