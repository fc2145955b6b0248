package collection_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestATitleFromArrivalToDeletionAndBack(t *testing.T) {
	v := webtest.As(t, webtest.Start(t, "public"), role.Clerk)
	fields := []string{"title", "Rayuela", "authors", "Julio Cortázar\r\n", "quantity", "2", "barcode", "007/a&b", "rack", "R4", "key", "k"}
	v.Post("/titles/new", append(fields, "isbns", "0306406153")...).Want(422, `value="Rayuela"`, `id="f-isbns-remarks"><p class="mistake"`)
	for range 2 {
		v.Post("/titles/new", append(fields, "isbns", "0306406152")...).Want(200, "is added, with 2 copies", "rack R4")
	}
	v.Get("/?q=cortaz").Want(200, "1 title")
	v.Get("/?author=cortaz&title=emma").Want(200, "No title matches")
	v.Get("/titles/1/edit").Want(200, "9780306406157</textarea>")
	v.Post("/copies/edit", "copy", "007/a&b", "barcode", "007/a&b", "price", "cheap").Want(422, "is not an amount")
	v.Post("/copies/edit", "copy", "007/a&b", "barcode", "007/a&b", "price", "9.5").Want(200, "$9.50", "never been lent")
	v.Post("/copies/mark", "copy", "007/a&b", "status", "missing", "back", "/titles/1").Want(200, "Missing since 4 Jan 2027")

	v.Post("/copies/delete", "copy", "007/a&b").Want(200, "1 copy deleted")
	v.Post("/copies/restore", "copy_id", "1").Want(200, "back in the catalogue")
	v.Post("/titles/1/delete").Want(200, "Undo: restore it")
	v.Get("/?q=rayuela").Want(200, "No title matches")
	v.Get("/copies/deleted?titles=yes").Want(200, "Rayuela")
	v.Post("/titles/1/restore").Want(200, "back, with 2 copies")
}

func TestTheCatalogueIsPagedAndCanBeClosed(t *testing.T) {
	d := webtest.Start(t, "public")
	for n := range 55 {
		webtest.Shelve(t, d, fmt.Sprintf("Volume %02d", n))
	}
	public := webtest.Public(t, d)
	follow := func(page webtest.Reply, rel string) webtest.Reply {
		return public.Get("/" + strings.ReplaceAll(regexp.MustCompile(`rel="` + rel + `" href="([^"]*)"`).FindStringSubmatch(page.Body)[1], "&amp;", "&"))
	}
	last := follow(follow(public.Get("/?q=volume").Want(200, "55 titles"), "next"), "next").Want(200, "Volume 54")
	last.Lacks("Volume 49", "Next page")
	follow(last, "prev").Want(200, "Volume 25", "Volume 49")

	admin := webtest.As(t, d, role.Admin)
	admin.Post("/admin/settings", "name", "Hill", "catalogue_needs_login", "yes").Want(200, "saved")
	public.Get("/?q=volume").Want(200, "Log in").Lacks("Volume 01")
	public.Get("/titles/2").Lacks("Volume 01")
	admin.Get("/titles/2").Want(200, "Volume 01")
}

func TestWeedingWithdrawsOnlyIdleCopies(t *testing.T) {
	d := webtest.Start(t, "public")
	old := catalog.CopyDetails{Acquired: calendar.NewDate(2021, 6, 1)}
	webtest.Must(t, d.App.Library.AddTitle, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Almanac"}, Copies: slices.Repeat([]catalog.CopyDetails{old}, 203)})
	webtest.Shelve(t, d, "Emma", "E1")
	v := webtest.As(t, d, role.Librarian)
	v.Get("/weeding?idle_years=6").Want(200, "No copy has been idle")
	v.Get("/weeding").Want(200, "203 copies; 200 are shown here", "Show all, to print").Lacks("Emma", "B0000203")
	v.Get("/weeding?whole=yes").Want(200, "B0000001", "B0000203", "data-print").Lacks("Next page", "shown here")
	file := v.Get("/weeding?format=csv").Want(200, "Arrived,Last lent,Status", "B0000203,Almanac")
	if n := strings.Count(file.Body, "2021-06-01,,available"); n != 203 {
		t.Errorf("the download has %d idle copies, want 203", n)
	}
	v.Get("/weeding?format=csv&idle_years=0").Want(422, "not a number of years")
	v.Post("/weeding", "copy", "B0000001").Want(200, "1 copy withdrawn")
	v.Post("/weeding", "every", "yes", "key", "k").Want(200, "202 copies withdrawn").Lacks("Emma")
}

func TestACopyIsNotOverdueSinceTheDayItWasLent(t *testing.T) {
	d := webtest.Start(t, "public")
	webtest.Shelve(t, d, "Emma", "E1")
	m := webtest.As(t, d, role.Member).Member
	webtest.Must(t, d.App.Library.CheckOut, circulation.CheckOutRequest{Card: m.Card, Barcode: "E1"})
	d.Clock.Add(20 * calendar.Day)
	webtest.As(t, d, role.Clerk).Get("/copies/view?copy=E1").Want(200, "Overdue lent on 4 Jan 2027", "due 18 Jan 2027").Lacks("Overdue since")
}

func TestACopyShowsWhenARecordedLoanBegan(t *testing.T) {
	d := webtest.Start(t, "public")
	webtest.Shelve(t, d, "Emma", "E1")
	m, lent := webtest.As(t, d, role.Member).Member, d.Clock.Now()
	d.Clock.Add(20 * calendar.Day)
	webtest.Must(t, d.App.Library.RecordLoan, circulation.RecordLoanRequest{Card: m.Card, Barcode: "E1", LentAt: lent})
	webtest.As(t, d, role.Clerk).Get("/copies/view?copy=E1").Want(200, "Overdue lent on 4 Jan 2027")
}
