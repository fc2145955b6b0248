package storagetest

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

func (l *library) found(query catalog.Query) string {
	return joined(get(l.Search(l.ctx, circulation.SearchRequest{Query: query})).Items, func(t circulation.Listing) string { return t.Notes })
}

func search(l *library) {
	for _, t := range []catalog.TitleDetails{
		{Notes: "cholera", Name: "Love in the Time of Cholera", Authors: []string{"Gabriel García Márquez"}, ISBNs: []string{"0195153448"}},
		{Notes: "story", Name: "Love Story", Subjects: []string{"Boston"}, CallNumber: "PS3569.E4"},
		{Notes: "love", Name: "Love", Authors: []string{"Hans Wollschläger"}},
		{Notes: "war", Name: "Война и мир", OtherNames: []string{"戦争と平和"}},
		{Notes: "wool", Name: `100% "Wool" OR NOT_cotton`},
	} {
		get(l.AddTitle(l.ctx, circulation.AddTitleRequest{TitleDetails: t, Copies: []catalog.CopyDetails{{Barcode: t.Notes + "-7q"}}}))
	}
	for typed, want := range map[string]string{
		"": "wool love cholera story war", "love": "love cholera story", "garcia marquez CHOLERA": "cholera", "ollschlag": "love",
		"0-19-515344-8": "cholera", "9780195153446": "cholera", "boston": "story", "PS3569": "story", "war-7q": "war",
		"ВОЙН": "war", "平": "war", "戦争": "war", "z": "cholera", "ez": "cholera", "q": "wool love cholera story war", "love z": "cholera",
		"zq": "", "%": "", "_": "", `"wool" OR not`: "wool", "absent": "",
	} {
		l.same("search for "+typed, l.found(catalog.Query{Text: typed}), want)
	}
	l.same("by author and title", l.found(catalog.Query{Author: "hans", Title: "love"}), "love")
	l.same("a title as an author", l.found(catalog.Query{Author: "love"}), "")
	get(l.UpdateTitle(l.ctx, circulation.UpdateTitleRequest{TitleID: 1, TitleDetails: catalog.TitleDetails{Notes: "new", Name: "Solitude"}}))
	get(l.DeleteTitle(l.ctx, circulation.DeleteTitleRequest{TitleID: 2}))
	for typed, want := range map[string]string{"solitude": "new", "love": "love", "0195153448": ""} {
		l.same("after changes, search for "+typed, l.found(catalog.Query{Text: typed}), want)
	}
}

func searchPages(l *library) {
	// Enough to pass the ranked matches, and to span two of the parts of Postgres's index.
	const n = 2300
	titles, entries := make([]*catalog.Title, n), make([]catalog.IndexEntry, n)
	for i := range titles {
		titles[i] = &catalog.Title{AddedAt: l.Now(), TitleDetails: catalog.TitleDetails{Name: fmt.Sprint("A history, part ", i)}}
	}
	titles[n-1].Name = "History"
	l.with(func(tx circulation.Tx) {
		get(0, tx.Catalog().InsertTitles(l.ctx, titles))
		for i, title := range titles {
			entries[i] = catalog.Index(*title, nil)
		}
		get(0, tx.Catalog().PutIndex(l.ctx, entries))
	})
	for typed, want := range map[string]int{"part 229": 12, "istor 99": 40, "2047": 1, "2048": 1} {
		l.same("titles for "+typed, get(l.Search(l.ctx, circulation.SearchRequest{Query: catalog.Query{Text: typed}})).Total, want)
	}
	for _, typed := range []string{"history", "h", ""} {
		var ids []int64
		for request := (circulation.SearchRequest{Query: catalog.Query{Text: typed}, Limit: 190}); len(ids) == 0 || request.Cursor != ""; {
			page := get(l.Search(l.ctx, request))
			for _, item := range page.Items {
				ids = append(ids, item.ID)
			}
			request.Cursor = page.NextCursor
		}
		l.same("the exact title is first for "+typed, ids[0] == titles[n-1].ID, typed != "")
		l.same("titles, and distinct titles, for "+typed, []int{len(ids), len(slices.Compact(slices.Sorted(slices.Values(ids))))}, []int{n, n})
	}
}

