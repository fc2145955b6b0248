package signin_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"

	jwt "github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
)

// person is what the provider puts into an ID token, as JSON, over the usual claims, and into its user info.
type person struct{ subject, token, info string }

func (p person) ID() string { return p.subject }

func (p person) Userinfo([]string) ([]byte, error) {
	return []byte(cmp.Or(p.info, fmt.Sprintf(`{"sub": %q}`, p.subject))), nil
}

func (p person) Claims(_ []string, usual *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	all := jwt.MapClaims{}
	return all, errors.Join(json.Unmarshal(must(json.Marshal(usual)), &all), json.Unmarshal([]byte("{"+p.token+"}"), &all))
}

func verified(subject, email string) person {
	return person{subject: subject, token: fmt.Sprintf(`"email": %q, "email_verified": true`, email)}
}

type portal struct {
	campus
	provider *mockoidc.MockOIDC
}

func openPortal(t *testing.T, library apptest.Library, flags ...string) portal {
	provider := must(mockoidc.Run())
	t.Cleanup(func() { _ = provider.Server.Close() })
	own := []string{"--oidc-issuer=" + provider.Issuer(), "--oidc-client-id=" + provider.ClientID, "--oidc-client-secret=" + provider.ClientSecret}
	return portal{openCampus(t, library, append(own, flags...)...), provider}
}

func eachPortal(t *testing.T, flags string, test func(portal)) {
	t.Parallel()
	apptest.Each(t, "university", func(t *testing.T, library apptest.Library) { test(openPortal(t, library, strings.Fields(flags)...)) })
}

// leave takes a new visitor to the provider, and returns the path to which that sends them back.
func (p portal) leave(who person, next string) (visitor *webtest.Visitor, back string) {
	p.provider.QueueUser(who)
	visitor = webtest.Public(p.t, p.Running)
	away := visitor.Get("/login/oidc?next=" + url.QueryEscape(next)).Want(303).Header.Get("Location")
	p.want("the challenge", must(url.Parse(away)).Query().Get("code_challenge_method"), "S256")
	response := must(visitor.Client.Get(away))
	defer response.Body.Close()
	return visitor, strings.TrimPrefix(response.Header.Get("Location"), p.URL)
}

func (p portal) arrive(visitor *webtest.Visitor, back string) outcome {
	reply := visitor.Get(back)
	return outcome{reply, p.session(visitor), visitor, p.t}
}

func (p portal) logIn(who person) outcome { return p.arrive(p.leave(who, "")) }

func TestAVerifiedEmailLinksOnceAndTheSubjectAfterThat(t *testing.T) {
	eachPortal(t, "", func(p portal) {
		first := p.arrive(p.leave(verified("s1", "Ann@example.org"), "/account/password"))
		p.want("who and where", first.Card+" "+first.Path, "ann /account/password")
		moved := p.logIn(person{subject: "s1", token: `"email": "new@example.org", "email_verified": "true", "given_name": "Ann", "department": "Law", "family_name": "` + strings.Repeat("x", 300) + `"`})
		p.want("the profile, but for a name that is too long", fmt.Sprint(moved.Card, "|", moved.Name(), "|", moved.Email, "|", moved.Department), "ann|Ann ann|new@example.org|Law")
		p.want("another member's address is not copied", p.logIn(verified("s1", "bob@example.org")).Email, "new@example.org")
		p.logIn(verified("s2", "new@example.org")).refused(409, "belongs to another account", "oidc:s2")
		p.logIn(verified("s3", "stranger@example.org")).refused(409, "no member for your account")
		must(p.App.Library.RemoveMember(p.t.Context(), circulation.RemoveMemberRequest{Card: "ann"}))
		p.logIn(person{subject: "s1"}).refused(409, "membership of the library has ended")
	})
}

