package journal_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestLoginsAndSettingsAreInTheAuditLog(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := daemontest.Start(t, library)
		webtest.As(t, d, role.Member)
		v := webtest.As(t, d, role.Admin)
		v.Post("/members/1/reset").Want(200, "First password")
		token := d.Token(t, role.Admin, v.Member.Card)
		call := func(route, body string) {
			t.Helper()
			if status, answer := d.Call(t, token, route, body); status >= 300 {
				t.Fatal(answer)
			}
		}
		// A request that changes nothing adds no entry.
		for range 2 {
			v.Post("/admin/settings", "name", "Hill", "catalogue_needs_login", "yes").Want(200, "saved")
			call("POST /members/000001/sso", `{"account": "ldap:7"}`)
		}
		call("DELETE /members/000001/sso", "")
		v.Post("/admin/notices/schedule", "due_soon_days", "3", "overdue_days", "1", "hour", "9").Want(200, "saved")
		v.Post("/admin/terminals", "name", "lobby").Want(200)
		v.Post("/admin/terminals/edit", "name", "lobby", "crlf", "yes").Want(200, "saved")
		call("DELETE /terminals/lobby", "")
		v.Post("/admin/settings/tokens/1/revoke").Want(200, "no longer works")

		var got []string
		for _, action := range []string{"login", "settings"} {
			for _, e := range webtest.Must(t, library.Library.Audit, circulation.AuditRequest{Action: action}).Items {
				got = append(got, fmt.Sprintf("%s by %d for %d: %s", e.Action, e.ActorID, e.MemberID, e.Detail))
			}
		}
		want := []string{
			"login.unlinked by 2 for 1: ", "login.linked by 2 for 1: ldap:7", "login.password_issued by 2 for 1: ",
			"settings.changed by 2 for 0: token 1 revoked",
			"settings.changed by 2 for 0: self-check machine lobby revoked", "settings.changed by 2 for 0: self-check machine lobby changed",
			"settings.changed by 2 for 0: self-check machine lobby added",
			"settings.changed by 2 for 0: the times of notices",
			"settings.changed by 2 for 0: named Hill; catalogue closed to the public",
			"settings.changed by 0 for 0: token 1 made, with the role admin",
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
		v.Get("/audit?action=login").Want(200, "Test admin Login: password issued Test member").Lacks("Settings: changed")
		v.Post("/members/1/erase", "confirm", "000001").Want(200, "erased")
		v.Get("/audit?action=login").Want(200, "Login: linked").Lacks("ldap:7", "Test member")
	})
}
