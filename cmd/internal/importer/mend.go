package importer

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// mend tidies details. It shortens or drops, with a warning, each field that would get the row refused and
// that the row can do without. Fields are named as in JSON. It returns the faults that are left.
func mend[Details any](from *origin, details *Details, tidy func() error, vital ...string) error {
	const mostRounds = 12
	warned := map[string]bool{}
	for round := 0; ; round++ {
		err := tidy()
		if err == nil || round == mostRounds {
			return err
		}
		for _, problem := range fault.From(err).All() {
			field := fieldNamed(reflect.ValueOf(details).Elem(), problem.Field)
			if !field.IsValid() || field.IsZero() || slices.Contains(vital, problem.Field) {
				return problem
			}
			if remedy := reduce(field, problem); !warned[problem.Field] {
				from.warn("%s %s", problem.Message, remedy)
			}
			warned[problem.Field] = true
		}
	}
}

func fieldNamed(details reflect.Value, name string) reflect.Value {
	for i := range details.NumField() {
		if tag, _, _ := strings.Cut(details.Type().Field(i).Tag.Get("json"), ","); tag == name {
			return details.Field(i)
		}
	}
	return reflect.Value{}
}

var statedLimit = regexp.MustCompile(`(\d+) or fewer`)

// reduce cuts a field to the limit that a fault states, or else empties it, and says which.
func reduce(field reflect.Value, problem *fault.Error) string {
	limit := 0
	if match := statedLimit.FindStringSubmatch(problem.Next); match != nil {
		limit, _ = strconv.Atoi(match[1])
	}
	switch isList := field.Kind() == reflect.Slice; {
	case limit > 0 && field.Kind() == reflect.String:
		field.SetString(shortened(field.String(), limit))
	case limit > 0 && isList && field.Len() > limit:
		field.SetLen(limit)
	case limit > 0 && isList:
		for i := range field.Len() {
			field.Index(i).SetString(shortened(field.Index(i).String(), limit))
		}
	case field.Kind() == reflect.String:
		defer field.SetZero()
		return fmt.Sprintf("%.100q was left out.", field.String())
	default:
		field.SetZero()
		return "It was left out."
	}
	return fmt.Sprintf("It was cut to %d.", limit)
}

func shortened(value string, limit int) string {
	letters := []rune(value)
	return string(letters[:min(len(letters), limit)])
}

func mendTitle(from *origin, d *catalog.TitleDetails) {
	if err := mend(from, d, d.Tidy); err != nil {
		from.refuse("%s", spoken(fault.From(err)))
	}
}

// mendCopy leaves the item type, branch and location to the library, which adds the new ones to its lists.
func mendCopy(from *origin, d *catalog.CopyDetails, currency money.Currency) {
	if d.Price != nil && d.Price.Sign() > 0 {
		if rounded := currency.Round(*d.Price); !rounded.Equal(*d.Price) {
			from.warn("The price %s was rounded to %s.", d.Price, rounded)
			d.Price = &rounded
		}
	}
	itemType, branch, location := d.ItemType, d.Branch, d.Location
	d.ItemType, d.Branch, d.Location = "", "", ""
	if err := mend(from, d, func() error { return d.Tidy(nil, currency) }, "barcode"); err != nil {
		from.refuse("%s", spoken(fault.From(err)))
	}
	d.ItemType, d.Branch, d.Location = itemType, branch, location
}
