package noticepages_test

import (
	"net/http"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

const onItsWay = "a link is on its way"

// askReset returns the token of the link that is mailed.
func (l library) askReset(name string) string {
	l.t.Helper()
	l.Clock.Add(10 * time.Minute)
	webtest.Public(l.t, l.Running).Post("/forgot-password", "name", name).Want(200, onItsWay)
	found := regexp.MustCompile(regexp.QuoteMeta(l.URL) + `/reset-password\?token=(\S+)`).FindStringSubmatch(l.nextLetter().Body)
	if found == nil {
		l.t.Fatal("the letter has no link")
	}
	return found[1]
}

func TestAMemberResetsTheirPassword(t *testing.T) {
	t.Parallel()
	apptest.Each(t, "university", func(t *testing.T, opened apptest.Library) {
		const password = "new words 1234"
		l := start(t, opened)
		elsewhere, visitor := webtest.LogIn(t, l.Running, l.ana), webtest.Public(t, l.Running)
		elsewhere.Post("/account/messages/channels").Want(200)
		visitor.Get("/login").Want(200, "Forgotten your password?")

		earlier, token := l.askReset("ana"), l.askReset("ANA@example.org")
		visitor.Get("/reset-password?token="+token).Want(200, "Your login is")
		visitor.Post("/reset-password", "token", token, "password", "a", "again", "a").Want(422)
		visitor.Post("/reset-password", "token", token, "password", password, "again", "other").Want(422, "differ")
		visitor.Post("/reset-password", "token", token, "password", password, "again", password).Want(200, "Your password is changed")

		for _, dead := range []string{token, earlier, "", "1-", "99-x", "\x00"} {
			visitor.Post("/reset-password", "token", dead, "password", password+"5", "again", password+"5").Want(409, "has expired")
		}
		if _, err := l.Daemon.Logins.Check(t.Context(), "ana", password, netip.IPv6Loopback()); err != nil {
			t.Error(err)
		}
		if path := elsewhere.Get("/account/messages").Path; path != "/login" {
			t.Errorf("the old session reached %s", path)
		}
	})
}

func TestALinkDies(t *testing.T) {
	for name, change := range map[string]func(library){
		"after an hour": func(l library) { l.Clock.Add(time.Hour) },
		"when the address changes": func(l library) {
			must(l.App.Library.UpdateMember(l.t.Context(), circulation.UpdateMemberRequest{Card: "ana", Details: members.Details{FirstName: "ana", Email: "new@example.org"}}))
		},
		"when the member joins the staff": func(l library) {
			must(l.App.Library.SetRole(l.t.Context(), circulation.SetRoleRequest{Card: "ana", Role: role.Clerk}))
		},
	} {
		t.Run(name, func(t *testing.T) {
			l := startOnSQLite(t)
			visitor := webtest.LogIn(t, l.Running, l.ana)
			link := "/reset-password?token=" + l.askReset("ana")
			visitor.Get(link).Want(200)
			change(l)
			visitor.Get(link).Want(409, "has expired")
		})
	}
}

func TestTheFormTellsNothingAndFloodsNobody(t *testing.T) {
	l := startOnSQLite(t)
	webtest.LogIn(t, l.Running, l.ana)
	webtest.LogIn(t, l.Running, l.join("boss", role.Admin))
	l.join("passwordless", role.Member)
	visitor := webtest.Public(t, l.Running)
	for _, name := range []string{"nobody", "boss", "passwordless", "ana", "ana"} {
		visitor.Post("/forgot-password", "name", name).Want(200, onItsWay)
	}
	letter := l.nextLetter()
	visitor.Post("/forgot-password", "name", "ana").Want(200, onItsWay)
	if _, body := l.Call(t, l.Token(t, role.Clerk, ""), "GET /notices", ""); letter.To != "ana@example.org" || !strings.Contains(body, `"total":1`) {
		t.Errorf("the letter went to %s, and the notices are %s", letter.To, body)
	}
	status := 0
	for i := 0; i < 30 && status != http.StatusTooManyRequests; i++ {
		status = visitor.Post("/forgot-password", "name", "nobody").Status
	}
	if status != http.StatusTooManyRequests {
		t.Errorf("the form is not throttled: %d", status)
	}
}

func TestWithoutMailNoResetIsOffered(t *testing.T) {
	visitor := webtest.Public(t, daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "university")))
	visitor.Get("/login").Lacks("Forgotten")
	visitor.Get("/forgot-password").Want(200, "Ask at the desk")
}
