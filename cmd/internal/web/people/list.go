package people

import (
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
)

func listMembers(v *web.Visit) error {
	found, err := v.Library.Members(v.Context(), circulation.MembersRequest{Text: v.Field("q"), Class: v.Field("class"), Removed: v.Checked("removed"), Cursor: v.Field("cursor")})
	if err != nil {
		return err
	}
	return v.Render(pages, "list", found)
}

func suggestMembers(v *web.Visit) error {
	found, err := v.Library.Members(v.Context(), circulation.MembersRequest{Text: v.Field("q"), Limit: 10})
	if err != nil {
		return err
	}
	var options []web.Option
	for _, m := range found.Items {
		options = append(options, web.Option{Value: m.Card, Label: strings.TrimSpace(m.Name() + " " + m.Email)})
	}
	return v.Suggest(options)
}

func listStaff(v *web.Visit) error {
	found, err := v.Library.Members(v.Context(), circulation.MembersRequest{LeastRole: role.Clerk, Cursor: v.Field("cursor")})
	if err != nil {
		return err
	}
	type row struct {
		members.Member
		LoginName string
	}
	rows := make([]row, len(found.Items))
	for i, m := range found.Items {
		if rows[i].LoginName, err = v.Site.Logins.Name(v.Context(), m.ID); err != nil {
			return err
		}
		rows[i].Member = m
	}
	v.Fill("role", string(role.Clerk))
	return v.Render(pages, "staff", struct {
		Rows       []row
		NextCursor string
		Roles      []web.Option
	}{rows, found.NextCursor, grantable(v)})
}

func appoint(v *web.Visit) error {
	m, err := v.PickMember("card")
	if err != nil {
		return err
	}
	return setRole(v, m)
}

func grantable(v *web.Visit) []web.Option {
	all := []web.Option{{Value: "member", Label: web.T("Member")}, {Value: "clerk", Label: web.T("Clerk")}, {Value: "librarian", Label: web.T("Librarian")}, {Value: "admin", Label: web.T("Administrator")}}
	return slices.DeleteFunc(all, func(o web.Option) bool { return !v.Is(role.Role(o.Value)) })
}
