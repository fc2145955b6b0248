package web_test

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
)

var wildcard = regexp.MustCompile(`\{[^}]*\}`)

// addressOf fills a route's wildcards.
func addressOf(route web.Route, value string) string {
	return wildcard.ReplaceAllString(strings.TrimSuffix(route.Path, "{$}"), value)
}

func visit(v *webtest.Visitor, route web.Route, value string, fields ...string) webtest.Reply {
	if route.Method == http.MethodPost {
		return v.Post(addressOf(route, value), fields...)
	}
	query := url.Values{}
	for pair := range slices.Chunk(fields, 2) {
		query.Add(pair[0], pair[1])
	}
	return v.Get(addressOf(route, value) + "?" + query.Encode())
}

func stayPut(v *webtest.Visitor) *webtest.Visitor {
	v.Client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return v
}

// pagesOf leaves out the route that would end the walker's own session.
func pagesOf(d daemontest.Running) []web.Route {
	return slices.DeleteFunc(d.Daemon.Site.Routes(), func(r web.Route) bool { return r.Path == "/logout" })
}

func TestEveryRouteAsEveryRole(t *testing.T) {
	d := webtest.Start(t, "public")
	for _, who := range []role.Role{role.Public, role.Member, role.Clerk, role.Librarian, role.Admin} {
		v := webtest.Public(t, d)
		if who != role.Public {
			v = webtest.As(t, d, who)
		}
		for _, route := range pagesOf(d) {
			reply := visit(stayPut(v), route, "999")
			stopped := strings.Contains(reply.Body, "Your role does not allow this") && reply.Status == http.StatusForbidden
			if who == role.Public && route.Role != role.Public {
				stopped = reply.Status == http.StatusSeeOther && strings.HasPrefix(reply.Header.Get("Location"), web.LoginPath)
			}
			if stopped == who.Includes(route.Role) || reply.Status == http.StatusInternalServerError {
				t.Errorf("%s %s needs %s, and gave %s status %d", route.Method, route.Path, route.Role, who, reply.Status)
			}
		}
	}
}

// The walk shows that the table is obeyed. This holds the table itself to what each role is for.
func TestNoRouteIsMoreOpenThanItsArea(t *testing.T) {
	areas := map[string]role.Role{
		"/account": role.Member, "/slips": role.Member, "/desk": role.Clerk, "/loans": role.Clerk, "/holds": role.Clerk, "/copies": role.Clerk, "/members": role.Clerk,
		"/titles/new": role.Clerk, "/stocktake": role.Clerk, "/labels": role.Clerk, "/cards": role.Clerk, "/dashboard": role.Clerk, "/staff": role.Clerk,
		"/weeding": role.Librarian, "/reports": role.Librarian, "/audit": role.Librarian, "/ledger": role.Librarian, "/admin": role.Librarian,
		"/admin/policy": role.Admin, "/admin/settings": role.Admin, "/admin/lists": role.Admin, "/members/{id}/reset": role.Admin,
	}
	ownRecords := regexp.MustCompile(`^(GET /(loans/\{id\}|members/\{id\}/(photo|export))$|\w+ /holds/\{id\})`)
	for _, route := range webtest.Start(t, "public").Daemon.Site.Routes() {
		for prefix, least := range areas {
			if ownRecords.MatchString(route.Method + " " + route.Path) {
				least = role.Member
			}
			if strings.HasPrefix(route.Path, prefix) && !route.Role.Includes(least) {
				t.Errorf("%s %s is open to %s, want at least %s", route.Method, route.Path, route.Role, least)
			}
		}
	}
}

