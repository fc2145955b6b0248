package reports

import (
	"fmt"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/calendar"
)

var balances = report{
	Name: "balances",
	Columns: []column{
		{Label: "Member"}, {Label: "Card"}, {Label: "Charged", Number: true}, {Label: "Still growing", Number: true},
		{Label: "Paid", Number: true}, {Label: "Waived", Number: true}, {Label: "Owes", Number: true},
	},
	page: func(v *web.Visit, at place) (circulation.List[[]cell], error) {
		list, err := v.Library.Balances(v.Context(), circulation.BalancesRequest{Open: v.Field("show") == "", Settled: v.Field("show") == "paid", Limit: at.limit, Cursor: at.cursor})
		return rowsOf(list, func(b circulation.Balance) []cell {
			return []cell{words(b.MemberName).to("/members/", b.MemberID), code(b.Card), amount(v, b.Charged), amount(v, b.Running), amount(v, b.Paid), amount(v, b.Waived), amount(v, b.Owes)}
		}), err
	},
}

var charges = report{
	Name: "charges",
	Columns: []column{
		{Label: "Date"}, {Label: "Member"}, {Label: "Card"}, {Label: "For"}, {Label: "Title"}, {Label: "Note", OnlyInFile: true},
		{Label: "Charged", Number: true}, {Label: "Unpaid", Number: true},
	},
	page: func(v *web.Visit, at place) (circulation.List[[]cell], error) {
		list, err := v.Library.Ledger(v.Context(), circulation.LedgerRequest{
			Type: billing.Charge, Unpaid: v.Field("show") == "", Settled: v.Field("show") == "paid", From: v.Date("from"), To: v.Date("to"), Limit: at.limit, Cursor: at.cursor,
		})
		return rowsOf(list, func(e circulation.LedgerLine) []cell {
			return []cell{
				day(calendar.DateOf(e.At)), words(e.MemberName).to("/members/", e.MemberID), code(e.Card), words(string(e.Kind)), words(e.Title).to("/loans/", e.LoanID), words(e.Note),
				amount(v, e.Amount), amount(v, e.Open),
			}
		}), err
	},
}

// recently gives a report of money the last thirty days, unless it is asked for others.
func recently(v *web.Visit) (from, to calendar.Date) {
	v.Fill("from", v.Today().AddDays(-29).String())
	v.Fill("to", v.Today().String())
	return v.Date("from"), v.Date("to")
}

var takings = report{
	Name: "takings",
	Columns: []column{
		{Label: "Day"}, {Label: "Payments", Number: true}, {Label: "Cash", Number: true}, {Label: "Card", Number: true},
		{Label: "Online", Number: true}, {Label: "Paid back", Number: true}, {Label: "Total", Number: true},
	},
	page: func(v *web.Visit, _ place) (circulation.List[[]cell], error) {
		from, to := recently(v)
		list, err := v.Library.Takings(v.Context(), circulation.PeriodRequest{From: from, To: to})
		return rowsOf(list, func(t circulation.Takings) []cell {
			return []cell{day(t.Day), number(t.Payments), amount(v, t.Cash), amount(v, t.Card), amount(v, t.Online), amount(v, t.Refunded), amount(v, t.Total)}
		}), err
	},
}

var ledger = report{
	Name: "ledger",
	Columns: []column{
		{Label: "When"}, {Label: "Entry", OnlyInFile: true}, {Label: "Type"}, {Label: "Kind"}, {Label: "Method"}, {Label: "Reference", OnlyInFile: true}, {Label: "Receipt"},
		{Label: "Member"}, {Label: "Card", OnlyInFile: true}, {Label: "By"}, {Label: "Amount", Number: true}, {Label: "Currency", OnlyInFile: true},
	},
	page: func(v *web.Visit, at place) (circulation.List[[]cell], error) {
		from, to := recently(v)
		list, err := v.Library.Ledger(v.Context(), circulation.LedgerRequest{Type: billing.Type(v.Field("type")), From: from, To: to, OldestFirst: true, Limit: at.limit, Cursor: at.cursor})
		return rowsOf(list, func(e circulation.LedgerLine) []cell {
			var receipt cell
			if e.Receipt != 0 {
				receipt = code(fmt.Sprint(e.Receipt)).to("/slips/receipt-", e.ID)
			}
			return []cell{
				instant(v, e.At), code(fmt.Sprint(e.ID)), words(string(e.Type)), words(string(e.Kind)), words(string(e.Method)), words(e.Reference), receipt,
				words(e.MemberName).to("/members/", e.MemberID), code(e.Card), words(e.Actor), amount(v, e.Amount), code(string(e.Currency)),
			}
		}), err
	},
}
