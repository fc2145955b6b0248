package hardware_test

import (
	"errors"
	"regexp"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/terminals"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestTerminalPages(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		admin := webtest.As(t, daemontest.Start(t, library), role.Admin)
		admin.Get("/admin/terminals").Want(200, "No machine has a login", "--sip2-listen")
		made := admin.Post("/admin/terminals", "name", "hall & stairs", "encoding", "cp850", "require_pin", "yes").Want(200, "cannot be shown again")
		password := regexp.MustCompile(`id="password">(\w+)`).FindStringSubmatch(made.Body)[1]
		if _, err := terminals.LogIn(t.Context(), library.App, "hall & stairs", password); err != nil {
			t.Fatal(err)
		}
		admin.Post("/admin/terminals", "name", "Hall & Stairs").Want(409, "already", `aria-invalid="true"`, "cp850, PIN required", "4 Jan 2027").Lacks(password)

		admin.Get("/admin/terminals/edit?name=hall+%26+stairs").Want(200, `value="cp850" selected`, `name="require_pin" value="yes" checked`)
		admin.Post("/admin/terminals/edit", "name", "hall & stairs", "branch", "main", "crlf", "yes").Want(200, "Main library utf-8, CR LF")
		admin.Post("/admin/terminals/revoke", "name", "hall & stairs").Want(422, "Tick the box")
		admin.Post("/admin/terminals/revoke", "name", "hall & stairs", "sure", "yes").Want(200, "No machine has a login")
		if _, err := terminals.LogIn(t.Context(), library.App, "hall & stairs", password); !errors.Is(err, fault.Unauthenticated) {
			t.Errorf("a revoked login gave %v", err)
		}
	})
}
