package signin_test

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	ldap "github.com/go-ldap/ldap/v3"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/signin"
	"github.com/carrel-ils/carrel/policy/role"
)

// staffedSlapd has people whose password is their login with "-pw".
func staffedSlapd(t *testing.T) slapd {
	s := startSlapd(t)
	s.put(t, "", "dcObject organization", "o", "Example")
	s.put(t, "ou=clubs", "organizationalUnit")
	for uid, more := range map[string][]string{
		"aallen": {"mail", "ann@example.org", "givenName", "Ann"},
		"bbrown": {"mail", "bob@example.org"},
		"btwin":  {"mail", "bob@example.org"},
		"ccole":  {"mail", "cy@example.org", "givenName", "Cy", "employeeNumber", "007", "ou", "Law"},
	} {
		s.put(t, "uid="+uid, "inetOrgPerson", append(more, "cn", uid, "sn", uid[1:], "userPassword", uid+"-pw")...)
	}
	s.put(t, "cn=desk", "groupOfNames", "member", "uid=ccole,"+base)
	s.put(t, "cn=desk,ou=clubs", "groupOfNames", "member", "uid=aallen,"+base)
	return s
}

func (s slapd) flags(address string, more ...string) []string {
	return append([]string{
		"--ldap-url=" + address, "--ldap-ca=" + s.certificate, "--ldap-base=" + base, "--ldap-bind-dn=cn=carrel," + base, "--ldap-bind-password=search",
		"--sso-role=clerk=CN=Desk, DC=example, DC=org", "--sso-class=faculty=cn=desk," + base, "--sso-timeout=1m",
	}, more...)
}

func (c campus) logIn(name string) outcome {
	return c.post("/login", "name", name, "password", name+"-pw")
}

func TestLDAPLinksRegistersAndMaps(t *testing.T) {
	t.Parallel()
	apptest.Each(t, "university", func(t *testing.T, library apptest.Library) {
		s := staffedSlapd(t)
		c := openCampus(t, library, s.flags(s.tls, "--sso-create", "--ldap-verified-email", "--ldap-card-attribute=employeeNumber")...)
		ann, cy := c.logIn("aallen"), c.logIn("ccole")
		c.want("linked, and in a club with the desk's name", fmt.Sprint(ann.Card, " ", ann.Name(), " ", ann.Role), "ann Ann allen member")
		c.want("registered", fmt.Sprint(cy.Card, " ", cy.Email, " ", cy.Department, " ", cy.Class, " ", cy.Role), "007 cy@example.org Law faculty clerk")
		c.logIn("btwin").refused(409, "cannot be matched", "ldap:")

		if err := errors.Join(s.Del(ldap.NewDelRequest("cn=desk,"+base, nil)), s.ModifyDN(ldap.NewModifyDNRequest("uid=aallen,"+base, "uid=amarried", true, ""))); err != nil {
			t.Fatal(err)
		}
		c.want("out of the group", c.logIn("ccole").Role, role.Member)
		c.want("renamed", c.post("/login", "name", "amarried", "password", "aallen-pw").Card, "ann")
		s.put(t, "uid=aallen", "inetOrgPerson", "cn", "x", "sn", "Newcomer", "userPassword", "aallen-pw")
		c.want("a newcomer with her old login", c.logIn("aallen").Name(), "Newcomer")
	})
}

func TestLDAPTakesOnlyThePersonsOwnPassword(t *testing.T) {
	t.Parallel()
	s := staffedSlapd(t)
	flags := s.flags(s.startTLS, "--sso-create", "--ldap-filter=(|(uid={login})(mail={login}))", "--ldap-group-attributes=title", "--ldap-group-filter=(member={dn})")
	c := openCampus(t, onSQLite(t), flags...)
	for _, try := range [][2]string{
		{"ccole", ""}, {"ccole", " "}, {"ccole", "\x00"}, {"ccole", "aallen-pw"}, {"nobody", "x"},
		{"cc*", "ccole-pw"}, {"x)(uid=ccole", "ccole-pw"}, {"bob@example.org", "bbrown-pw"}, {"bob@example.org", "btwin-pw"},
	} {
		c.post("/login", "name", try[0], "password", try[1]).refused(401, "Those details are not right")
	}
	var config signin.Config
	must(kong.Must(&config).Parse(flags))
	c.want("an empty password, past the form's own check", must(must(signin.New(c.App, config)).CheckLDAP(t.Context(), "ccole", "")).MemberID, 0)
	c.want("which the directory would take", s.UnauthenticatedBind("uid=ccole,"+base), nil)
	c.logIn("aallen").refused(409, "cannot be matched")
	cy := c.logIn("ccole")
	c.want("by StartTLS, with a searched group and no trusted address", fmt.Sprint(cy.Name(), " ", cy.Role, cy.Email), "Cy cole clerk")
}

func TestTheCheckSaysWhatIsWrongWithADirectory(t *testing.T) {
	t.Parallel()
	s := staffedSlapd(t)
	for flag, c := range map[string]struct {
		status  int
		finding string
	}{
		"--sso-allow=cn=nobody":             {409, "cannot log in"},
		"--ldap-bind-password=wrong":        {503, "refuses Carrel's account"},
		"--ldap-ca=":                        {503, "certificate"},
		"--ldap-base=ou=absent," + base:     {503, "shows nobody"},
		"--ldap-card-attribute=description": {409, "Class: faculty. Role: clerk."},
	} {
		campus := openCampus(t, onSQLite(t), s.flags(s.startTLS, flag)...)
		campus.logIn("ccole").refused(c.status)
		status, answer := campus.Call(t, campus.Token(t, role.Admin, ""), "POST /sso/check", `{"name": "ccole"}`)
		if status != http.StatusOK || !strings.Contains(answer, c.finding) {
			t.Errorf("%s: %d %s", flag, status, answer)
		}
	}
}
