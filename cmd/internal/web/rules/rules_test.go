package rules_test

import (
	"fmt"
	"html"
	"regexp"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/role"
)

var draftText = regexp.MustCompile(`name="text" value="([^"]*)"`)

// send posts the form of the public preset, in its first version, with some fields changed.
func send(v *webtest.Visitor, fields ...string) webtest.Reply {
	return v.Post("/admin/policy", append(fields, "replaces", "1", "timezone", "UTC", "classes", "adult\nchild", "closed_weekdays", "Sunday", "closed_yearly", "1 January\n25 December")...)
}

func confirm(v *webtest.Visitor, review webtest.Reply, fields ...string) webtest.Reply {
	return v.Post("/admin/policy/apply", append(fields, "text", html.UnescapeString(draftText.FindStringSubmatch(review.Body)[1]))...)
}

func TestTheFormMarksMistakesAndSavesNothingBeforeItsReview(t *testing.T) {
	d := webtest.Start(t, "public")
	v := webtest.As(t, d, role.Admin)
	send(v, "loan_period:adult", "14 Days").Want(200, "Nothing was changed")
	send(v, "loan_period:child", "a while", "fine_rate:adult", "1\nclasses: [x]", "closed_dates", "2027-02-30").
		Want(422, `value="a while"`, `f-loan_period:child-remarks`, `f-fine_rate:adult-remarks`, `f-closed_dates-remarks"><p class="mistake"`)

	review := send(v, "fine_rate:child", "0", "closed_dates", "2027-08-02 to 2027-08-04").Want(200, "Child 0.25 0 ", "closed_dates: [2027-08-02, 2027-08-03, 2027-08-04]")
	v.Get("/admin/policy/versions").Lacks("Version 2")
	confirm(v, review, "replaces", "1").Want(200, "Version 2 is in force", `name="fine_rate:child" type="text" value="0"`, `name="fine_rate:adult" type="text" value="0.25"`)
	confirm(v, review, "replaces", "1").Want(409, "Someone has applied version 2")
}

func TestTheFormKeepsEachExceptionInItsRank(t *testing.T) {
	d := webtest.Start(t, "public")
	webtest.Must(t, d.App.Library.ApplyPolicy, circulation.ApplyPolicyRequest{Draft: circulation.Draft{Text: `
extends: public
rules:
  - {name: everyone, when: {class: [adult, child]}, set: {max_renewals: 4}}
  - {name: discs, when: {item_type: dvd}, set: {loan_period: 3 days, max_renewals: 0, fine_rate: 1.00}}
  - {name: child, when: {class: child}, set: {fine_rate: 0.10}}
`}})
	v := webtest.As(t, d, role.Admin)
	v.Get("/admin/policy").Want(200, "stay as they are: discs")
	confirm(v, send(v, "replaces", "2", "loan_period:child", "28 days", "max_renewals:child", "9", "fine_rate:child", "0.05")).Want(200, "Version 3")
	p, err := d.App.Library.Policy(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][3]string{{"child", "book", "28 days 9 0.05"}, {"child", "dvd", "3 days 0 0.05"}, {"adult", "book", "14 days 4 0.25"}, {"adult", "dvd", "3 days 0 1.00"}} {
		terms, err := p.Resolve(policy.Case{Class: c[0], ItemType: c[1]}, nil)
		if got := fmt.Sprint(terms.LoanPeriod, terms.MaxRenewals.Value, terms.FineRate); err != nil || got != c[2] {
			t.Errorf("%s with a %s gets %s (%v), want %s", c[0], c[1], got, err, c[2])
		}
	}
}

func TestTheFileReportsLinesAndMovesStrandedMembers(t *testing.T) {
	v := webtest.As(t, webtest.Start(t, "public"), role.Admin)
	v.Post("/admin/policy/file", "text", "currency: USD\r\ndefaults:\r\n  loan_perod: 3 days").Want(422, "Line 3", "loan_period")
	review := v.Post("/admin/policy/file", "text", "extends: university").Want(200, "Move the 1 member of Adult to")
	confirm(v, review).Want(409, "Choose below where its members go", "Move the 1 member of Adult to").Lacks("--move")
	confirm(v, review, "dropped", "adult", "move:adult", "faculty").Want(200, "Version 2")
	v.Get("/admin/lists").Want(200, "Faculty 1 member")
}
