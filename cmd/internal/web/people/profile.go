package people

import (
	"encoding/json"
	"html/template"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
)

// memberPage is any of the tabs about one member. Each fills the fields that it shows.
type memberPage struct {
	Member    members.Member
	Tab       string
	Profile   circulation.Profile
	Blocks    template.HTML
	Loans     circulation.List[circulation.Loan]
	Statement circulation.Statement
	Ledger    circulation.List[circulation.LedgerLine]
	LoginName string
	Roles     []web.Option
	Duplicate members.Member
	Issued    logins.Issued
}

func removed(m members.Member) bool { return !m.RemovedAt.IsZero() }

func showProfile(v *web.Visit, m members.Member) (err error) {
	page := memberPage{Member: m, Tab: "profile", Profile: circulation.Profile{Member: m}}
	if !removed(m) {
		if page.Profile, err = v.Library.Profile(v.Context(), circulation.MemberRequest{MemberID: m.ID}); err != nil {
			return err
		}
		page.Blocks = v.Blocks(web.MemberProfile, web.Subject{Member: m})
	}
	return v.Render(pages, "profile", page)
}

func showHistory(v *web.Visit, m members.Member) error {
	loans, err := v.Library.Loans(v.Context(), circulation.LoansRequest{Card: m.Card, State: "all", Cursor: v.Field("cursor")})
	if err != nil {
		return err
	}
	return v.Render(pages, "history", memberPage{Member: m, Tab: "history", Loans: loans})
}

func export(v *web.Visit, m members.Member) error {
	held, err := v.Site.App.ExportMember(v.Context(), circulation.MemberRequest{MemberID: m.ID})
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(v.Download("library-record.json", "application/json"))
	encoder.SetIndent("", "  ")
	return encoder.Encode(held)
}
