package rules

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// formSettings are those that the form offers for each class. The file has the rest.
var formSettings = []string{
	"loan_period", "max_loans", "max_renewals", "fine_rate", "grace", "fine_cap", "max_owed", "block_when_overdue",
	"hold_when", "max_holds", "pickup_window", "membership_period", "self_checkout",
}

// cellName names the input for one setting of one class.
func cellName(class, setting string) string { return setting + ":" + class }

// valuesFor returns, by name, the settings that a class gets with an ordinary copy.
func valuesFor(p *policy.Policy, class string) map[string]string {
	terms, _ := p.Resolve(policy.Case{Class: class}, nil) // Only a program's own rules can fail.
	values := map[string]string{}
	for _, s := range terms.Settings() {
		values[s.Name] = s.Value
	}
	return values
}

type formPage struct {
	Rows     []formRow
	Weekdays []weekday
	// Exceptions names the rules that the form cannot show, and leaves as they are.
	Exceptions []string
	Branches   bool
}

type formRow struct {
	Setting string
	Options []web.Option
	Cells   []web.Option
}

type weekday struct {
	Day    time.Weekday
	Closed bool
}

func showForm(v *web.Visit) error {
	current, number, err := inForce(v)
	if err != nil {
		return err
	}
	doc := current.Document()
	v.Fill("replaces", strconv.Itoa(number))
	v.Fill("timezone", current.Zone().String())
	v.Fill("classes", strings.Join(doc.Classes, "\n"))
	page := formPage{Weekdays: fillCalendar(v, doc.Calendar), Branches: len(doc.Branches) > 0}
	for _, setting := range formSettings {
		row := formRow{Setting: setting, Options: optionsOf(setting)}
		for _, class := range doc.Classes {
			row.Cells = append(row.Cells, web.Option{Value: cellName(class, setting), Label: web.Words(setting) + ", " + web.Words(class)})
			v.Fill(cellName(class, setting), valuesFor(current, class)[setting])
		}
		page.Rows = append(page.Rows, row)
	}
	for _, rule := range doc.Rules {
		if !byClassAlone(rule) {
			page.Exceptions = append(page.Exceptions, rule.Name)
		}
	}
	return v.Render(pages, "form", page)
}

func optionsOf(setting string) (options []web.Option) {
	labels := map[string]string{"true": web.T("Yes"), "false": web.T("No"), "unavailable": web.T("When none is in"), "available": web.T("When one is in")}
	all := policy.Settings()
	for _, value := range all[slices.IndexFunc(all, func(s policy.SettingInfo) bool { return s.Name == setting })].Options {
		options = append(options, web.Option{Value: value, Label: cmp.Or(labels[value], web.Words(value))})
	}
	return options
}

func reviewForm(v *web.Visit) error {
	current, number, err := inForce(v)
	if err != nil {
		return err
	}
	if v.Int("replaces") != number {
		return fault.New(fault.PolicyChanged, "Someone has changed the policy since this form was opened.").Then("Open Policy from the menu again.")
	}
	doc := current.Document()
	for _, setting := range formSettings {
		changed := map[string]string{}
		for _, class := range doc.Classes {
			if value, ok := readCell(v, doc.Currency, class, setting); ok && value != valuesFor(current, class)[setting] {
				changed[class] = value
			}
		}
		setForClasses(&doc, setting, changed)
	}
	readCalendar(v, &doc.Calendar)
	doc.Timezone, doc.Classes = v.Field("timezone"), v.Lines("classes")
	check(v, "timezone", policy.Document{Classes: []string{"any"}, Currency: doc.Currency, Timezone: doc.Timezone})
	check(v, "classes", policy.Document{Classes: doc.Classes, Currency: doc.Currency})
	if err := v.Mistakes(); err != nil {
		return err
	}
	if doc.YAML() == current.Document().YAML() {
		return v.Done("/admin/policy", "Nothing was changed.")
	}
	draft, err := Rewrite(current, doc)
	if err != nil {
		return err
	}
	return review(v, draft)
}

// check has the policy's own parser judge one input, and marks the input with what it says.
func check(v *web.Visit, field string, alone policy.Document) *policy.Policy {
	p, err := alone.Policy()
	if err != nil {
		v.Mistake(fault.Invalid(field, "%s", fault.From(err).Message).Then("%s", fault.From(err).Next))
	}
	return p
}

// readCell returns a setting as the policy would write it. An empty input is none.
func readCell(v *web.Visit, currency money.Currency, class, setting string) (value string, ok bool) {
	field := cellName(class, setting)
	if len(v.Fields(field)) == 0 {
		return "", false
	}
	typed := cmp.Or(strings.ToLower(v.Field(field)), "none")
	// The value is written into the file as it is, so it must be no more than a value.
	if strings.ContainsFunc(typed, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(" .,_", r)
	}) {
		v.Mistake(fault.Invalid(field, "%.40q cannot be read.", typed).Then("Use digits and words, without a sign or a symbol."))
		return "", false
	}
	p := check(v, field, policy.Document{Classes: []string{class}, Currency: currency, Defaults: []policy.Setting{{Name: setting, Value: typed}}})
	if p == nil {
		return "", false
	}
	return valuesFor(p, class)[setting], true
}
