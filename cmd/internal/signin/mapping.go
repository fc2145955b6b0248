package signin

import (
	"slices"
	"strings"

	ldap "github.com/go-ldap/ldap/v3"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// rule gives something to the people of a group.
type rule struct{ gives, group string }

type mapping struct {
	allow          []string
	classes, roles []rule
}

func newMapping(config Config) (m mapping, err error) {
	for _, group := range config.Allow {
		m.allow = append(m.allow, strings.TrimSpace(group))
	}
	if m.classes, err = parseRules("sso_class", "student", config.Classes); err != nil {
		return m, err
	}
	m.roles, err = parseRules("sso_role", "clerk", config.Roles)
	for i := 0; i < len(m.roles) && err == nil; i++ {
		_, err = role.Parse(m.roles[i].gives)
	}
	return m, err
}

func parseRules(field, example string, typed []string) (rules []rule, _ error) {
	for _, one := range typed {
		gives, group, _ := strings.Cut(one, "=")
		r := rule{strings.TrimSpace(gives), strings.TrimSpace(group)}
		if r.gives == "" || r.group == "" {
			return nil, fault.Invalid(field, "%q is not a rule for --%s.", one, strings.ReplaceAll(field, "_", "-")).Then("Write one such as %s=GROUP.", example)
		}
		rules = append(rules, r)
	}
	return rules, nil
}

// in compares an LDAP group by its whole name, since anyone who can make a group can choose its first part.
func (who identity) in(wanted string) bool {
	wantedDN, err := ldap.ParseDN(wanted)
	return slices.ContainsFunc(who.groups, func(group string) bool {
		if who.provider != ldapProvider {
			return group == wanted
		}
		dn, groupErr := ldap.ParseDN(group)
		return strings.EqualFold(group, wanted) || err == nil && groupErr == nil && dn.EqualFold(wantedDN)
	})
}

func (m mapping) allows(who identity) bool {
	return len(m.allow) == 0 || slices.ContainsFunc(m.allow, who.in)
}

// class is empty when no rule fits.
func (m mapping) class(who identity) string {
	for _, r := range m.classes {
		if who.in(r.group) {
			return r.gives
		}
	}
	return ""
}

func (m mapping) role(who identity) role.Role {
	highest := role.Member
	for _, r := range m.roles {
		if who.in(r.group) {
			highest = higher(highest, role.Role(r.gives))
		}
	}
	return highest
}

func higher(a, b role.Role) role.Role {
	if a.Includes(b) {
		return a
	}
	return b
}
