package reports

import (
	"cmp"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/calendar"
)

var overdue = report{
	Name: "overdue", Sort: "due",
	Columns: []column{
		{Label: "Member", Sort: "last_name"}, {Label: "Card", Sort: "card"}, {Label: "Title", Sort: "title"}, {Label: "Author"}, {Label: "Barcode"},
		{Label: "Call number", Sort: "call_number"}, {Label: "Due", Sort: "due"}, {Label: "Fine", Number: true},
	},
	page: func(v *web.Visit, at place) (circulation.List[[]cell], error) {
		list, err := v.Library.Loans(v.Context(), circulation.LoansRequest{
			Overdue: true, Branch: v.Field("branch"), Sort: circulation.LoanSort(at.sort), Descending: at.descending, Limit: at.limit, Cursor: at.cursor,
		})
		return rowsOf(list, func(l circulation.Loan) []cell {
			return []cell{
				words(l.MemberName).to("/members/", l.MemberID), code(l.Card), words(l.Title).to("/titles/", l.TitleID), words(strings.Join(l.Authors, "; ")), code(l.Barcode),
				words(l.CallNumber), day(calendar.DateOf(l.Due)), amount(v, l.Fine).to("/loans/", l.ID),
			}
		}), err
	},
}

var missing = report{
	Name: "missing", Sort: "barcode",
	Columns: []column{
		{Label: "Barcode", Sort: "barcode"}, {Label: "Title", Sort: "title"}, {Label: "Author"},
		{Label: "Call number", Sort: "call_number"}, {Label: "ISBN", Sort: "isbn"}, {Label: "Since", Sort: "since"},
	},
	page: func(v *web.Visit, at place) (circulation.List[[]cell], error) {
		list, err := v.Library.Copies(v.Context(), circulation.CopiesRequest{
			Status: catalog.Status(cmp.Or(v.Field("status"), "missing")), Branch: v.Field("branch"), Sort: catalog.CopySort(at.sort), Descending: at.descending, Limit: at.limit, Cursor: at.cursor,
		})
		return rowsOf(list, func(c circulation.CopyListing) []cell {
			return []cell{
				code(c.Barcode), words(c.Title.Name).to("/titles/", c.TitleID), words(strings.Join(c.Title.Authors, "; ")),
				words(c.CallNumber), words(strings.Join(c.Title.ISBNs, " ")), day(calendar.DateOf(c.StatusSince)),
			}
		}), err
	},
}

var mostBorrowed = report{
	Name:    "most-borrowed",
	Columns: []column{{Label: "Title"}, {Label: "Author"}, {Label: "Loans", Number: true}},
	page: func(v *web.Visit, _ place) (circulation.List[[]cell], error) {
		list, err := v.Library.MostBorrowed(v.Context(), circulation.MostBorrowedRequest{From: v.Date("from"), To: v.Date("to"), Limit: 100})
		return rowsOf(list, func(p circulation.Popularity) []cell {
			return []cell{words(p.Title).to("/titles/", p.TitleID), words(strings.Join(p.Authors, "; ")), number(p.Loans)}
		}), err
	},
}

var queues = report{
	Name:    "queues",
	Columns: []column{{Label: "Title"}, {Label: "Author"}, {Label: "Waiting since"}, {Label: "Members waiting", Number: true}, {Label: "Copies", Number: true}},
	page: func(v *web.Visit, at place) (circulation.List[[]cell], error) {
		list, err := v.Library.HoldsWaiting(v.Context(), circulation.PageRequest{Limit: at.limit, Cursor: at.cursor})
		return rowsOf(list, func(q circulation.Queue) []cell {
			return []cell{words(q.Title).to("/titles/", q.TitleID), words(strings.Join(q.Authors, "; ")), day(calendar.DateOf(q.Since)), number(q.Waiting), number(q.Copies)}
		}), err
	},
}

var auditLog = report{
	Name:    "audit",
	Columns: []column{{Label: "When"}, {Label: "Who"}, {Label: "Did"}, {Label: "Member"}, {Label: "Title"}, {Label: "Barcode", OnlyInFile: true}, {Label: "Detail"}},
	page: func(v *web.Visit, at place) (circulation.List[[]cell], error) {
		list, err := v.Library.Audit(v.Context(), circulation.AuditRequest{
			Card: v.Field("card"), Action: v.Field("action"), From: v.Date("from"), To: v.Date("to"), Limit: at.limit, Cursor: at.cursor,
		})
		return rowsOf(list, func(e circulation.AuditLine) []cell {
			return []cell{
				instant(v, e.At), words(e.Actor), {Text: web.Words(e.Action), Plain: e.Action},
				words(e.MemberName).to("/members/", e.MemberID), words(e.Title).to("/titles/", e.TitleID), code(e.Barcode), words(e.Detail),
			}
		}), err
	},
}
