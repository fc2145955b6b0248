package policy_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
)

func TestParseErrors(t *testing.T) {
	for _, c := range []struct {
		source string
		line   int
		want   string
	}{
		{"currency: USD\ndefault:\n  max_loans: 1", 2, `Did you mean "defaults"?`},
		{"defaults:\n\n  # the usual\n  loan_peroid: 3 days", 4, `Did you mean "loan_period"?`},
		{"rules:\n  - when:\n      itemtype: dvd", 3, `Did you mean "item_type"?`},
		{"extends: univrsity", 1, `Did you mean "university"?`},
		{"defaults:\n  closed_due: next_open", 2, `Did you mean "next_open_day"?`},
		{"calendar:\n  closed_weekdays:\n    - mon\n    - tues", 4, `Did you mean "tue"?`},
		{"calendar:\n  hours: {dayly: []}", 2, `Did you mean "daily"?`},
		{"members: {required: [firstname]}", 1, `Did you mean "first_name"?`},
		{"currency: dollars", 1, "not a currency"},
		{"timezone: Chicago", 1, "not a time zone"},
		{"timezone: Local", 1, "not a time zone"},
		{"classes: []", 1, "no classes"},
		{"classes: [a, A]", 1, "listed twice"},
		{`classes: [" "]`, 1, "blank"},
		{"classes: adult, child", 1, "Write [adult, child]"},
		{"rules:\n  - when:\n      item_type: dvd, video", 3, "Write [dvd, video]"},
		{"rules:\n  - when: {class: []}", 2, "nothing to match"},
		{"branches:\n  east:\n  East:", 3, "listed twice"},
		{"calendar:\n  hours:\n    sat: []\n    saturday: []", 4, "given twice"},
		{"calendar: {closed_weekdays: [mon, tue, wed, thu, fri, sat, sun]}", 1, "Every day"},
		{"calendar: {closed_dates: [01/02/2027]}", 1, "year-month-day"},
		{"calendar: {closed_dates: [2027-02-30]}", 1, "not a date"},
		{`calendar: {closed_yearly: ["25-12"]}`, 1, "month-day"},
		{"calendar: {hours: {daily: [9am-5pm]}}", 1, "24-hour clock"},
		{"passwords: {min_length: 0}", 1, "from 1 to 64"},
		{"defaults:\n  max_loans:\n  grace: 1 day", 2, "missing"},
		{"defaults: {max_loans: -1}", 1, "not a count"},
		{"defaults: {max_loans: 0x10}", 1, "not a count"},
		{"defaults:\n  max_loans: 1\t5", 2, "not a count"},
		{"defaults: {lendable: maybe}", 1, "true or false"},
		{"defaults: {loan_period: 14}", 1, "such as 14 days"},
		{"defaults: {loan_period: none}", 1, "not a period"},
		{"defaults: {fine_interval: 0 days}", 1, "no time at all"},
		{"defaults: {fine_rate: -0.25}", 1, "negative"},
		{"defaults: {fine_rate: $0.25}", 1, "not an amount"},
		{"defaults: {fine_rate: 1e2}", 1, "not an amount"},
		{"defaults: {fine_rate: 0.125}", 1, "more decimals than USD"},
		{"extends: public\ncurrency: JPY", 2, "more decimals than JPY"},
		{"currency: CLP\ndefaults: {max_owed: 10.000}", 2, "could mean 10 or 10000"},
		{"defaults:\n  fine_rate: 0,50", 2, "decimal point"},
		{"defaults: {fine_rate: 0,50}", 1, "decimal point"},
		{"defaults:\n  fine_tiers:\n    - from_day: 1\n      rate: 0,10", 4, `"0,10" is not an amount`},
		{"defaults: {fine_tiers: [{from_day: 1}]}", 1, "a from_day and a rate"},
		{"defaults: {fine_tiers: [{from_day: 0, rate: 1}]}", 1, "day 1 or later"},
		{"defaults: {fine_tiers: [{from_day: 2, rate: 1}, {from_day: 2, rate: 3}]}", 1, "Two tiers"},
		{"defaults:\n  max_loans: 1\n  max_loans: 2", 3, "twice: here and on line 2"},
		{"defaults:\n\tmax_loans: 1", 2, "tab"},
		{"classes: [“adult”]", 1, "straight quotes"},
		{"currency: EUR\nclasses: [\xe9l\xe8ve]", 2, "Save the file as UTF-8"},
		{"currency: EUR\n---\n---\ndefaults: {max_loans: 1}", 2, "more than one document"},
		{"# nothing yet", 1, "empty"},
		{"barcode,title\n1,Emma", 1, "key: value"},
	} {
		_, err := policy.Parse("ours.yaml", []byte(c.source))
		if !errors.Is(err, fault.InvalidPolicy) {
			t.Errorf("%q gave %v", c.source, err)
			continue
		}
		if got := fault.From(err).All()[0].Error(); !strings.HasPrefix(got, fmt.Sprintf("ours.yaml:%d: ", c.line)) || !strings.Contains(got, c.want) {
			t.Errorf("%q gave %s; want line %d and %q", c.source, got, c.line, c.want)
		}
	}
}

