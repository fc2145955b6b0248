package reports_test

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestTheOverdueReportSortsPrintsAndDownloadsWhole(t *testing.T) {
	d := webtest.Start(t, "public")
	l, v := d.App.Library, webtest.As(t, d, role.Librarian)
	v.Get("/reports/overdue").Want(200, "Nothing is overdue").Lacks("<table", "Download CSV")
	v.Get("/dashboard").Want(200, "0 titles", "1 member ").Lacks("1 members")

	lend := func(first, last, title string, copies int) {
		m := webtest.Must(t, l.AddMember, circulation.AddMemberRequest{Details: members.Details{FirstName: first, LastName: last}})
		for _, c := range webtest.Shelve(t, d, title, make([]string, copies)...).Copies {
			webtest.Must(t, l.RecordLoan, circulation.RecordLoanRequest{Card: m.Card, Barcode: c.Barcode, LentAt: apptest.Start.AddDate(0, 0, -20), DueOn: calendar.NewDate(2027, 1, 2)})
		}
	}
	lend("Abe", "Young", "=1+1", 201)
	lend("Zoe", "Allen", "Emma", 1)

	v.Get("/reports/overdue?sort=last_name").Want(200, "202 lines", "Fine Zoe Allen", "Show all, to print")
	v.Get("/reports/overdue?sort=first_name").Lacks("Zoe")
	v.Get("/reports/overdue?sort=first_name&whole=yes").Want(200, "Zoe")
	v.Get("/reports/overdue?sort=shoe").Want(422, "not a valid sort")

	rows, err := csv.NewReader(strings.NewReader(v.Get("/reports/overdue?sort=first_name&format=csv").Body)).ReadAll()
	if err != nil || len(rows) != 203 {
		t.Fatalf("the file has %d rows (%v)", len(rows), err)
	}
	if want := []string{"Zoe Allen", "000003", "Emma", "", "B0000202", "", "2027-01-02", "0.25"}; !slices.Equal(rows[202], want) || rows[1][2] != "'=1+1" {
		t.Errorf("the first row is %q, and the last %q", rows[1], rows[202])
	}
}

func TestMoneyIsReportedOnTheDayItMoved(t *testing.T) {
	d := webtest.Start(t, "public")
	m := webtest.As(t, d, role.Member).Member
	webtest.Must(t, d.App.Library.Charge, circulation.ChargeRequest{Card: m.Card, Amount: money.MustParse("5")})
	d.Clock.Add(2 * calendar.Day)
	webtest.Must(t, d.App.Library.Pay, circulation.PayRequest{Card: m.Card, Amount: money.MustParse("2")})
	v := webtest.As(t, d, role.Librarian)
	v.Get("/reports/takings?format=csv").Want(200, "2027-01-06,1,2.00,0.00,0.00,0.00,2.00").Lacks("2027-01-04")
	v.Get("/reports/ledger?from=2027-01-05&format=csv").Want(200, "payment,,cash", "-2.00,USD").Lacks("charge")
	v.Get("/reports/ledger?from=soon&format=csv").Want(422, "is not a date")
	v.Get("/reports/balances").Want(200, "$5.00 $0.00 $2.00 $0.00 $3.00")
	v.Get("/reports/charges?show=paid").Want(200, "no such charges")
	v.Get("/dashboard?format=csv").Want(200, "0,0,2,0,0,0,0")
	v.Post("/dashboard/update").Want(200, "Up to date", "2 members")
}

func TestAPrintedListSaysHowItWasFiltered(t *testing.T) {
	v := webtest.As(t, webtest.Start(t, "public"), role.Librarian)
	for path, want := range map[string]string{
		"/reports/charges":              "Show: Unpaid",
		"/reports/charges?show=paid":    "Show: Settled",
		"/reports/ledger?type=refund":   "From: 6 Dec 2026 · To: 4 Jan 2027 · Show: Refunds",
		"/audit?action=login&card=0001": "Changes to: Logins · Member&#39;s card: 0001",
		"/weeding?idle_years=3":         "Years without a loan: 3",
	} {
		if !strings.Contains(v.Get(path).Body, `<p class="print-only">`+want+"</p>") {
			t.Errorf("%s does not print %q", path, want)
		}
	}
}
