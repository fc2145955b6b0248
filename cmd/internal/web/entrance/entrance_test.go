package entrance_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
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

func TestAFirstPasswordMustBeChanged(t *testing.T) {
	d := webtest.Start(t, "public")
	librarian, rita := webtest.As(t, d, role.Librarian), webtest.Public(t, d)
	issued := librarian.Post("/members/new", "first_name", "Rita", "last_name", "Allen", "give_login", "yes").Want(200, "Login rallen")
	first := regexp.MustCompile(`First password (\S+)`).FindStringSubmatch(issued.Text())[1]

	rita.Post("/login", "name", "rallen", "password", first).Want(200, "Choose your own password")
	rita.Get("/account/history").Want(200, "Choose your own password")
	rita.Post(web.PasswordPath, "password", first, "again", first).Want(422, "the password you were given")
	rita.Post(web.PasswordPath, "password", "seven77", "again", "seven77").Want(422, "at least 8 characters")
	rita.Post(web.PasswordPath, "password", "my very own", "again", "my very own").Want(200, "Hello, Rita")

	librarian.Post("/members/2/login").Want(403, "only an administrator")
	rita.Post("/logout").Want(200, "You are logged out")
	rita.Post("/login", "name", "rallen", "password", "my very own", "next", "//example.org").Want(200, "Hello, Rita")
}

func TestSetUpWorksOnceAndOnlyByItsLink(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		early := webtest.Must(t, library.Library.AddMember, circulation.AddMemberRequest{Details: members.Details{LastName: "Imported"}})
		d := daemontest.Start(t, library)
		token, v := regexp.MustCompile(`token=(\w+)`).FindStringSubmatch(d.Printed)[1], webtest.Public(t, d)
		answer := func(token, zone, email string) webtest.Reply {
			return v.Post("/setup", "token", token, "name", "Hill Library", "preset", "university", "timezone", zone, "currency", "jpy",
				"first_name", "Rita Allen", "email", email, "password", "ab1234", "again", "ab1234")
		}
		v.Get("/").Want(200, "catalogue is empty")
		answer("guess", "Asia/Tokyo", "").Want(403)
		answer(token, "Asia/Tokio", "").Want(422, `value="Hill Library"`, `id="f-timezone-remarks"><p class="mistake"`)
		answer(token, "Asia/Tokyo", "not an address").Want(422)
		v.Get("/").Want(200).Lacks("Hill Library")

		answer(token, "Asia/Tokyo", "").Want(200, "Your login is rallen", "Hill Library")
		p, err := library.Library.Policy(t.Context())
		if moved := webtest.Must(t, library.Library.Member, circulation.MemberRequest{MemberID: early.ID}); err != nil || p.Currency() != "JPY" || p.Zone().String() != "Asia/Tokyo" || moved.Class != "student" {
			t.Errorf("the policy is %s, and the member's class %s (%v)", p.Text(), moved.Class, err)
		}
		answer(token, "Asia/Tokyo", "").Want(200, "The library is set up")
		if staff := webtest.Must(t, library.Library.Members, circulation.MembersRequest{LeastRole: role.Admin}); staff.Total != 1 {
			t.Errorf("there are %d administrators", staff.Total)
		}
	})
}

func TestTheFirstAdministratorCanComeFromConfiguration(t *testing.T) {
	location := testdb.SQLite(t)
	for _, password := range []string{"the first one", "a later one"} {
		t.Run(password, func(t *testing.T) {
			d := daemontest.Start(t, apptest.Open(t, location, "public"), "--admin-name=Rita Allen", "--admin-password="+password)
			if strings.Contains(d.Printed, "/setup") || strings.Contains(d.Printed, password) {
				t.Errorf("the daemon printed %q", d.Printed)
			}
			webtest.Public(t, d).Post("/login", "name", "rallen", "password", "the first one", "next", "/admin/settings").Want(200, "Programs with access")
		})
	}
}