func findMembers(l *library) {
	for card, d := range map[string]members.Details{
		"12":  {FirstName: "César", LastName: "Chávez", Email: "CC@example.org"},
		"123": {FirstName: "Ann", LastName: "chavez"},
		"9":   {FirstName: "Björk"},
	} {
		get(l.AddMember(l.ctx, circulation.AddMemberRequest{Card: card, Details: d}))
	}
	l.member("gone")
	get(l.RemoveMember(l.ctx, circulation.RemoveMemberRequest{Card: "gone"}))
	for request, want := range map[circulation.MembersRequest]string{
		{}: "9 123 12", {Text: "CHAVEZ"}: "123 12", {Text: "chá ces"}: "12", {Text: "12"}: "12 123", {Text: "%"}: "", {Text: "cc@ex"}: "12",
		{Email: "cc@EXAMPLE.org"}: "12", {Removed: true}: "gone", {LeastRole: role.Clerk}: "", {Limit: 1, Cursor: "1"}: "123",
	} {
		l.same(fmt.Sprintf("members for %+v", request), joined(get(l.Members(l.ctx, request)).Items, func(m members.Member) string { return m.Card }), want)
	}
	l.same("total", get(l.Members(l.ctx, circulation.MembersRequest{Limit: 1})).Total, 3)
	l.same("classes", get(l.Classes(l.ctx)).Items, []members.ClassSize{{Class: "adult", Members: 3}})
}

func findCopies(l *library) {
	l.member("ann")
	l.title("Zebra", "a1", "a2")
	l.title("émile", "b1", "b2", "b3")
	get(l.Mark(l.ctx, circulation.MarkRequest{Barcodes: []string{"a2", "b2"}, Status: catalog.Missing}))
	get(l.DeleteCopies(l.ctx, circulation.DeleteCopiesRequest{Barcodes: []string{"b3"}}))
	l.clock.Add(400 * day)
	get(l.lend("ann", "a1"))
	get(l.takeBack("a1"))
	for request, want := range map[circulation.CopiesRequest]string{
		{}: "a1 a2 b1 b2", {Deleted: true}: "b3", {IdleYears: 1}: "b1", {IdleYears: 2}: "", {ItemType: "dvd"}: "",
		{Status: catalog.Missing, Sort: catalog.ByTitle}: "b2 a2", {Sort: catalog.ByBarcode, Descending: true, Limit: 2}: "b2 b1",
		{Sort: catalog.ByLastLent}: "a2 b1 b2 a1",
	} {
		l.same(fmt.Sprintf("copies for %+v", request), joined(get(l.Copies(l.ctx, request)).Items, func(c circulation.CopyListing) string { return c.Barcode }), want)
	}
	l.same("a used choice is kept", errors.Is(errorOf(l.DeleteChoice(l.ctx, circulation.DeleteChoiceRequest{List: catalog.ItemTypes, Code: "book"})), fault.ChoiceInUse), true)
	get(l.DeleteChoice(l.ctx, circulation.DeleteChoiceRequest{List: catalog.ItemTypes, Code: "dvd"}))
}

func findLoans(l *library) {
	l.member("zed")
	l.member("ann")
	l.title("Walden", "w1", "w2")
	l.title("Emma", "e1")
	for _, loan := range [][2]string{{"zed", "w1"}, {"ann", "w2"}, {"zed", "e1"}} {
		get(l.lend(loan[0], loan[1]))
		l.clock.Add(day)
	}
	get(l.takeBack("w1"))
	get(l.lend("ann", "w1"))
	l.clock.Add(14 * day)
	for request, want := range map[circulation.LoansRequest]string{
		{}: "2 3 4", {Overdue: true}: "2 3", {Card: "zed", State: "all"}: "3 1", {Barcode: "w1", State: "all"}: "4 1", {Barcode: "w1"}: "4",
		{Borrower: "ZE"}: "3", {State: circulation.LoanReturned}: "1", {Sort: circulation.ByTitle}: "3 2 4", {TitleID: 2}: "3",
		{Sort: circulation.ByLastName, Descending: true}: "3 4 2", {Sort: circulation.ByCard}: "2 4 3", {Branch: "east"}: "",
	} {
		l.same(fmt.Sprintf("loans for %+v", request), joined(get(l.Loans(l.ctx, request)).Items, func(loan circulation.Loan) string { return fmt.Sprint(loan.ID) }), want)
	}
	l.same("dashboard", get(l.Dashboard(l.ctx)), circulation.Dashboard{Titles: 2, Copies: 3, Members: 2, OpenLoans: 3, OverdueLoans: 2})
	l.same("most borrowed", joined(get(l.MostBorrowed(l.ctx, circulation.MostBorrowedRequest{})).Items, func(p circulation.Popularity) string { return fmt.Sprint(p.Title, p.Loans) }), "Walden3 Emma1")
	days := get(l.LoansPerDay(l.ctx, circulation.PeriodRequest{From: calendar.NewDate(2027, time.January, 3), To: calendar.NewDate(2027, time.January, 8)}))
	l.same("loans per day", joined(days.Items, func(d circulation.DayCount) string { return fmt.Sprint(d.Loans) }), "0 1 1 1 1 0")
	l.same("a loan's audit", joined(get(l.Audit(l.ctx, circulation.AuditRequest{LoanID: 1, Action: "loan"})).Items, func(a circulation.AuditLine) string { return a.Action }), "loan.checked_in loan.checked_out")
}

