package members_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

func wrongFields(err error) string {
	if err == nil {
		return ""
	}
	var fields []string
	for _, one := range fault.From(err).All() {
		fields = append(fields, one.Field)
	}
	return strings.Join(fields, " ")
}

func TestTidy(t *testing.T) {
	typed := map[string]string{" year ": " 2 ", "blank": " "}
	details := members.Details{FirstName: " Zoe\u0308\t", Email: " zoe@example.org ", Address: "1 Hill St \r\nTown", Attributes: typed}
	if err := details.Tidy(policy.MustPreset("public")); err != nil {
		t.Fatal(err)
	}
	want := members.Details{FirstName: "Zoë", Class: "adult", Email: "zoe@example.org", Address: "1 Hill St\nTown", Attributes: map[string]string{"year": "2"}}
	if diff := cmp.Diff(want, details); diff != "" || typed[" year "] != " 2 " {
		t.Errorf("the caller's map is %v; %s", typed, diff)
	}
}

func TestTidyNamesEachWrongField(t *testing.T) {
	for _, c := range []struct {
		details members.Details
		want    string
	}{
		{members.Details{LastName: "A", Class: " CHILD ", MaxLoans: new(0)}, ""},
		{members.Details{FirstName: " ", Class: "staff", Email: "a", MaxLoans: new(-1)}, "class email last_name max_loans"},
		{members.Details{LastName: "A", Email: "A <a@example.org>"}, "email"},
		{members.Details{LastName: "A", Email: "a@example.org, b@example.org"}, "email"},
		{members.Details{LastName: "A", Email: "a@example.org\r\nBcc: b@example.org"}, "email"},
		{members.Details{LastName: "A\x00", Attributes: map[string]string{" ": "x"}}, "last_name attributes"},
	} {
		if got := wrongFields(c.details.Tidy(policy.MustPreset("public"))); got != c.want {
			t.Errorf("%+v: refused %q, want %q", c.details, got, c.want)
		}
	}
}

func TestAnEditNeedsOnlyWhatTheRecordHad(t *testing.T) {
	rules := policy.MustPreset("community").Members()
	member := members.Member{Details: members.Details{LastName: "A"}}
	if got := wrongFields(member.CheckRequired(rules, nil)); got != "first_name address national_id" {
		t.Errorf("a new member lacks %q", got)
	}
	if got := wrongFields(member.CheckRequired(rules, &members.Member{Details: members.Details{Address: "1 Hill St"}})); got != "address" {
		t.Errorf("an edited member lacks %q", got)
	}
}

func TestLogin(t *testing.T) {
	for _, c := range []struct {
		first, last string
		n           int
		want        string
	}{
		{"Rita", "Allen", 1, "rallen"},
		{"Rita", "Allen", 2, "rallen2"},
		{"Émile", "O'Brien-Núñez", 10, "eobrienn10"},
		{"Oluwaseun", "", 1, "oluwaseu"},
		{"", "Иванов", 1, "иванов"},
		{"42", "?", 2, "member2"},
	} {
		if got := (members.Details{FirstName: c.first, LastName: c.last}).Login(c.n); got != c.want {
			t.Errorf("%v gave %s", c, got)
		}
	}
}

func TestStandingAndBlocks(t *testing.T) {
	today := calendar.NewDate(2027, time.January, 5)
	yesterday := today.AddDays(-1)
	for _, c := range []struct {
		member members.Member
		want   string
	}{
		{members.Member{}, "valid []"},
		{members.Member{Details: members.Details{Expires: today}, BarredThrough: yesterday}, "valid []"},
		{members.Member{Details: members.Details{Expires: yesterday}}, "expired [membership_expired]"},
		{members.Member{BarredThrough: today}, "suspended [member_suspended]"},
		{members.Member{Details: members.Details{Expires: yesterday}, Suspended: true, BarredThrough: today}, "suspended [member_suspended member_suspended membership_expired]"},
	} {
		var codes []fault.Code
		for _, block := range c.member.Blocks(today) {
			if codes = append(codes, block.Code); block.Next == "" {
				t.Errorf("%s has no way out", block.Code)
			}
		}
		if got := fmt.Sprintf("%s %v", c.member.Standing(today), codes); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}
