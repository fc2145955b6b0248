package signinpages

import (
	"html/template"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/signin"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
)

const (
	adminPath = "/admin/sso"
	linksPath = "/members/{id}/sso"
)

type setUpPage struct {
	*signin.Service
	signin.Checked
	Callback string
}

func (h handlers) showSetUp(v *web.Visit) error { return h.renderSetUp(v, signin.Checked{}) }

func (h handlers) renderSetUp(v *web.Visit, checked signin.Checked) error {
	return v.Render(pages, "setup", setUpPage{h.Service, checked, v.Site.App.BaseURL + signin.CallbackPath})
}

func (h handlers) check(v *web.Visit) error {
	checked, err := h.Check(v.Context(), signin.CheckRequest{Name: v.Field("name")})
	if err != nil {
		return err
	}
	return h.renderSetUp(v, checked)
}

type linksPage struct {
	Member members.Member
	signin.Links
}

func (h handlers) linksBlock(v *web.Visit, about web.Subject) (template.HTML, error) {
	if !v.Is(role.Librarian) || !v.Is(about.Member.Role) {
		return "", nil
	}
	links, err := h.Links(v.Context(), signin.LinksRequest{Card: about.Member.Card})
	if err != nil {
		return "", err
	}
	return v.Fragment(pages, "links", linksPage{about.Member, links})
}

func (h handlers) showLinks(v *web.Visit) error {
	m, err := v.Library.Member(v.Context(), circulation.MemberRequest{MemberID: v.ID("id")})
	if err != nil {
		return err
	}
	links, err := h.Links(v.Context(), signin.LinksRequest{Card: m.Card})
	if err != nil {
		return err
	}
	return v.Render(pages, "links", linksPage{m, links})
}

func (h handlers) changeLinks(v *web.Visit) error {
	m, err := v.Library.Member(v.Context(), circulation.MemberRequest{MemberID: v.ID("id")})
	if err != nil {
		return err
	}
	done := "The account now logs in as %s."
	if v.Checked("unlink") {
		done = "No account is linked to %s now."
		_, err = h.Unlink(v.Context(), signin.LinksRequest{Card: m.Card})
	} else {
		_, err = h.Link(v.Context(), signin.LinkRequest{Card: m.Card, Account: v.Field("account")})
	}
	if err != nil {
		return err
	}
	return v.Done(v.R.URL.Path, done, m.Name())
}
