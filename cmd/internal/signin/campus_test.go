package signin_test

import (
	"fmt"
	"net"
	"net/url"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/signin"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// campus is a university's daemon, with the students ann and bob.
type campus struct {
	daemontest.Running
	t *testing.T
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func openCampus(t *testing.T, library apptest.Library, flags ...string) campus {
	c := campus{daemontest.Start(t, library, flags...), t}
	c.add("ann", "ann@example.org", role.Member)
	c.add("bob", "bob@example.org", role.Member)
	return c
}

func onSQLite(t *testing.T) apptest.Library { return apptest.Open(t, testdb.SQLite(t), "university") }

func (c campus) add(card, email string, granted role.Role) members.Member {
	return must(c.App.Library.AddMember(c.t.Context(), circulation.AddMemberRequest{Card: card, Role: granted, Details: members.Details{LastName: card, Email: email}}))
}

func (c campus) member(card string) members.Member {
	return must(c.App.Library.Member(c.t.Context(), circulation.MemberRequest{Card: card}))
}

func (c campus) size() int {
	return must(c.App.Library.Members(c.t.Context(), circulation.MembersRequest{})).Total
}

func (c campus) want(what string, got, want any) {
	c.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		c.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// session returns whom a visitor is logged in as, with the session's role.
func (c campus) session(visitor *webtest.Visitor) members.Member {
	for _, cookie := range visitor.Client.Jar.Cookies(must(url.Parse(c.URL))) {
		if cookie.Name == "carrel_session" {
			return must(c.Daemon.Logins.Resume(c.t.Context(), cookie.Value)).Member
		}
	}
	return members.Member{}
}

// outcome is the end of an attempt to log in.
type outcome struct {
	webtest.Reply
	members.Member
	visitor *webtest.Visitor
	t       *testing.T
}

func (c campus) post(path string, fields ...string) outcome {
	visitor := webtest.Public(c.t, c.Running)
	reply := visitor.Post(path, fields...)
	return outcome{reply, c.session(visitor), visitor, c.t}
}

func (o outcome) refused(status int, phrases ...string) {
	o.t.Helper()
	if o.ID != 0 {
		o.t.Errorf("logged in as %s", o.Card)
	}
	o.Want(status, phrases...)
}

// silence accepts connections on loopback, and never says a word.
func silence(t *testing.T) (address string) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = listener.Close() })
	return listener.Addr().String()
}

// hangUp closes each connection at once.
func hangUp(t *testing.T) (address string) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for connection, err := listener.Accept(); err == nil; connection, err = listener.Accept() {
			_ = connection.Close()
		}
	}()
	return listener.Addr().String()
}

func TestALocalAdministratorOutlastsEveryOutage(t *testing.T) {
	for name, start := range map[string]func(*testing.T) string{"down": hangUp, "slow": silence} {
		for _, scheme := range []string{"ldap", "ldaps"} {
			t.Run(name+" "+scheme, func(t *testing.T) {
				t.Parallel()
				address := start(t)
				c := openCampus(t, onSQLite(t), "--sso-timeout=100ms", "--oidc-issuer=http://"+address, "--oidc-client-id=carrel", "--ldap-url="+scheme+"://"+address, "--ldap-base="+base)
				c.post("/login", "name", "someone", "password", "secret").refused(503, "not answering")
				webtest.Public(t, c.Running).Get("/login/oidc").Want(503, "not answering", "Log in another way")
				webtest.As(t, c.Running, role.Admin).Post("/admin/sso").Want(200, "provider cannot be read", "directory cannot be reached")
			})
		}
	}
}

func TestEveryWayIsOffUntilConfigured(t *testing.T) {
	c := openCampus(t, onSQLite(t))
	visitor := webtest.Public(t, c.Running)
	visitor.Get("/login").Want(200).Lacks("/login/", "institution")
	visitor.Get("/login/oidc").Want(404)
	c.post("/login/card", "email", "ann@example.org", "card", "ann").refused(404)
	webtest.As(t, c.Running, role.Admin).Get("/admin/sso").Want(200, "--oidc-issuer", signin.CallbackPath)
}

func TestAConfigurationThatCannotWorkIsRefused(t *testing.T) {
	const directory = "--ldap-url=ldaps://127.0.0.1 --ldap-base=" + base
	for flags, field := range map[string]string{
		"--oidc-issuer=http://login.example.org --oidc-client-id=x": "oidc_issuer",
		"--oidc-client-id=x":                      "oidc_issuer",
		"--oidc-issuer=https://login.example.org": "oidc_client_id",
		"--ldap-url=ldapi:///":                    "ldap_url",
		"--ldap-url=ldaps://127.0.0.1":            "ldap_base",
		directory + " --ldap-bind-dn=cn=carrel":   "ldap_bind_dn",
		directory + " --ldap-filter=(uid=ann)":    "ldap_filter",
		directory + " --ldap-group-filter=({dn}":  "ldap_group_filter",
		directory + " --ldap-ca=absent.pem":       "ldap_ca",
		"--sso-class=student":                     "sso_class",
		"--sso-role=boss=staff":                   "role",
		directory + " --sso-timeout=0s":           "sso_timeout",
	} {
		var config signin.Config
		must(kong.Must(&config).Parse(strings.Fields(flags)))
		if _, err := signin.New(nil, config); err == nil || fault.From(err).Field != field {
			t.Errorf("%s: %v", flags, err)
		}
	}
}
