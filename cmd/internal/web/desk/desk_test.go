package desk_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// counter is a desk with a clerk, two members (cards R and B, ids 1 and 2) and two copies.
type counter struct {
	daemontest.Running
	*webtest.Visitor
}

func open(t *testing.T, library apptest.Library, staff role.Role) counter {
	d := daemontest.Start(t, library)
	for _, name := range []string{"Rita Allen", "Ben Cole"} {
		first, last, _ := strings.Cut(name, " ")
		webtest.Must(t, library.Library.AddMember, circulation.AddMemberRequest{Card: name[:1], Details: members.Details{FirstName: first, LastName: last}})
	}
	webtest.Shelve(t, d, "Emma", "E1")
	webtest.Must(t, library.Library.AddTitle, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Dune", ISBNs: []string{"0306406152"}}, Copies: []catalog.CopyDetails{{Barcode: "D1"}}})
	return counter{d, webtest.As(t, d, staff)}
}

func openOnSQLite(t *testing.T, staff role.Role) counter {
	return open(t, apptest.Open(t, testdb.SQLite(t), "public"), staff)
}

func (c counter) scan(member, code string, more ...string) webtest.Reply {
	return c.Post("/desk", append([]string{"member", member, "scan", code}, more...)...)
}

func TestALoanFromIssueToReceiptHappensOnceHoweverOftenItIsSent(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		c := open(t, library, role.Clerk)
		produced := make(chan string, 10)
		c.Daemon.Site.OnSlip(func(_ *web.Visit, slip slips.Slip) error { produced <- slip.Ref.String(); return nil })
		twice := func(member, code, key string, more []string, phrases ...string) {
			t.Helper()
			for range 2 {
				c.scan(member, code, append(more, "key", key)...).Want(200, phrases...)
			}
		}
		twice("", "R", "a", nil, "Lending to Rita Allen")
		twice("1", "E1", "b", nil, "Lent: Emma", "Due 18 Jan 2027", "Membership : Passed")
		c.scan("1", "E1", "lent", "1").Want(200, "Scanned twice")
		twice("1", "", "c", []string{"lent", "1"}, "Finished with Rita Allen", "/slips/issue-1")
		webtest.Must(t, library.Library.PlaceHold, circulation.PlaceHoldRequest{Card: "B", TitleID: 1})

		library.Clock.Add(18 * calendar.Day)
		c.Visitor = webtest.LogIn(t, c.Running, c.Member)
		twice("", "E1", "d", []string{"returned_on", "2027-01-21"}, "Hold shelf: for Ben Cole", "Late: $0.75", `data-sound="loud"`)
		twice("1", "", "e", []string{"do", "pay", "amount", "0.50"}, "Paid $0.50", "$0.25 is still owed")

		close(produced)
		var got []string
		for name := range produced {
			got = append(got, name)
		}
		if want := []string{"issue-1", "late-1", "hold-1", "receipt-2"}; !slices.Equal(got, want) {
			t.Errorf("the slips were %v, want %v", got, want)
		}
		c.Get("/slips/issue-1").Want(200, "Rita Allen", "Emma", "Due 18 Jan 2027")
		c.Get("/slips/late-1").Want(200, "3 days", "Fine USD 0.75")
		c.Get("/slips/hold-1").Want(200, "COLE B", "Emma").Lacks("Ben Cole")
		c.Get("/slips/receipt-2").Want(200, "No. 1", "Overdue: Emma 0.50", "Paid (cash) USD 0.50")
	})
}

func TestEachRefusalOffersItsWayOut(t *testing.T) {
	c := openOnSQLite(t, role.Clerk)
	l := c.App.Library
	webtest.Must(t, l.UpdateMember, circulation.UpdateMemberRequest{Card: "R", Details: members.Details{LastName: "Allen", Joined: calendar.NewDate(2020, 1, 1), Expires: calendar.NewDate(2021, 1, 1)}})
	c.scan("1", "E1").Want(200, "Not lent: Emma", "Membership : Failed", "Money : Not run", "Renew the membership and lend").Lacks("Override")
	c.scan("1", "E1", "do", "extend", "key", "a").Want(200, "Lent: Emma")

	c.scan("2", "E1").Want(200, "Check it in and lend it", "Place a hold")
	c.scan("2", "E1", "do", "relend", "key", "b").Want(200, "Lent: Emma")
	c.scan("1", "", "do", "hold", "title", "1").Want(200, "Hold placed: Emma", "No. 1 in line")

	webtest.Must(t, l.Charge, circulation.ChargeRequest{Card: "B", Amount: money.MustParse("12")})
	c.scan("2", "D1").Want(200, "Pay at least 2.00 USD", "Take a payment")
	c.scan("2", "D1", "do", "lend", "override", "yes", "reason", "pleaded").Want(403)
	librarian := counter{c.Running, webtest.As(t, c.Running, role.Librarian)}
	librarian.scan("2", "D1").Want(200, "Reason to go ahead anyway")
	librarian.scan("2", "D1", "do", "lend", "override", "yes", "reason", "pays on Friday").Want(200, "Lent: Dune", "Money : Overridden")
	librarian.Get("/audit?action=loan").Want(200, "pays on Friday")
}

