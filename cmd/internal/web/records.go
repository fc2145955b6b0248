package web

import (
	"errors"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// MemberInPath returns the member, removed or not, whose id is the path's {id}.
func (v *Visit) MemberInPath() (members.Member, error) {
	return v.Library.Member(v.ctx, circulation.MemberRequest{MemberID: v.ID("id")})
}

// PickMember returns the member whom a field names: by card, or by a part of a name or address that only one member has.
func (v *Visit) PickMember(field string) (members.Member, error) {
	typed := v.Field(field)
	if typed == "" {
		return members.Member{}, fault.Invalid(field, "No member was chosen.").Then("Scan a card, or type a name.")
	}
	m, err := v.Library.Member(v.ctx, circulation.MemberRequest{Card: typed})
	if errors.Is(err, circulation.ErrCardReplaced) {
		return m, fault.From(err).On(field)
	}
	if !errors.Is(err, fault.MemberNotFound) {
		return m, err
	}
	found, err := v.Library.Members(v.ctx, circulation.MembersRequest{Text: typed, Limit: 5})
	switch {
	case err != nil:
		return m, err
	// Part of a number is a mistyped card more often than a choice.
	case found.Total == 0 || strings.ContainsAny(typed, "0123456789"):
		return m, fault.Invalid(field, "No member has the card or name %q.", typed).Then("Check it, and try again.")
	case found.Total == 1:
		return found.Items[0], nil
	}
	var some []string
	for _, m := range found.Items {
		some = append(some, m.Name()+" "+m.Card)
	}
	return m, fault.Invalid(field, "%d members match %q.", found.Total, typed).Then("Use a card number: %s.", strings.Join(some, ", "))
}

// MayOverride reports whether the visitor can go ahead despite the refusal that the page is showing.
func (v *Visit) MayOverride() bool {
	return v.Is(role.Librarian) && slices.ContainsFunc(v.faults, func(f *fault.Error) bool { return f.Overridable || f.Field == "reason" })
}

const branchCookie = "carrel_branch"

// Branch returns where a member of staff is working: the branch last chosen in this browser, or else their own, or else the first.
func (v *Visit) Branch() (string, error) {
	branches, err := v.Choices(catalog.Branches)
	remembered, _ := url.QueryUnescape(v.Cookie(branchCookie))
	for _, code := range []string{v.Field("at_branch"), remembered, v.Member.Branch} {
		if slices.ContainsFunc(branches, func(o Option) bool { return o.Value == code }) {
			return code, nil
		}
	}
	if err != nil || len(branches) == 0 {
		return "", err
	}
	return branches[0].Value, nil
}

// RememberBranch is Branch for a form that has the choice "at_branch".
func (v *Visit) RememberBranch() (string, error) {
	branch, err := v.Branch()
	if v.Field("at_branch") != "" && v.posted {
		v.SetCookie(branchCookie, url.QueryEscape(branch), 365*24*time.Hour)
	}
	v.Set("at_branch", branch)
	return branch, err
}
