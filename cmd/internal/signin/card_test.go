package signin_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestEmailAndCardLogInOnlyMembers(t *testing.T) {
	t.Parallel()
	apptest.Each(t, "university", func(t *testing.T, library apptest.Library) {
		c := openCampus(t, library, "--card-login")
		c.add("boss", "boss@example.org", role.Clerk)
		c.add("twin", "bob@example.org", role.Member)
		c.add("bare", "", role.Member)
		for email, card := range map[string]string{
			"ann@example.org": "bob", "boss@example.org": "boss", "bob@example.org": "bob", "": "bare", "nobody@example.org": "ann", "ann@example.org\x00": "ann",
		} {
			c.post("/login/card", "email", email, "card", card).refused(401, "Those details are not right")
		}
		ann := c.post("/login/card", "email", " Ann@Example.org", "card", "ann", "next", "/account/password")
		c.want("who and where", ann.Card+" "+ann.Path, "ann /account/password")
		must(c.App.Library.SetRole(t.Context(), circulation.SetRoleRequest{Card: "ann", Role: role.Admin}))
		ann.visitor.Get("/admin/sso").Want(403)
	})
}

func TestCardNumbersCannotBeTriedInTurn(t *testing.T) {
	t.Parallel()
	apptest.Each(t, "university", func(t *testing.T, library apptest.Library) {
		c := openCampus(t, library, "--card-login")
		for guess := range 10 {
			c.want("a right pair between guesses", c.post("/login/card", "email", "ann@example.org", "card", "ann").Card, "ann")
			c.post("/login/card", "email", "ANN@example.org", "card", fmt.Sprint(guess)).refused(401)
			c.Clock.Add(time.Hour)
		}
		c.post("/login/card", "email", "ann@example.org", "card", "ann").refused(429, "too many wrong tries")
		c.want("another member", c.post("/login/card", "email", "bob@example.org", "card", "bob").Card, "bob")
		c.Clock.Add(15 * time.Hour)
		c.want("a day after the first", c.post("/login/card", "email", "ann@example.org", "card", "ann").Card, "ann")
	})
}
