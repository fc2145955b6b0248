package policy_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/policy"
)

func TestWarnings(t *testing.T) {
	const head = "currency: USD\nclasses: [student, faculty]\nrules:\n"
	rule := func(name, when string) string {
		return fmt.Sprintf("  - {name: %s, when: {%s}, set: {max_loans: 1}}\n", name, when)
	}
	known := policy.Known{ItemTypes: []string{"book", "dvd"}, Branches: []string{"main"}}
	for source, want := range map[string]string{
		"classes: [a]":                     "0: No currency is given",
		head + "branches: {east: }":        `0: The calendar of "east" is not used`,
		head + rule("a", "class: facutly"): `4: The rule "a" can never apply to "facutly": there is no such class. Did you mean "faculty"?`,
		head + rule("a", "item_type: dv"):  `4: The rule "a" can never apply to "dv": there is no such item type. Did you mean "dvd"?`,
		head + "  - name: a":               `4: The rule "a" sets nothing.`,

		head + "  - {name: a, when: {item_type: dvd}, set: {membership_period: 1 month}}":              `4: The membership_period of rule "a"`,
		head + rule("a", "item_type: dvd") + rule("b", ""):                                             `4: The max_loans of rule "a" can never apply: it is always replaced by "b"`,
		head + rule("a", "item_type: dvd") + rule("b", "class: student") + rule("c", "class: faculty"): `4: The max_loans of rule "a" can never apply: it is always replaced by "b" and "c"`,

		head + rule("a", "location: anywhere"):                                          "",
		head + rule("a", "") + rule("b", "item_type: dvd"):                              "",
		head + rule("a", "item_type: dvd") + rule("b", "class: student"):                "",
		head + rule("a", "attributes: {y: [1, 2]}") + rule("b", "attributes: {y: [1]}"): "",
	} {
		var got []string
		for _, w := range parse(source).Warnings(known) {
			got = append(got, fmt.Sprintf("%d: %s", w.Line, w.Message))
		}
		if len(got) != min(1, len(want)) || want != "" && !strings.HasPrefix(got[0], want) {
			t.Errorf("%s\ngave %q, want %q", source, got, want)
		}
	}
}
