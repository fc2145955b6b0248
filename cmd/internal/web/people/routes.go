// Package people has the pages on which staff keep members, their logins and their money.
package people

import (
	"embed"
	"fmt"

	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

// Add serves the pages.
func Add(site *web.Site) {
	manage := func(action string, least role.Role, act memberHandler) web.Route {
		return web.Post("/members/{id}/"+action, least, about(act)).Or(about(showManage))
	}
	ledger := func(action string, least role.Role, act memberHandler) web.Route {
		return web.Post("/members/{id}/"+action, least, about(act)).Or(about(showMoney))
	}
	site.Add(
		web.Get("/members", role.Clerk, listMembers),
		web.Get("/members/suggest", role.Clerk, suggestMembers),
		web.Get("/members/new", role.Librarian, showNewMember),
		web.Post("/members/new", role.Librarian, addMember).Or(showNewMember),
		web.Get("/members/{id}", role.Clerk, about(showProfile)),
		web.Get("/members/{id}/history", role.Clerk, about(showHistory)),
		web.Get("/members/{id}/edit", role.Librarian, about(showEdit)),
		web.Post("/members/{id}/edit", role.Librarian, about(updateMember)).Or(about(showEdit)),
		web.Get("/members/{id}/photo", role.Member, about(servePhoto)),
		web.Post("/members/{id}/photo", role.Librarian, about(setPhoto)).Or(about(showEdit)).Upload(largestUpload),
		web.Get("/members/{id}/export", role.Member, about(export)),

		web.Get("/members/{id}/manage", role.Clerk, about(showManage)),
		manage("renew", role.Clerk, renewMembership), manage("card", role.Clerk, replaceCard),
		manage("suspend", role.Librarian, suspend), manage("reinstate", role.Librarian, reinstate),
		manage("role", role.Librarian, setRole), manage("login", role.Librarian, giveLogin), manage("reset", role.Admin, resetPassword),
		manage("remove", role.Librarian, remove), manage("restore", role.Librarian, restore), manage("erase", role.Librarian, erase),
		web.Get("/members/{id}/merge", role.Librarian, about(showMerge)),
		manage("merge", role.Librarian, merge),

		web.Get("/members/{id}/money", role.Clerk, about(showMoney)),
		ledger("pay", role.Clerk, pay), ledger("charge", role.Clerk, charge), ledger("waive", role.Librarian, waive), ledger("refund", role.Librarian, refund),
		web.Get("/ledger/{id}/reverse", role.Librarian, showReverse),
		web.Post("/ledger/{id}/reverse", role.Librarian, reverse).Or(showReverse),

		web.Get("/staff", role.Librarian, listStaff),
		web.Post("/staff", role.Librarian, appoint).Or(listStaff),
	)
	site.AddLink(web.Link{Area: web.People, Label: "Members", Path: "/members"}, web.Link{Area: web.People, Label: "Staff", Path: "/staff"})
}

type memberHandler func(*web.Visit, members.Member) error

// about finds the member in the path. The SDK refuses a member who asks for another.
func about(handle memberHandler) web.Handler {
	return func(v *web.Visit) error {
		m, err := v.MemberInPath()
		if err != nil {
			return err
		}
		return handle(v, m)
	}
}

func pathOf(m members.Member) string { return fmt.Sprint("/members/", m.ID) }
