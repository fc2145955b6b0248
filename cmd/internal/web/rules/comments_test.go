package rules_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/cmd/internal/web/rules"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestTheFormKeepsTheFilesComments(t *testing.T) {
	v := webtest.As(t, webtest.Start(t, "public"), role.Admin)
	confirm(v, send(v, "fine_rate:adult", "0.30", "fine_rate:child", "0.30"), "replaces", "1").Want(200, "Version 2")
	v.Get("/admin/policy/file").Want(200, "# A public library", "fine_rate: 0.30 # for each open day late")
}

func TestEveryPresetKeepsEveryComment(t *testing.T) {
	for _, name := range policy.PresetNames() {
		preset := policy.MustPreset(name)
		again, err := rules.Rewrite(preset, preset.Document())
		if err != nil {
			t.Fatal(err)
		}
		for _, comment := range regexp.MustCompile(`#.*`).FindAllString(preset.Text(), -1) {
			if !strings.Contains(again.Text(), comment) {
				t.Errorf("%s lost %q:\n%s", name, comment, again.Text())
			}
		}
	}
}

func TestCommentsFollowTheirKeys(t *testing.T) {
	from, err := policy.Parse("", []byte(`# Agreed in May.

classes:
  - adult  # over 16
  # Ask for a parent's signature.
  - child
currency: USD
defaults:
  # The board's choice.
  max_loans: 5
  grace: 1 day # on trial
rules:
  # Discs are scarce.
  - name: "discs #1"
    when: {item_type: dvd}
    set: {loan_period: 3 days} # was 7

# Review next year.
`))
	if err != nil {
		t.Fatal(err)
	}
	doc := from.Document()
	doc.Defaults = []policy.Setting{{Name: "max_loans", Value: "8"}}
	doc.Rules = append([]policy.Rule{{Name: "child", When: policy.Condition{Class: []string{"child"}}, Set: doc.Defaults}}, doc.Rules...)
	got, err := rules.Rewrite(from, doc)
	if err != nil {
		t.Fatal(err)
	}
	want := `# Agreed in May.

currency: USD
# Ask for a parent's signature.
classes: [adult, child]         # over 16
# on trial
defaults:
  # The board's choice.
  max_loans: 8
rules:
  - name: child
    when: {class: child}
    set:
      max_loans: 8
  # Discs are scarce.
  - name: "discs #1"
    when: {item_type: dvd}
    set:                        # was 7
      loan_period: 3 days
# Review next year.
`
	if diff := cmp.Diff(want, got.Text()); diff != "" {
		t.Error(diff)
	}
}
