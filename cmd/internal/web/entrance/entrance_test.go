package entrance_test

import (
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestChangingAPasswordEndsOtherSessions(t *testing.T) {
	apptest.Each(t, "university", func(t *testing.T, library apptest.Library) {
		d := daemontest.Start(t, library)
		here, there := webtest.As(t, d, role.Member), webtest.Public(t, d)
		there.Post("/login", "name", "TMember", "password", webtest.Password, "next", web.PasswordPath).Want(200, "Your login is tmember")

		here.Post(web.PasswordPath, "current", "wrong", "password", "ab1234", "again", "ab1234").Want(422, "not your present password", `aria-invalid="true"`).Lacks("ab1234")
		here.Post(web.PasswordPath, "current", webtest.Password, "password", "abcde1", "again", "abcde1").Want(422, "at least 6 characters, with 2 letters and 2 digits")
		here.Post(web.PasswordPath, "current", webtest.Password, "password", "ab1234", "again", "ab1234")

		here.Get(web.PasswordPath).Want(200, "Your login is")
		there.Get(web.PasswordPath).Want(200, "Log in").Lacks("Your login is")
		there.Post("/login", "name", "tmember", "password", webtest.Password).Want(401)
	})
}