func TestAnUnverifiedOrSharedEmailNeverLinks(t *testing.T) {
	eachPortal(t, "--sso-create", func(p portal) {
		p.add("twin", "bob@example.org", role.Member)
		p.add("kim", "kim@example.org", role.Admin)
		for _, who := range []person{
			{subject: "s1", token: `"email": "ann@example.org"`},
			{subject: "s2", token: `"email": "ann@example.org", "email_verified": "false"`},
			{subject: "s3", token: `"email": "ann@example.org"`, info: `{"sub": "s3", "email": "own@example.org", "email_verified": true}`},
			{subject: "s4", token: `"email_verified": true`, info: `{"sub": "s4", "email": "ann@example.org"}`},
			verified("s5", "bob@example.org"),
		} {
			p.logIn(who).refused(409, "cannot be matched", "oidc:"+who.subject)
		}
		p.logIn(person{subject: "s6", info: `{"sub": "other", "email": "ann@example.org", "email_verified": true}`}).refused(503)
		p.want("members", p.size(), 4)
		p.want("a look-alike address is kim's", p.logIn(verified("s7", "\u212aim@example.org")).Card == "kim", false)
		p.want("an unverified address is not stored", p.logIn(person{subject: "s8", token: `"email": "later@example.org", "name": "Lee"`}).Email, "")
		p.want("verified in the user info", p.logIn(person{subject: "s9", info: `{"sub": "s9", "email": "ann@example.org", "email_verified": true}`}).Card, "ann")
	})
}

func TestGroupsGiveClassAndRoleAndTakeBackOnlyTheirOwn(t *testing.T) {
	const flags = "--sso-create --oidc-card-claim=number --oidc-group-claims=affiliation,realm.roles --sso-allow=campus " +
		"--sso-class=faculty=teachers --sso-role=clerk=desk;librarian=heads"
	eachPortal(t, flags, func(p portal) {
		in := func(groups string) outcome {
			return p.logIn(person{subject: "s1", token: `"name": "Cy Cole", "number": 20270001, "affiliation": "campus", "realm": {"roles": [` + groups + `]}`})
		}
		p.logIn(verified("s0", "ann@example.org")).refused(409, "does not include this library")
		cy := in(`"teachers", "desk", "heads"`)
		p.want("the new member", fmt.Sprint(cy.Card, " ", cy.Name(), " ", cy.Class, " ", cy.Role), "20270001 Cy Cole faculty librarian")
		p.want("out of one group", in(`"desk"`).Role, role.Clerk)
		p.want("a group with other capitals", in(`"Desk"`).Role, role.Member)
		must(p.App.Library.SetRole(p.t.Context(), circulation.SetRoleRequest{Card: cy.Card, Role: role.Clerk}))
		p.want("above a role given by hand, and back", fmt.Sprint(in(`"heads"`).Role, " ", in(``).Role, " ", in(``).Role), "librarian clerk clerk")
		p.want("linked by card", p.logIn(person{subject: "s2", token: `"number": "bob", "affiliation": ["campus"]`}).Card, "bob")
	})
}

func TestALoginFollowsAMergeAndEndsWithAnErasure(t *testing.T) {
	eachPortal(t, "--sso-create", func(p portal) {
		who := person{subject: "s1", token: `"name": "Ann"`}
		var together sync.WaitGroup
		for range 3 {
			visitor, back := p.leave(who, "")
			together.Go(func() { p.want("logged in", p.arrive(visitor, back).Name(), "Ann") })
		}
		together.Wait()
		p.want("members after three first logins at once", p.size(), 3)
		must(p.App.Library.MergeMembers(p.t.Context(), circulation.MergeMembersRequest{Card: "ann", Duplicate: p.logIn(who).Card}))
		must(p.App.Library.ReplaceCard(p.t.Context(), circulation.ReplaceCardRequest{Card: "ann", NewCard: "ann2"}))
		p.want("after the merge", p.logIn(who).Card, "ann2")
		must(p.App.Library.EraseMember(p.t.Context(), circulation.EraseMemberRequest{Card: "ann2"}))
		p.want("links left", must(p.DB.NewSelect().Table("daemon_identities").Count(p.t.Context())), 0)
	})
}

func TestALibrarianLinksAndUnlinksByHand(t *testing.T) {
	eachPortal(t, "--sso-role=clerk=desk", func(p portal) {
		librarian, who := webtest.As(p.t, p.Running, role.Librarian), person{subject: "s1", token: `"groups": ["desk"]`}
		page := func(m members.Member) string { return fmt.Sprintf("/members/%d/sso", m.ID) }
		librarian.Post(page(p.add("boss", "", role.Admin)), "account", "oidc:s1").Want(403)
		librarian.Post(page(p.member("ann")), "account", "s1").Want(422, "does not name an account")
		librarian.Post(page(p.member("ann")), "account", "oidc:s1").Want(200, "oidc:s1")
		librarian.Post(page(p.member("bob")), "account", "oidc:s1").Want(409, "another member")
		ann := p.logIn(who)
		p.want("linked", ann.Card+" "+string(ann.Role), "ann clerk")
		librarian.Post(page(ann.Member), "unlink", "yes").Want(200, "No account is linked")
		p.want("her session and her role", fmt.Sprint(p.session(ann.visitor).ID, " ", p.member("ann").Role), "0 member")
		p.logIn(who).refused(409)
	})
}