func ledger(l *library) {
	l.member("ann")
	amount := money.MustParse
	get(l.Charge(l.ctx, circulation.ChargeRequest{Card: "ann", Amount: amount("0.90")}))
	second := get(l.Charge(l.ctx, circulation.ChargeRequest{Card: "ann", Amount: amount("5"), Note: awkward}))
	paid := get(l.Pay(l.ctx, circulation.PayRequest{Card: "ann", Amount: amount("2"), Method: billing.Card, Reference: awkward}))
	get(l.Waive(l.ctx, circulation.WaiveRequest{Card: "ann", Amount: amount("1")}))
	get(l.Reverse(l.ctx, circulation.ReverseRequest{EntryID: second.ID, Amount: amount("0.50")}))
	open := func(request circulation.LedgerRequest) string {
		return joined(get(l.Ledger(l.ctx, request)).Items, func(e circulation.LedgerLine) string { return e.Amount.String() + "/" + e.Open.String() })
	}
	l.same("entries", open(circulation.LedgerRequest{OldestFirst: true}), "0.90/0.00 5.00/2.40 -2.00/0.00 -1.00/0.00 -0.50/0.00")
	l.same("unpaid", open(circulation.LedgerRequest{Card: "ann", Unpaid: true}), "5.00/2.40")
	l.same("settled", open(circulation.LedgerRequest{Settled: true}), "0.90/0.00")
	l.same("money moved", open(circulation.LedgerRequest{MoneyMoved: true}), "-2.00/0.00")
	l.same("receipt", get(l.Receipt(l.ctx, circulation.ReceiptRequest{Number: 1})).LedgerLine, paid.LedgerLine)
	b := get(l.Balances(l.ctx, circulation.BalancesRequest{})).Items[0]
	l.same("charged, paid, waived and owed", fmt.Sprint(b.Charged, b.Paid, b.Waived, b.Owes), "5.40 2.00 1.00 2.40")
	l.member("bob")
	get(l.Charge(l.ctx, circulation.ChargeRequest{Card: "bob", Amount: amount("1")}))
	get(l.pay("bob", "1"))
	for request, want := range map[circulation.BalancesRequest]string{{}: "ann2.00 bob1.00", {Open: true}: "ann2.00", {Settled: true}: "bob1.00"} {
		l.same(fmt.Sprintf("paid for %+v", request), joined(get(l.Balances(l.ctx, request)).Items, func(b circulation.Balance) string { return b.Card + b.Paid.String() }), want)
	}
}

// deskReads holds the desk's own methods to what the general ones say.
func deskReads(l *library) {
	ann, bob := l.member("ann"), l.member("bob")
	emma, walden := l.title("Emma", "e1"), l.title("Walden", "w1", "w2")
	get(l.lend("ann", "e1"))
	l.clock.Add(day)
	get(l.lend("ann", "w1"))
	get(l.Renew(l.ctx, circulation.RenewRequest{Barcode: "e1"}))
	get(l.PlaceHold(l.ctx, circulation.PlaceHoldRequest{Card: "bob", TitleID: emma.ID}))
	get(l.Charge(l.ctx, circulation.ChargeRequest{Card: "bob", Amount: money.MustParse("1.50")}))
	l.with(func(tx circulation.Tx) {
		for _, ids := range [][]int64{{emma.ID}, {walden.ID}, {emma.ID, walden.ID}} {
			copies, holds, err := tx.Shelves(l.ctx, ids)
			l.same("copies", get(copies, err), get(tx.Catalog().CopiesOf(l.ctx, ids)))
			l.same("holds", holds, get(tx.Holds(l.ctx, circulation.HoldFilter{TitleIDs: ids})))
		}
		for id, owes := range map[int64]string{ann.ID: "0", bob.ID: "1.50"} {
			loans, balance, err := tx.Account(l.ctx, id)
			l.same("loans", get(loans, err), get(tx.Loans(l.ctx, circulation.LoanFilter{MemberID: id, Sort: circulation.ByDue})))
			l.same("balance", balance, money.MustParse(owes))
		}
		l.same("borrowers", []int64{get(tx.LockBorrower(l.ctx, walden.Copies[0].ID)).ID, get(tx.LockBorrower(l.ctx, walden.Copies[1].ID)).ID}, []int64{ann.ID, 0})
	})
}
