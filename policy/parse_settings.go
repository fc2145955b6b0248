package policy

import (
	"cmp"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

// settings returns the valid settings of a map, with their values in standard form.
func (r *reader) settings(n *yamldoc.Node) (set []Setting) {
	for _, field := range r.Fields(n) {
		i, known := settingIndex[field.Key]
		if !known {
			r.Unknown(field.Line, "setting", field.Key, settingNames)
			continue
		}
		value, terms := r.settingText(field), builtInTerms
		if value == "" {
			continue
		}
		if err := settings[i].set(&terms, value); err != nil {
			why := fault.From(err)
			r.Fail(field.Line, "%s: %s", field.Key, why.Message).Then("%s", why.Next).On(field.Key)
			continue
		}
		set = append(set, Setting{Name: field.Key, Value: settings[i].get(&terms), line: field.Line})
	}
	return set
}

// settingText flattens the two settings that are lists. It returns "" after a mistake.
func (r *reader) settingText(field yamldoc.Field) string {
	if field.Value.Kind != yamldoc.List || field.Key != "due_by" && field.Key != "fine_tiers" {
		return r.Text(field.Value)
	}
	var items []string
	for _, item := range field.Value.Items {
		if field.Key == "due_by" {
			items = append(items, r.Text(item))
			continue
		}
		var day, rate string
		r.Keys(item, into(r, "from_day", &day, count.standard), into(r, "rate", &rate, amount.standard))
		if day == "" || rate == "" {
			r.Fail(item.Line, "A tier needs a from_day and a rate.").Then("Write it as {from_day: 1, rate: 0.10}.")
			return ""
		}
		items = append(items, "day "+day+": "+rate)
	}
	if slices.Contains(items, "") {
		return ""
	}
	return cmp.Or(strings.Join(items, listSeparator), none)
}

func (r *reader) checkAmounts(set []Setting) {
	for _, s := range set {
		terms := builtInTerms
		_ = terms.set(s.Name, s.Value, "") // settings has checked the value.
		for _, a := range terms.amounts() {
			if _, err := r.doc.Currency.Exact(*a); err != nil {
				line, why := cmp.Or(s.line, r.currencyLine), fault.From(err).Message
				r.Fail(line, "%s: %s", s.Name, why).Then("Set %s to an amount such as %s.", s.Name, r.doc.Currency.Round(*a)).On(s.Name)
			} else if minor, decimals := a.Minor(); decimals == 3 && minor >= 1000 && r.doc.Currency.Decimals() < 3 {
				r.Fail(s.line, "%s: %s could mean %s or %d.", s.Name, a, r.doc.Currency.Round(*a), minor).Then("Write one of those.").On(s.Name)
			}
		}
	}
}
