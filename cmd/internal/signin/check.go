package signin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	ldap "github.com/go-ldap/ldap/v3"
	"golang.org/x/oauth2"

	"github.com/carrel-ils/carrel/policy/fault"
)

// CheckRequest may name someone to look up in the directory.
type CheckRequest struct {
	Name string `json:"name,omitempty"`
}

// Finding is one result of a check.
type Finding struct {
	OK      bool   `json:"ok"`
	Message string `json:"message"`
}

// Checked is what a test of the providers found.
type Checked struct {
	Findings []Finding `json:"findings"`
}

func (c *Checked) note(ok bool, format string, args ...any) {
	c.Findings = append(c.Findings, Finding{ok, fmt.Sprintf(format, args...)})
}

// Check tries each provider, and the rules against the policy. It logs nobody in. Its findings are for an administrator.
func (s *Service) Check(ctx context.Context, request CheckRequest) (c Checked, err error) {
	if !s.HasOIDC() && !s.HasLDAP() {
		return c, fault.New(NotConfigured, "No institutional login is set up.").Then("Give --oidc-issuer or --ldap-url.")
	}
	current, err := s.app.Library.Policy(ctx)
	if err != nil {
		return c, err
	}
	for _, r := range s.mapping.classes {
		if !slices.ContainsFunc(current.Classes(), func(class string) bool { return strings.EqualFold(class, r.gives) }) {
			c.note(false, "The policy has no class called %q. Give --sso-class one of %s.", r.gives, strings.Join(current.Classes(), ", "))
		}
	}
	if s.HasOIDC() {
		s.checkOIDC(ctx, &c)
	}
	if s.HasLDAP() {
		s.checkDirectory(ctx, &c, request.Name)
	}
	return c, nil
}

func (s *Service) checkOIDC(ctx context.Context, c *Checked) {
	ctx, cancel := s.callingOIDC(ctx)
	defer cancel()
	provider, client, err := s.discover(ctx)
	if err != nil {
		c.note(false, "The OpenID Connect provider cannot be read. Check --oidc-issuer: %.300v", errors.Unwrap(err))
		return
	}
	c.note(true, "The OpenID Connect provider answers.")
	var offers struct {
		Challenges []string `json:"code_challenge_methods_supported"`
	}
	if provider.Claims(&offers) == nil && offers.Challenges != nil && !slices.Contains(offers.Challenges, "S256") {
		c.note(false, "The provider does not offer PKCE with S256, which Carrel uses. Turn that on at the provider.")
	}
	// A provider judges the client before the code, so a made-up code tests the secret.
	client.RedirectURL = cmp.Or(s.app.BaseURL, "http://localhost") + CallbackPath
	var answers []string
	for _, client.Endpoint.AuthStyle = range []oauth2.AuthStyle{oauth2.AuthStyleInHeader, oauth2.AuthStyleInParams} {
		_, err = client.Exchange(ctx, "carrel-check", oauth2.VerifierOption(oauth2.GenerateVerifier()))
		if answer, answered := errors.AsType[*oauth2.RetrieveError](err); answered {
			answers = append(answers, answer.ErrorCode)
		}
	}
	switch {
	case slices.Contains(answers, "invalid_grant"):
		c.note(true, "The provider raises no objection to the client's id and secret. Log in once to test the rest.")
	case slices.Contains(answers, "invalid_client") || slices.Contains(answers, "unauthorized_client"):
		c.note(false, "The provider refuses the client. Check --oidc-client-id and --oidc-client-secret.")
	default:
		c.note(false, "The provider's token endpoint does not say whether it knows the client. Log in to find out.")
	}
}

func (s *Service) checkDirectory(ctx context.Context, c *Checked, name string) {
	d, err := s.openDirectory(ctx)
	switch {
	case ldap.IsErrorWithCode(err, ldap.LDAPResultInvalidCredentials):
		c.note(false, "The directory refuses Carrel's account. Check --ldap-bind-dn and --ldap-bind-password.")
		return
	case err != nil:
		c.note(false, "The directory cannot be reached over TLS. Check --ldap-url and --ldap-ca: %v", err)
		return
	}
	defer d.close()
	if anyone, err := d.search(strings.ReplaceAll(d.config.Filter, "{login}", "*"), 1, noAttributes); len(anyone) == 0 {
		c.note(false, "The directory shows nobody. Check --ldap-base, --ldap-filter and what Carrel's account may read: %v", cmp.Or(err, errors.New("no entry matches")))
		return
	}
	c.note(true, "The directory answers over TLS, and Carrel can find people in it.")
	if !d.config.VerifiedEmail && d.config.CardAttribute == "" {
		c.note(true, "Without --ldap-card-attribute or --ldap-verified-email, existing members must be linked by hand.")
	}
	if name != "" {
		s.checkPerson(d, c, name)
	}
}

func (s *Service) checkPerson(d directory, c *Checked, name string) {
	var who identity
	person, err := d.find(name)
	if person != nil {
		who, err = d.describe(person)
	}
	switch {
	case err != nil:
		c.note(false, "The search failed: %v", err)
	case person == nil:
		c.note(false, "Nobody, or more than one person, has the login %q.", name)
	default:
		c.note(true, "%s has the account %s. Groups: %s.", person.DN, account(who.provider, who.subject), cmp.Or(strings.Join(who.groups, "; "), "none"))
		if s.mapping.allows(who) {
			c.note(true, "Class: %s. Role: %s.", cmp.Or(s.mapping.class(who), "no rule fits"), s.mapping.role(who))
		} else {
			c.note(false, "None of these groups is in --sso-allow, so this person cannot log in.")
		}
	}
}