func TestTheBoxTakesMoreThanCardsAndBarcodes(t *testing.T) {
	c := openOnSQLite(t, role.Clerk)
	webtest.Shelve(t, c.Running, "Beloved", "B")
	c.scan("1", "B").Want(200, "both a card and a barcode", "The card of Ben Cole", "The copy of “Beloved”")
	c.scan("1", "B", "do", "copy").Want(200, "Lent: Beloved")
	c.scan("1", "B", "do", "card").Want(200, "Lending to Ben Cole")

	c.scan("", "alle").Want(200, "Rita Allen · R")
	c.scan("1", "978-0-306-40615-7").Want(200, "Lent: Dune")
	c.scan("", "0306406152").Want(200, "D1 · lent to Rita Allen")
	c.scan("", "Z999").Want(200, "Not recognised", `data-sound="bad"`)
	for _, typed := range []string{"0306406152", "D1", "allen"} {
		c.Get("/loans?q="+typed).Want(200, "Dune")
	}
	c.Get("/loans?q=cole").Want(200, "No loan matches")
}

func TestScanningAReturnTwiceDoesNotEndItsJourney(t *testing.T) {
	c := openOnSQLite(t, role.Clerk)
	webtest.Must(t, c.App.Library.PutChoice, catalog.Choice{List: catalog.Branches, Code: "hill", Name: "Hill"})
	c.scan("1", "E1").Want(200, "Lent")
	c.scan("", "E1", "at_branch", "hill").Want(200, "Send to Main")
	c.scan("", "E1").Want(200, "Send to Main")
}

func TestTickedTitlesAreLentAllOrNone(t *testing.T) {
	c := openOnSQLite(t, role.Clerk)
	c.scan("2", "D1").Want(200, "Lent")
	c.Post("/desk/lend", "card", "rita", "title", "1", "title", "2").Want(409, "No copy of “Dune” is free", `value="rita"`)
	c.scan("", "D1").Want(200, "Returned")
	c.Post("/desk/lend", "card", "rita", "title", "1", "title", "2").Want(200, "2 copies lent", "Loans 2 of 20")
}

func TestALoansPageChangesOnlyThatLoan(t *testing.T) {
	c := openOnSQLite(t, role.Librarian)
	c.scan("1", "E1", "due_on", "2027-01-06", "date_reason", "book club").Want(200, "Due 6 Jan 2027")
	c.Get("/audit").Want(200, "reason: book club")
	c.Post("/loans/1/renew").Want(200, "Renewed until 20 Jan 2027")
	c.Post("/loans/1/due", "due_on", "2027-01-25", "due_time", "16:30").Want(200, "due 25 Jan 2027, 16:30")
	c.Post("/loans/1/claim").Want(200, "Claimed returned")
	c.Post("/loans/1/accept").Want(200, "The loan is closed")
	c.scan("", "E1").Want(200, "Found: Emma")
	c.scan("2", "E1").Want(200, "Lent")
	c.Post("/loans/1/lost").Want(409, "has been lent again")
	c.Post("/loans/2/lost", "price", "9").Want(200, "Declared lost")
	c.Get("/members/2/money").Want(200, "Owes $9.00")
}

func TestHoldsArePulledAndPassedOn(t *testing.T) {
	c := openOnSQLite(t, role.Clerk)
	c.Post("/holds/new", "title", "1", "card", "R").Want(200, "placed for Rita Allen", "1 copy to fetch")
	c.Post("/holds/new", "title", "1", "card", "B").Want(200, "No. 2 in line")
	c.Get("/holds/pull").Want(200, "E1", "Rita Allen", "Download CSV")
	c.Get("/holds/pull?format=csv").Want(200, "Barcode,Member,Card,Since", "E1,Rita Allen,R,2027-01-04")
	c.scan("", "E1").Want(200, "Hold shelf: for Rita Allen")
	c.Post("/holds/1/cancel", "decline", "yes", "reason", "torn").Want(200, "is declined", "it is now for Ben Cole").Lacks("to fetch")
}

func TestAReplacedCardIsNamedAndEndsTheLastMembersTurn(t *testing.T) {
	c := openOnSQLite(t, role.Clerk)
	webtest.Must(t, c.App.Library.ReplaceCard, circulation.ReplaceCardRequest{Card: "B", NewCard: "B2"})
	c.scan("1", "B").Want(200, "The card B has been replaced", `data-sound="bad"`, "Scan a card to lend").Lacks("Not recognised", "Lending to")
	c.Post("/desk/lend", "card", "B", "title", "1").Want(404, "The card B has been replaced", `id="f-card-remarks"><p class="mistake"`)
}