func TestTwoAccountsLeaveNoRoleBehind(t *testing.T) {
	eachPortal(t, "--sso-role=clerk=desk;librarian=heads", func(p portal) {
		admin := p.Token(p.t, role.Admin, "")
		for _, subject := range []string{"s1", "s2"} {
			status, _ := p.Call(p.t, admin, "POST /members/ann/sso", `{"account": "oidc:`+subject+`"}`)
			p.want("linking", status, 200)
		}
		p.want("by the first", p.logIn(person{subject: "s1", token: `"groups": ["desk"]`}).Role, role.Clerk)
		p.want("by the second", p.logIn(person{subject: "s2", token: `"groups": ["heads"]`}).Role, role.Librarian)
		p.logIn(person{subject: "s1"})
		p.want("out of both groups", p.logIn(person{subject: "s2"}).Role, role.Member)
	})
}

func TestOnlyTheBrowserThatBeganALoginCanFinishIt(t *testing.T) {
	t.Parallel()
	p, ann := openPortal(t, onSQLite(t)), verified("s1", "ann@example.org")
	visitor, back := p.leave(ann, "https://elsewhere.example.org/")
	p.arrive(webtest.Public(t, p.Running), back).refused(401, "another browser")
	other, otherBack := p.leave(ann, "")
	code := func(path string) string { return url.QueryEscape(must(url.Parse(path)).Query().Get("code")) }
	_, stolen := p.leave(ann, "")
	p.arrive(other, strings.Replace(otherBack, code(otherBack), code(stolen), 1)).refused(401, "did not confirm")
	done := p.arrive(visitor, back)
	p.want("who, and not elsewhere", done.Card+" "+done.Path, "ann /account")
	visitor.Get(back).Want(401)
}

func TestATokenThatIsNotForThisLoginIsRefused(t *testing.T) {
	t.Parallel()
	p, ann := openPortal(t, onSQLite(t)), verified("s1", "ann@example.org")
	for _, wrong := range []string{`"nonce": "other"`, `"aud": "other"`, `"azp": "other"`, `"iss": "https://other.example.org"`, `"exp": 1000`} {
		p.logIn(person{subject: "s1", token: ann.token + ", " + wrong}).refused(401, "did not confirm")
	}
	visitor, back := p.leave(ann, "")
	p.arrive(visitor, back+"&error=access_denied").refused(401, "did not confirm")
	visitor, back = p.leave(ann, "")
	p.provider.QueueError(&mockoidc.ServerError{Code: http.StatusBadGateway, Error: "down"})
	p.arrive(visitor, back).refused(503, "not answering")
	p.want("once it is back", p.logIn(ann).Card, "ann")
}

func TestAProviderThatFailsHalfwayLogsNobodyIn(t *testing.T) {
	t.Parallel()
	p, ann := openPortal(t, onSQLite(t)), verified("s1", "ann@example.org")
	// The queue answers one request each, where nil is no error: discovery, two tries for the token, and the keys.
	visitor, back := p.leave(ann, "")
	for _, answer := range []*mockoidc.ServerError{nil, {Code: http.StatusBadGateway}, {Code: http.StatusBadGateway}} {
		p.provider.QueueError(answer)
	}
	p.arrive(visitor, back).refused(503, "not answering")
	visitor, back = p.leave(ann, "")
	for _, answer := range []*mockoidc.ServerError{nil, nil, nil, {Code: http.StatusBadGateway}} {
		p.provider.QueueError(answer)
	}
	p.arrive(visitor, back).refused(401, "did not confirm")
}

func TestTheCheckTestsTheClientsSecretAndTheClasses(t *testing.T) {
	t.Parallel()
	webtest.As(t, openPortal(t, onSQLite(t)).Running, role.Admin).Post("/admin/sso").Want(200, "provider answers", "raises no objection").Lacks("notice bad")
	wrong := openPortal(t, onSQLite(t), "--oidc-client-secret=wrong", "--sso-class=pupil=students")
	webtest.As(t, wrong.Running, role.Admin).Post("/admin/sso").Want(200, "refuses the client", `no class called "pupil"`)
	wrong.logIn(verified("s1", "ann@example.org")).refused(401)
}
