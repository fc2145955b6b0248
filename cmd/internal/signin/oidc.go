package signin

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/policy/fault"
)

// OIDCConfig holds the flags of OpenID Connect.
type OIDCConfig struct {
	Issuer       string   `placeholder:"URL" help:"The OpenID Connect provider. It turns that login on."`
	ClientID     string   `placeholder:"ID" help:"Carrel's id at the provider."`
	ClientSecret string   `placeholder:"SECRET" help:"Its secret, unless it is a public client."`
	Name         string   `default:"your institution" placeholder:"TEXT" help:"The provider's name on the login page."`
	Scopes       []string `default:"profile,email" placeholder:"SCOPE" help:"What to ask for besides openid (${default})."`
	GroupClaims  []string `default:"groups" placeholder:"CLAIM" help:"The claims whose values count as groups (${default}). A dot leads into an object."`
	CardClaim    string   `placeholder:"CLAIM" help:"A claim that holds the library card's number, and that people cannot change."`
}

func (c OIDCConfig) validate() *fault.Error {
	switch {
	case c.Issuer+c.ClientID+c.ClientSecret == "":
	case outbound.CheckURL("oidc_issuer", c.Issuer) != nil:
		return fault.Invalid("oidc_issuer", "The OpenID Connect provider's address is missing or wrong.").Then("Give --oidc-issuer an https:// address.")
	case c.ClientID == "":
		return fault.Invalid("oidc_client_id", "OpenID Connect needs a client id.").Then("Register Carrel at the provider, and give --oidc-client-id.")
	}
	return nil
}

// CallbackPath is where the provider sends people back.
const CallbackPath = "/login/oidc/callback"

// discover asks afresh at each login, which is rare enough, so a change of keys or an outage leaves nothing stale.
func (s *Service) discover(ctx context.Context) (*oidc.Provider, oauth2.Config, error) {
	c := s.config.OIDC
	provider, err := oidc.NewProvider(ctx, c.Issuer)
	if err != nil {
		return nil, oauth2.Config{}, unavailable(err)
	}
	scopes := append([]string{oidc.ScopeOpenID}, slices.DeleteFunc(slices.Clone(c.Scopes), func(scope string) bool { return scope == oidc.ScopeOpenID })...)
	return provider, oauth2.Config{ClientID: c.ClientID, ClientSecret: c.ClientSecret, Endpoint: provider.Endpoint(), RedirectURL: s.app.BaseURL + CallbackPath, Scopes: scopes}, nil
}

func (s *Service) callingOIDC(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(oidc.ClientContext(ctx, s.client), s.config.Timeout)
}

// A login's three random values all come from the one secret that its browser keeps, so any daemon can finish it.
func derive(secret, purpose string) string {
	sum := sha256.Sum256([]byte(purpose + " " + secret))
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

// BeginOIDC returns the provider's page, and a secret that the browser must bring to FinishOIDC.
func (s *Service) BeginOIDC(ctx context.Context) (address, secret string, err error) {
	ctx, cancel := s.callingOIDC(ctx)
	defer cancel()
	_, client, err := s.discover(ctx)
	if err != nil {
		return "", "", err
	}
	secret = rand.Text() + rand.Text()
	return client.AuthCodeURL(derive(secret, "state"), oidc.Nonce(derive(secret, "nonce")), oauth2.S256ChallengeOption(derive(secret, "verifier"))), secret, nil
}

// FinishOIDC takes the query with which the provider sent the browser back.
func (s *Service) FinishOIDC(ctx context.Context, secret string, query url.Values) (logins.Proof, error) {
	switch issuer := query.Get("iss"); {
	case secret == "" || subtle.ConstantTimeCompare([]byte(query.Get("state")), []byte(derive(secret, "state"))) != 1:
		return logins.Proof{}, fault.New(fault.Unauthenticated, "This login was begun too long ago, or in another browser.").Then("Start it again.")
	case query.Has("error") || query.Get("code") == "" || issuer != "" && issuer != s.config.OIDC.Issuer:
		return logins.Proof{}, s.notVouchedFor(ctx, fmt.Errorf("it answered %.40q", query.Get("error")))
	}
	who, err := s.redeem(ctx, secret, query.Get("code"))
	if err != nil {
		return logins.Proof{}, err
	}
	return s.admit(ctx, who)
}

func (s *Service) notVouchedFor(ctx context.Context, cause error) error {
	s.app.Log.WarnContext(ctx, "the OpenID Connect provider did not confirm a login", "cause", cause)
	return fault.New(fault.Unauthenticated, "The institution did not confirm who you are.").Then("Try again, or ask at the desk.")
}

func (s *Service) redeem(ctx context.Context, secret, code string) (identity, error) {
	ctx, cancel := s.callingOIDC(ctx)
	defer cancel()
	provider, client, err := s.discover(ctx)
	if err != nil {
		return identity{}, err
	}
	token, err := client.Exchange(ctx, code, oauth2.VerifierOption(derive(secret, "verifier")))
	if answer, answered := errors.AsType[*oauth2.RetrieveError](err); answered {
		// The rest of the answer can repeat the code or the secret.
		if err = fmt.Errorf("its token endpoint answered %d %.40q", answer.Response.StatusCode, answer.ErrorCode); answer.Response.StatusCode < http.StatusInternalServerError {
			return identity{}, s.notVouchedFor(ctx, err)
		}
	}
	if err != nil {
		return identity{}, unavailable(err)
	}
	given, err := s.verify(ctx, provider, token, derive(secret, "nonce"))
	if err != nil {
		return identity{}, s.notVouchedFor(ctx, err)
	}
	if err := given.addUserInfo(ctx, provider, token); err != nil {
		return identity{}, err
	}
	return given.identity(s.config.OIDC), nil
}

// verify goes by the machine's clock, as the provider does.
func (s *Service) verify(ctx context.Context, provider *oidc.Provider, token *oauth2.Token, nonce string) (given claims, err error) {
	raw, _ := token.Extra("id_token").(string)
	id, err := provider.VerifierContext(ctx, &oidc.Config{ClientID: s.config.OIDC.ClientID}).Verify(ctx, raw)
	if err == nil {
		err = id.Claims(&given)
	}
	switch party := given.first("azp"); {
	case err != nil:
		return nil, err
	case id.Nonce != nonce:
		return nil, errors.New("the ID token is for another login")
	case party != "" && party != s.config.OIDC.ClientID:
		return nil, errors.New("the ID token is for another client")
	}
	return given, nil
}