func TestAMemberReachesNothingOfAnother(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := daemontest.Start(t, library)
		l := library.Library
		// Each of this member's records has the id 1.
		other := webtest.Must(t, l.AddMember, circulation.AddMemberRequest{Card: "HIDDEN7", Details: members.Details{LastName: "Zebulon"}})
		webtest.Shelve(t, d, "Emma", "E1")
		webtest.Shelve(t, d, "Dune", "D1")
		webtest.Must(t, l.CheckOut, circulation.CheckOutRequest{Card: other.Card, Barcode: "E1"})
		webtest.Must(t, l.PlaceHold, circulation.PlaceHoldRequest{Card: other.Card, TitleID: 2})
		webtest.Must(t, l.Charge, circulation.ChargeRequest{Card: other.Card, Amount: money.MustParse("2")})
		webtest.Must(t, l.Pay, circulation.PayRequest{Card: other.Card, Amount: money.MustParse("1")})
		trail := func() int { return webtest.Must(t, l.Audit, circulation.AuditRequest{Card: other.Card}).Total }
		before := trail()

		for _, v := range []*webtest.Visitor{stayPut(webtest.Public(t, d)), stayPut(webtest.As(t, d, role.Member))} {
			for _, route := range pagesOf(d) {
				visit(v, route, "1", "member", "1", "barcode", "E1", "until", "2027-02-01", "pickup_branch", "main").Lacks("Zebulon", "HIDDEN7")
			}
			for _, slip := range []string{"issue-1", "late-1", "hold-1", "receipt-2"} {
				v.Get("/slips/"+slip).Lacks("Zebulon", "ZEBU", "Emma", "Dune")
			}
		}
		if after := trail(); after != before {
			t.Errorf("the other member's records changed %d times", after-before)
		}
		webtest.As(t, d, role.Clerk).Get("/titles/1").Want(200, "Zebulon")
	})
}

func TestALibrarianCannotChangeAnAdministrator(t *testing.T) {
	d := webtest.Start(t, "public")
	boss := webtest.Must(t, d.App.Library.AddMember, circulation.AddMemberRequest{Details: members.Details{LastName: "Boss"}, Role: role.Admin})
	webtest.As(t, d, role.Admin)
	librarian := webtest.As(t, d, role.Librarian)
	for _, action := range []string{"edit", "photo", "card", "suspend", "role", "login", "reset", "remove", "erase", "merge"} {
		librarian.Post(fmt.Sprintf("/members/%d/%s", boss.ID, action), "last_name", "X", "role", "member", "delete", "yes", "confirm", boss.Card, "duplicate", librarian.Member.Card).Want(403)
	}
	own := fmt.Sprint("/members/", librarian.Member.ID)
	librarian.Post(own+"/role", "role", "admin").Want(403)
	librarian.Post(own+"/merge", "duplicate", boss.Card).Want(403)
	librarian.Post("/members/new", "last_name", "Ally", "role", "admin").Want(403)
	if now := webtest.Must(t, d.App.Library.Member, circulation.MemberRequest{MemberID: boss.ID}); !gocmp.Equal(boss, now, cmpopts.EquateEmpty()) {
		t.Errorf("the administrator became %+v", now)
	}
}

func TestOddInputIsNeverAFailureOrMarkup(t *testing.T) {
	names := strings.Fields(`q title author isbn scan do member lent card barcode barcodes copy name password amount charge from to sort state status cursor trail
		branch location at_branch class text preset replaces list code towards duplicate reason note until due_on paper skip quantity idle_years back next key token first_name email`)
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := daemontest.Start(t, library)
		webtest.Must(t, library.Library.AddMember, circulation.AddMemberRequest{Details: members.Details{LastName: "<img src=x>"}})
		webtest.Shelve(t, d, "<img src=x>", "E1")
		v := stayPut(webtest.As(t, d, role.Admin))
		for _, odd := range []string{"a\x00\xff", `"><img src=x>'`, "-99999999999999999999"} {
			var fields []string
			for _, name := range names {
				fields = append(fields, name, odd)
			}
			for _, route := range pagesOf(d) {
				if reply := visit(v, route, "1", fields...); reply.Status == http.StatusInternalServerError || strings.Contains(reply.Body, "<img src=x>") && strings.Contains(reply.Header.Get("Content-Type"), "html") {
					t.Errorf("%s %s with %q gave status %d: %.300s", route.Method, route.Path, odd, reply.Status, reply.Text())
				}
			}
		}
	})
}
