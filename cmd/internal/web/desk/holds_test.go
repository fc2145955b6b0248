package desk_test

import (
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestAHoldIsOfferedOnlyWhereItCanBePlaced(t *testing.T) {
	for preset, want := range map[string]struct{ in, out string }{
		"public":     {},
		"community":  {"A hold cannot be placed", "A hold cannot be placed"},
		"university": {in: "holds are for what is out"},
		"college":    {out: "holds are for what is in"},
	} {
		t.Run(preset, func(t *testing.T) {
			d := webtest.Start(t, preset)
			webtest.Shelve(t, d, "Emma", "E1")
			public, member, clerk := webtest.Public(t, d), webtest.As(t, d, role.Member), webtest.As(t, d, role.Clerk)
			check := func(whyNot string) {
				t.Helper()
				for offer, page := range map[string]webtest.Reply{
					"Log in to place a hold": public.Get("/titles/1"), "Place a hold": member.Get("/titles/1"),
					"Hold for a member": clerk.Get("/titles/1"), "Place the hold": clerk.Get("/holds/new?title=1"),
				} {
					if strings.Contains(page.Want(200, whyNot).Body, offer) != (whyNot == "") {
						t.Errorf("%q is wrongly there or missing: %s", offer, page.Text())
					}
				}
			}
			check(want.in)
			webtest.Must(t, d.App.Library.CheckOut, circulation.CheckOutRequest{Card: webtest.As(t, d, role.Member).Member.Card, Barcode: "E1"})
			check(want.out)
		})
	}
}

func TestTheDeskSaysWhyAHoldIsNoWayOut(t *testing.T) {
	c := open(t, apptest.Open(t, testdb.SQLite(t), "university"), role.Clerk)
	webtest.Shelve(t, c.Running, "Beloved", "B1", "B2")
	c.scan("2", "B1").Want(200, "Lent")
	c.scan("1", "B1").Want(200, "No hold can be placed. “Beloved” is on the shelf.").Lacks(`value="hold"`)
	c.Get("/holds/new?title=3").Want(200, "B1, On loan").Lacks("B2", "The first that is free")
	c.scan("2", "B2").Want(200, "Lent")
	c.scan("1", "B1").Want(200, `value="hold"`).Lacks("No hold can be placed")
}

func TestStaffSeeACopyThatIsReservedOnTheShelf(t *testing.T) {
	c := open(t, apptest.Open(t, testdb.SQLite(t), "college"), role.Clerk)
	c.Post("/holds/new", "title", "1", "card", "R").Want(200, "Ready", "1 copy to fetch")
	c.Get("/holds/pull").Want(200, "E1", "Rita Allen", "Reserved until 5 Jan 2027")
}

func TestALongPullListPrintsAndDownloadsWhole(t *testing.T) {
	c := openOnSQLite(t, role.Clerk)
	title := webtest.Shelve(t, c.Running, "Calculus", make([]string, 201)...)
	for range title.Copies {
		m := webtest.Must(t, c.App.Library.AddMember, circulation.AddMemberRequest{Details: members.Details{LastName: "Student"}})
		webtest.Must(t, c.App.Library.PlaceHold, circulation.PlaceHoldRequest{Card: m.Card, TitleID: title.ID})
	}
	c.Get("/holds/pull").Want(200, "200 are shown here", "Show all, to print").Lacks("data-print")
	for _, address := range []string{"/holds/pull?whole=yes", "/holds/pull?format=csv"} {
		if n := strings.Count(c.Get(address).Want(200).Body, "Calculus"); n != 201 {
			t.Errorf("%s has %d copies, want 201", address, n)
		}
	}
}
