package signin

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/carrel-ils/carrel/members"
)

// claims are kept as they came, so that a long number loses no digit.
type claims map[string]json.RawMessage

// values returns a claim as text, whether it is one value or a list. A name that no claim has is tried as a path.
func (c claims) values(name string) (all []string) {
	raw, found := c[name]
	if outer, inner, dotted := strings.Cut(name, "."); !found && dotted {
		var within claims
		_ = json.Unmarshal(c[outer], &within) // What is not an object has nothing within.
		return within.values(inner)
	}
	var items []json.RawMessage
	if json.Unmarshal(raw, &items) != nil {
		items = []json.RawMessage{raw}
	}
	for _, item := range items {
		var value string
		if json.Unmarshal(item, &value) != nil && len(item) > 0 && item[0] != '{' && item[0] != '[' {
			value = string(item)
		}
		if value != "" {
			all = append(all, value)
		}
	}
	return all
}

func (c claims) first(name string) string {
	if all := c.values(name); name != "" && len(all) > 0 {
		return strings.TrimSpace(all[0])
	}
	return ""
}

// addUserInfo adds what the ID token lacks. Some providers refuse the question, which matters only if the token said too little.
func (c claims) addUserInfo(ctx context.Context, provider *oidc.Provider, token *oauth2.Token) error {
	if provider.UserInfoEndpoint() == "" {
		return nil
	}
	var more claims
	info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(token))
	if err == nil && info.Claims(&more) == nil && slices.Equal(more.values("sub"), c.values("sub")) {
		c.add(more)
	} else if c.first("email") == "" {
		return unavailable(errors.New("the provider's userinfo endpoint gave no answer about this person"))
	}
	return nil
}

// add never lets one address be verified by what was said of another.
func (c claims) add(more claims) {
	if c.first("email") == "" {
		delete(c, "email")
		delete(c, "email_verified")
	} else if c.first("email") != more.first("email") {
		delete(more, "email_verified")
	}
	for name, value := range more {
		if _, has := c[name]; !has {
			c[name] = value
		}
	}
}

func (c claims) identity(config OIDCConfig) identity {
	who := identity{
		provider: config.Issuer, claimedEmail: c.first("email"), card: c.first(config.CardClaim), nickname: cmp.Or(c.first("name"), c.first("preferred_username")),
		details: members.Details{
			FirstName: c.first("given_name"), MiddleName: c.first("middle_name"), LastName: c.first("family_name"),
			Phone: c.first("phone_number"), Department: c.first("department"),
		},
	}
	_ = json.Unmarshal(c["sub"], &who.subject) // An empty subject is refused.
	if c.first("email_verified") == "true" {
		who.details.Email = who.claimedEmail
	}
	for _, name := range config.GroupClaims {
		who.groups = append(who.groups, c.values(name)...)
	}
	return who
}
