package api_test

import (
	"context"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestEveryRouteAsEveryRole(t *testing.T) {
	d := newDesk(t, apptest.Open(t, testdb.SQLite(t), "public"))
	callers := map[role.Role]string{role.Public: "", role.Member: d.Token(t, role.Member, "ann")}
	for _, staff := range []role.Role{role.Clerk, role.Librarian, role.Admin} {
		callers[staff] = d.Token(t, staff, "")
	}
	for _, route := range d.Daemon.API.Routes() {
		// Nothing has this number, so no call changes what a later one needs.
		pattern := route.Method + " " + regexp.MustCompile(`\{\w+\}`).ReplaceAllString(route.Path, "999")
		for caller, token := range callers {
			status, answer := d.Call(t, token, pattern, "")
			turnedAway := status == http.StatusUnauthorized || status == http.StatusForbidden && !strings.Contains(answer, "not your account")
			if turnedAway == caller.Includes(route.Role) || status >= 500 {
				t.Errorf("%s, for %s, as %s: %d %s", pattern, route.Role, caller, status, answer)
			}
		}
	}
}

func TestAMemberGetsNoOtherMembersData(t *testing.T) {
	d := newDesk(t, apptest.Open(t, testdb.SQLite(t), "public"))
	d.want("POST /checkouts", `{"card": "bob", "barcode": "e1"}`, 201)
	d.want("POST /holds", `{"card": "ann", "title_id": 1}`, 201)
	d.want("POST /charges", `{"card": "bob", "amount": "1"}`, 201)
	d.want("POST /payments", `{"card": "bob", "amount": "1"}`, 201)
	ann := d.Token(t, role.Member, "ann")
	fill := strings.NewReplacer("{card}", "bob", "{barcode}", "e1")
	for _, route := range d.Daemon.API.Routes() {
		path := regexp.MustCompile(`\{\w+\}`).ReplaceAllString(fill.Replace(route.Path), "1")
		for _, query := range []string{"", "?card=bob", "?member_id=2", "?barcode=e1", "?loan_id=1", "?title_id=1"} {
			if _, answer := d.Call(t, ann, "GET "+path+query, ""); strings.Contains(answer, "Brown") || strings.Contains(answer, `"bob"`) {
				t.Errorf("GET %s%s: %s", path, query, answer)
			}
		}
	}
	d.as(ann).want("GET /members/ann", "", 200, "Allen")
}

func TestALibrarianCannotEditAnAdministrator(t *testing.T) {
	d := newDesk(t, apptest.Open(t, testdb.SQLite(t), "public"))
	d.want("PUT /members/bob/role", `{"role": "admin"}`, 200)
	librarian := d.as(d.Token(t, role.Librarian, ""))
	librarian.want("PUT /members/bob", `{"last_name": "Mine", "email": "me@example.org"}`, 403)
	librarian.want("POST /members/bob/replace-card", "", 403)
	librarian.want("PUT /members/ann/role", `{"role": "admin"}`, 403)
}

func TestATokenEndsWithItsRevocationOrItsMember(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := newDesk(t, library)
		clerk, ann := d.as(d.Token(t, role.Clerk, "")), d.as(d.Token(t, role.Admin, "ann"))
		clerk.want("GET /members", "", 200)
		ann.want("GET /members", "", 403, "the token has member")
		var stored int
		if err := d.DB.NewRaw("SELECT count(*) FROM daemon_tokens WHERE hash = ?", clerk.admin).Scan(t.Context(), &stored); err != nil || stored != 0 {
			t.Errorf("the secret is stored as it is: %d, %v", stored, err)
		}
		d.want("DELETE /tokens/2", "", 200)
		d.want("DELETE /members/ann", "", 200)
		clerk.want("GET /members", "", 401)
		ann.want("GET /members/ann", "", 401)
	})
}

func TestALibraryCanCloseItsCatalogue(t *testing.T) {
	d := newDesk(t, apptest.Open(t, testdb.SQLite(t), "public"))
	if err := d.DB.Update(t.Context(), func(ctx context.Context, tx daemondb.Tx) error {
		return settings.Library.Put(ctx, tx, settings.LibraryDetails{CatalogueNeedsLogin: true})
	}); err != nil {
		t.Fatal(err)
	}
	d.as("").want("GET /titles", "", 401)
	d.as("").want("GET /copies/e1", "", 401)
	d.as(d.Token(t, role.Member, "ann")).want("GET /titles", "", 200)
}

func TestOneAddressIsThrottledButStaffAreNot(t *testing.T) {
	d := newDesk(t, apptest.Open(t, testdb.SQLite(t), "public"), "--rate-limit=1", "--trusted-proxy=127.0.0.1")
	from := func(token, forwarded string) int {
		status, _ := d.Call(t, token, "GET /lists", "", "X-Forwarded-For", forwarded)
		return status
	}
	for range 20 {
		from("", "192.0.2.1")
	}
	got := []int{from("", "192.0.2.1"), from("", "192.0.2.9, 192.0.2.1"), from("", "192.0.2.2"), from(d.admin, "192.0.2.1")}
	d.Clock.Add(time.Second)
	if got = append(got, from("", "192.0.2.1")); !slices.Equal(got, []int{429, 429, 200, 200, 200}) {
		t.Errorf("the same address, with a forged hop, another address, staff, and a second later: %v", got)
	}
}
