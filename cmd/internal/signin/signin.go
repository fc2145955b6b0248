// Package signin logs people in through their institution, by OpenID Connect or LDAP, or by e-mail and card.
// It says which member someone is. Sessions are package logins'.
package signin

import (
	"context"
	"crypto/x509"
	"net/http"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// Config holds the flags. Lists of groups are split at semicolons, because an LDAP group's name holds commas.
type Config struct {
	OIDC      OIDCConfig    `embed:"" prefix:"oidc-"`
	LDAP      LDAPConfig    `embed:"" prefix:"ldap-"`
	Create    bool          `name:"sso-create" help:"Register someone from the institution as a member at their first login."`
	Allow     []string      `name:"sso-allow" sep:";" placeholder:"GROUP" help:"Let in only the people of these groups."`
	Classes   []string      `name:"sso-class" sep:";" placeholder:"CLASS=GROUP" help:"Give a group a member class. The first that fits wins."`
	Roles     []string      `name:"sso-role" sep:";" placeholder:"ROLE=GROUP" help:"Give a group a role. The highest that fits wins."`
	Timeout   time.Duration `name:"sso-timeout" default:"10s" help:"How long to wait for the provider or the directory."`
	CardLogin bool          `help:"Let members, never staff, log in with their e-mail address and card number."`
}

// The refusals of this package.
const (
	NotAllowed    fault.Code = "login_not_allowed"
	NotLinked     fault.Code = "login_not_linked"
	AccountTaken  fault.Code = "account_linked_already"
	NotConfigured fault.Code = "login_not_configured"
)

// Service is safe for concurrent use.
type Service struct {
	app     *app.App
	config  Config
	mapping mapping
	client  *http.Client
	// roots is nil for the machine's own authorities.
	roots *x509.CertPool
}

// New checks the configuration's form. It calls no provider, so the daemon starts while one is down.
func New(a *app.App, config Config) (s *Service, err error) {
	s = &Service{app: a, config: config, client: newOIDCClient(config.Timeout)}
	if err := fault.Join(config.OIDC.validate(), config.LDAP.validate()); err != nil {
		return nil, err
	}
	if config.Timeout <= 0 && (s.HasOIDC() || s.HasLDAP()) {
		return nil, fault.Invalid("sso_timeout", "No provider can answer in %s.", config.Timeout).Then("Give --sso-timeout a time such as 10s.")
	}
	if s.roots, err = config.LDAP.authorities(); err != nil {
		return nil, err
	}
	s.mapping, err = newMapping(config)
	return s, err
}

// HasOIDC reports whether OpenID Connect is on.
func (s *Service) HasOIDC() bool { return s.config.OIDC.Issuer != "" }

// OIDCName is what people call the provider.
func (s *Service) OIDCName() string { return s.config.OIDC.Name }

// HasLDAP reports whether LDAP is on.
func (s *Service) HasLDAP() bool { return s.config.LDAP.URL != "" }

// HasCardLogin reports whether the login by e-mail and card is on.
func (s *Service) HasCardLogin() bool { return s.config.CardLogin }

// identity is what a provider says of someone.
type identity struct {
	// A subject is unique at its provider, and never changes.
	provider, subject string
	// details has only what the provider gave, and its e-mail address only if that is verified and the person's alone.
	details members.Details
	// claimedEmail is the address in any case.
	claimedEmail string
	// nickname stands in for the name of a new member who has none.
	nickname string
	card     string
	groups   []string
}

// ldapProvider does not name the server, so that links outlast a move to another.
const ldapProvider = "ldap"

// account is how an identity is shown, for a librarian to link by hand.
func account(provider, subject string) string {
	if provider == ldapProvider {
		return "ldap:" + subject
	}
	return "oidc:" + subject
}

func asProvider(ctx context.Context) context.Context {
	return circulation.WithKey(audit.WithActor(ctx, audit.Actor{Name: "institutional login", Role: role.Admin}), "")
}

func unavailable(cause error) *fault.Error {
	return fault.New(fault.Unavailable, "The institution's login service is not answering.").
		Then("Try again in a few minutes. A password given by the library still works.").Because(cause)
}
