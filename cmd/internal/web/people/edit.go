package people

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

func readDetails(v *web.Visit) members.Details {
	d := members.Details{
		FirstName: v.Field("first_name"), MiddleName: v.Field("middle_name"), LastName: v.Field("last_name"),
		Class: v.Field("class"), Department: v.Field("department"), Branch: v.Field("branch"),
		Email: v.Field("email"), Phone: v.Field("phone"), Address: v.Field("address"), Joined: v.Date("joined"), Expires: v.Date("expires"),
		Attributes: map[string]string{},
	}
	if v.Field("max_loans") != "" {
		d.MaxLoans = new(v.Int("max_loans"))
	}
	for _, line := range v.Lines("attributes") {
		name, value, paired := strings.Cut(line, "=")
		if !paired {
			v.Mistake(fault.Invalid("attributes", "%q has no value.", line).Then("Write a name, an equals sign and a value, as in year = 3."))
		}
		d.Attributes[strings.TrimSpace(name)] = strings.TrimSpace(value)
	}
	return d
}

func fillDetails(v *web.Visit, d members.Details) {
	var attributes []string
	for _, name := range slices.Sorted(maps.Keys(d.Attributes)) {
		attributes = append(attributes, name+" = "+d.Attributes[name])
	}
	for name, value := range map[string]string{
		"first_name": d.FirstName, "middle_name": d.MiddleName, "last_name": d.LastName, "class": d.Class, "department": d.Department, "branch": d.Branch,
		"email": d.Email, "phone": d.Phone, "address": d.Address, "joined": d.Joined.String(), "expires": d.Expires.String(), "attributes": strings.Join(attributes, "\n"),
	} {
		v.Fill(name, value)
	}
	if d.MaxLoans != nil {
		v.Fill("max_loans", strconv.Itoa(*d.MaxLoans))
	}
}

type newMemberPage struct {
	Roles    []web.Option
	required []string
}

// Need returns the trait of an input that the policy requires.
func (p newMemberPage) Need(field string) string {
	if slices.Contains(p.required, field) {
		return "help=" + web.T("Every member must give this.")
	}
	return "optional"
}

// Need asks nothing more of a record that exists.
func (memberPage) Need(string) string { return "optional" }

func showNewMember(v *web.Visit) error {
	v.Tick("give_login", true)
	return v.Render(pages, "new", newMemberPage{grantable(v), v.Policy.Members().Required})
}

func addMember(v *web.Visit) error {
	request := circulation.AddMemberRequest{Card: v.Field("card"), Details: readDetails(v), NationalID: members.NationalID(v.Field("national_id")), Role: role.Role(v.Field("role"))}
	if err := v.Mistakes(); err != nil {
		return err
	}
	m, err := v.Library.AddMember(v.Context(), request)
	if err != nil {
		return err
	}
	v.Notify(web.Notice{Tone: web.Good, Text: web.T("%s is added, with the card %s.", m.Name(), m.Card)})
	if v.Checked("give_login") {
		return giveLogin(v, m)
	}
	return v.Redirect(pathOf(m))
}

// outranked refuses what only someone of the member's own role, or a higher one, may do.
func outranked(v *web.Visit, m members.Member) error { return v.Require(m.Role) }

func showEdit(v *web.Visit, m members.Member) error {
	if err := outranked(v, m); err != nil {
		return err
	}
	fillDetails(v, m.Details)
	return v.Render(pages, "edit", memberPage{Member: m, Tab: "edit"})
}

func updateMember(v *web.Visit, m members.Member) error {
	request := circulation.UpdateMemberRequest{Card: m.Card, Details: readDetails(v), NationalID: members.NationalID(v.Field("national_id"))}
	if err := v.Mistakes(); err != nil {
		return err
	}
	if _, err := v.Library.UpdateMember(v.Context(), request); err != nil {
		return err
	}
	return v.Done(pathOf(m), "The details are saved.")
}