func TestEveryMistakeIsListedInOrder(t *testing.T) {
	_, err := policy.Parse("", []byte("defaults:\n  fine_rate: 0.001\n  grase: 1 day\ncurency: EUR\ntimezone: Mars"))
	var lines []int
	for _, mistake := range fault.From(err).All() {
		lines = append(lines, mistake.Line)
	}
	equal(t, "lines", lines, []int{2, 3, 4, 5})
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const plain = "currency: EUR\nclasses: [élève]\ndefaults:\n  loan_period: 3 weeks\n  lendable: true\n  fine_rate: 0.50\n"
	swap := func(from, to string) string { return strings.ReplaceAll(plain, from, to) }
	utf16 := func(order unicode.Endianness) string {
		return must(unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(swap("\n", "\r\n")))
	}
	for name, source := range map[string]string{
		"byte-order mark":    "\ufeff" + plain,
		"UTF-16 LE":          utf16(unicode.LittleEndian),
		"UTF-16 BE":          utf16(unicode.BigEndian),
		"CRLF":               swap("\n", "\r\n"),
		"CR":                 swap("\n", "\r"),
		"no last line end":   strings.TrimSpace(plain),
		"trailing blanks":    swap("\n", " \t\n\t\n"),
		"tabs after colons":  swap(": ", ":\t"),
		"tabbed comments":    swap("\n", "\t# note\n\t# note\n"),
		"a tab in a value":   swap("3 weeks", "3\tweeks"),
		"no-break spaces":    swap(" ", "\u00a0"),
		"decomposed accents": swap("élève", "e\u0301le\u0300ve"),
		"capitals":           strings.NewReplacer("weeks", "Weeks", "true", "YES", "EUR", "eur").Replace(plain),
		"quotes":             swap("0.50", "'0.50'"),
		"document marks":     "%YAML 1.2\n---\n" + plain + "...\n",
		"a merge":            swap("loan_period: 3 weeks", "<<: {lendable: false}\n  loan_period: 3 weeks"),
		"JSON":               `{"currency":"EUR","classes":["élève"],"defaults":{"loan_period":"3 weeks","lendable":true,"fine_rate":0.50}}`,
	} {
		p, err := policy.Parse(name, []byte(source))
		if err != nil {
			t.Error(err)
			continue
		}
		equal(t, name, p.Document().YAML(), plain)
	}
}

func TestAPolicyTooLargeToReadBackIsRefused(t *testing.T) {
	long := "[" + strings.Repeat(strings.Repeat("x", 150)+", ", 100) + "x]"
	source := "extends: public\nrules:\n  - when: {location: &all " + long + "}\n" + strings.Repeat("  - when: {location: *all}\n", 100)
	if _, err := policy.Parse("", []byte(source)); !strings.Contains(fmt.Sprint(err), "too large to store") {
		t.Errorf("got %v", err)
	}
}

func FuzzParse(f *testing.F) {
	for _, name := range policy.PresetNames() {
		f.Add(policy.MustPreset(name).Text())
	}
	f.Add(everything)
	f.Add("extends: public\ndefaults: &d {grace: 1 day}\nrules: [{name: 'a: b', set: {<<: *d}}]")
	f.Fuzz(func(t *testing.T, source string) {
		p, err := policy.Parse("", []byte(source))
		if err != nil {
			if !errors.Is(err, fault.InvalidPolicy) {
				t.Fatal(err)
			}
			return
		}
		checkRoundTrip(t, p)
		p.Warnings(policy.Known{})
		must(p.Resolve(policy.Case{}, nil)).FirstDue(policy.DueFacts{Now: at("2027-01-04", p.Zone()), Calendar: p.Calendar("")})
	})
}
